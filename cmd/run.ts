import { CommanderError } from "commander";
import type { GlobalFlags } from "./flags.js";
import type { Io } from "./io.js";
import { buildProgram } from "./program.js";

/** Runs one command line, and returns its exit code. */
export async function run(argv: readonly string[], io: Io): Promise<number> {
  let exitCode = 0;
  const setExitCode = (code: number): void => {
    exitCode = code;
  };
  const program = await buildProgram({ io, setExitCode, argv });
  try {
    await program.parseAsync(argv, { from: "user" });
    return exitCode;
  } catch (error) {
    // Commander throws after it has printed the help, the version or a usage error.
    if (error instanceof CommanderError) return error.exitCode;
    const { printError } = await import("./context.js");
    printError(io, error, program.opts<GlobalFlags>());
    return 1;
  }
}
