#!/usr/bin/env node
import { run } from "./run.js";
import { describeLostOutput, openStdout } from "./stdout.js";

const interruption = new AbortController();
for (const signal of ["SIGINT", "SIGTERM"] as const) {
  process.on(signal, () => {
    if (interruption.signal.aborted) process.exit(1);
    process.stderr.write("\nStopping. Interrupt again to exit without waiting for calls in flight.\n");
    interruption.abort();
  });
}

// An output error that nothing handles would end an apply halfway. A closed pipe, as in `emmctl apply | head`, is
// ignored. After any other error on stdout, the command finishes and then exits 1.
let isOutputLost = false;
process.stderr.on("error", () => undefined);
const stdout = openStdout();
stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE" || isOutputLost) return;
  isOutputLost = true;
  process.stderr.write(describeLostOutput(error));
  process.exitCode = 1;
});

const code = await run(process.argv.slice(2), {
  env: process.env,
  stdout,
  stderr: process.stderr,
  stdin: () => process.stdin,
  signal: interruption.signal,
});
process.exitCode = isOutputLost ? 1 : code;
