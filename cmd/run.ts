import { CommanderError } from "commander";
import type { Io } from "./io.js";
import { buildProgram } from "./program.js";

/** Runs one command line, and returns its exit code. */
export async function run(argv: readonly string[], io: Io): Promise<number> {
  let code = 0;
  const program = buildProgram(io, (exitCode) => {
    code = exitCode;
  });
  try {
    await program.parseAsync(argv, { from: "user" });
    return code;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode;
    (await import("./context.js")).printError(io, error, program.opts().verbose === true);
    return 1;
  }
}
