import { CommanderError } from "commander";
import { withoutRunnerCommands } from "../src/util/runner.js";
import type { Ending } from "./command.js";
import { writeFailureLine } from "./failure.js";
import type { GlobalFlags } from "./flags.js";
import type { Io, Output } from "./io.js";
import { buildProgram } from "./program.js";

/** Runs one command line, and returns its exit code. */
export async function run(argv: readonly string[], given: Io): Promise<number> {
  const io = { ...given, stderr: asText(given.stderr) };
  const ending = await runToEnd(argv, io);
  if (typeof ending === "number") return ending;
  writeFailureLine(io.stderr, argv, ending);
  return 1;
}

async function runToEnd(argv: readonly string[], io: Io): Promise<Ending> {
  let ending: Ending = 0;
  const setEnding = (given: Ending): void => {
    ending = given;
  };
  const program = await buildProgram({ io, setEnding, argv });
  try {
    await program.parseAsync(argv, { from: "user" });
    return ending;
  } catch (error) {
    // Commander throws after it has printed the help, the version or a usage error.
    if (error instanceof CommanderError)
      return error.exitCode === 0 ? 0 : { code: "usage", message: error.message.replace(/^error: /, "") };
    const { printError } = await import("./context.js");
    return printError(io, error, program.opts<GlobalFlags>());
  }
}

/** A runner reads stderr too. */
function asText(output: Output): Output {
  return {
    write: (text) => output.write(withoutRunnerCommands(text)),
    isTTY: output.isTTY,
    get columns() {
      return output.columns;
    },
  };
}
