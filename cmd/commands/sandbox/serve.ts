import { once } from "node:events";
import { Option } from "commander";
import type { CommandDefinition } from "../../command.js";
import type { Context } from "../../context.js";
import { EXIT } from "../../exit.js";
import { decimalNumber, switchOption, wholeNumber } from "../../flags.js";

interface Flags {
  readonly port?: number;
  readonly latency?: number;
  readonly quota?: number;
  readonly faultRate?: number;
  readonly seed?: number;
  readonly switch?: string[];
}

export const command: CommandDefinition<Flags> = {
  options: [
    new Option("--port <n>", "the port (default: any free one)").argParser(wholeNumber),
    new Option("--latency <ms>", "delay each reply").argParser(decimalNumber),
    new Option("--quota <n>", "refuse Play calls beyond this many a second").argParser(decimalNumber),
    new Option("--fault-rate <share>", "fail this share of the calls, such as 0.2").argParser(decimalNumber),
    new Option("--seed <n>", "the random seed that decides which calls fail").argParser(wholeNumber),
    switchOption,
  ],
  examples: ["sandbox serve --port 8585 --latency 150"],
  run: serve,
};

async function serve(context: Context, flags: Flags): Promise<number> {
  const { serveSandbox } = await import("../../../src/operations/sandbox/control.js");
  const options = { ...context.openOptions, ...flags, latencyMs: flags.latency, switches: flags.switch };
  const { url, close } = await serveSandbox(context.flags.file, options);
  try {
    await context.say({ url }, `The sandbox is at ${url}`);
    context.note(
      `Use it with --sandbox from the same state folder, or from anywhere with:\n  export EMMCTL_API_URL=${url} EMMCTL_ACCESS_TOKEN=sandbox`,
    );
    if (!context.io.signal.aborted) await once(context.io.signal, "abort");
    return EXIT.success;
  } finally {
    await close();
  }
}
