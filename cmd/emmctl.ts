#!/usr/bin/env node
import { run } from "./run.js";

const interruption = new AbortController();
for (const signal of ["SIGINT", "SIGTERM"] as const) {
  process.on(signal, () => {
    if (interruption.signal.aborted) process.exit(1);
    process.stderr.write("\nStopping. Interrupt again to exit without waiting for calls in flight.\n");
    interruption.abort();
  });
}

// A reader that has gone, as `head` does, must not end an apply halfway. Any other lost output is a failure.
let isOutputLost = false;
process.stderr.on("error", () => undefined);
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE" || isOutputLost) return;
  isOutputLost = true;
  process.stderr.write(`Error: the output could not be written (${error.code}).\n`);
  process.exitCode = 1;
});

const code = await run(process.argv.slice(2), {
  env: process.env,
  stdout: process.stdout,
  stderr: process.stderr,
  stdin: () => process.stdin,
  signal: interruption.signal,
});
process.exitCode = isOutputLost ? 1 : code;
