#!/usr/bin/env node
import { writeFailureLine } from "./failure.js";
import { run } from "./run.js";
import { describeLostOutput, openStdout } from "./stdout.js";

// Node 20 optimises code that has run only a few hundred times, which takes a fifth of a typical run's CPU and saves no
// time. Later versions wait about this long by themselves, and do not know the flag.
if (process.versions.node.startsWith("20.")) {
  process.getBuiltinModule("node:v8").setFlagsFromString("--interrupt-budget=600000");
}

/** Under `npx`, one Ctrl-C may arrive twice: from the terminal, and passed on by npm. */
const SAME_SIGNAL_MS = 500;

const argv = process.argv.slice(2);
const interruption = new AbortController();
let interruptedAt = 0;
for (const signal of ["SIGINT", "SIGTERM"] as const) {
  process.on(signal, () => {
    if (interruption.signal.aborted) {
      if (performance.now() - interruptedAt < SAME_SIGNAL_MS) return;
      writeFailureLine(process.stderr, argv, { code: "interrupted", message: "Interrupted." });
      process.exit(1);
    }
    interruptedAt = performance.now();
    process.stderr.write("\nStopping. Interrupt again to exit without waiting for calls in flight.\n");
    interruption.abort();
  });
}

// An output error that nothing handles would end an apply halfway. A closed pipe, as in `emmctl apply | head`, is
// ignored. After any other error on stdout, the command finishes and then exits 1.
let lostOutput: string | undefined;
process.stderr.on("error", () => undefined);
const stdout = openStdout();
stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE" || lostOutput !== undefined) return;
  lostOutput = describeLostOutput(error);
  process.stderr.write(`Error: ${lostOutput}\n`);
});
// The last write may fail after the command has ended.
process.once("beforeExit", () => {
  if (lostOutput === undefined) return;
  writeFailureLine(process.stderr, argv, { code: "output-lost", message: lostOutput });
  process.exitCode = 1;
});

process.exitCode = await run(argv, {
  env: process.env,
  stdout,
  stderr: process.stderr,
  stdin: () => process.stdin,
  signal: interruption.signal,
});
