#!/usr/bin/env node
import { run } from "./run.js";
import { describeLostOutput, openStdout } from "./stdout.js";

// Node 20 optimises code that has run only a few hundred times, which takes a fifth of a typical run's CPU and saves no
// time. Later versions wait about this long by themselves, and do not know the flag.
if (process.versions.node.startsWith("20.")) {
  process.getBuiltinModule("node:v8").setFlagsFromString("--interrupt-budget=600000");
}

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
