// Builds the parser from the table in commands/index.ts.
//
// To keep start-up quick, a command's file is loaded only if its name is among the words of the command line. The
// parser still decides what each word means: in `emmctl -f plan validate`, plan.ts is loaded and never used.
import { createRequire } from "node:module";
import { Command } from "commander";
import type { CommandDefinition, Ending } from "./command.js";
import { COMMANDS, type TableRow } from "./commands/index.js";
import { type GlobalFlags, globalOptions } from "./flags.js";
import type { Io } from "./io.js";

interface ProgramOptions {
  readonly io: Io;
  /** Called when a command's handler has returned. */
  readonly setEnding: (ending: Ending) => void;
  /** The words that will be parsed. Without them, every command is loaded. */
  readonly argv?: readonly string[];
}

export async function buildProgram(options: ProgramOptions): Promise<Command> {
  const { stdout, stderr } = options.io;
  const { version }: { version: string } = createRequire(import.meta.url)("#package");
  const program = new Command("emmctl")
    .description("Keeps a Google Play EMM enterprise in the state that YAML files describe.")
    .version(version)
    .configureHelp({ showGlobalOptions: true, minWidthToWrap: 16, subcommandTerm: (command) => command.name() })
    .configureOutput({
      writeOut: (text) => stdout.write(text),
      writeErr: (text) => stderr.write(text),
      // An error quotes what was typed, and control characters in that must not reach the terminal.
      outputError: (text, write) => write(text.replace(/[^\P{Cc}\n]/gu, "?")),
    })
    .showHelpAfterError("Add --help to see the usage.")
    .exitOverride();
  for (const option of globalOptions) program.addOption(option);
  addExamples(program, ["init --enterprise LC01abcdef", "plan --sandbox", "apply --sandbox"]);
  await addCommands(program, COMMANDS, options);
  return program;
}

async function addCommands(parent: Command, rows: readonly TableRow[], options: ProgramOptions): Promise<void> {
  for (const [name, summary, contents] of rows) {
    const command = parent.command(name).description(summary);
    if (options.argv && !options.argv.includes(name)) continue;
    if ("subcommands" in contents) {
      addExamples(command, contents.examples);
      await addCommands(command, contents.subcommands, options);
    } else {
      const file = await contents();
      defineCommand(command, file.command, options);
    }
  }
}

function defineCommand(command: Command, definition: CommandDefinition, { io, setEnding }: ProgramOptions): void {
  if (definition.argument) command.argument(definition.argument);
  for (const option of definition.options ?? []) command.addOption(option);
  addExamples(command, definition.examples);
  command.action(async () => {
    // This loads the library, so it waits until a command really runs.
    const { Context } = await import("./context.js");
    const context = new Context(io, rootOf(command).opts<GlobalFlags>(), command.name());
    try {
      setEnding(await definition.run(context, command.opts(), command.args[0]));
    } finally {
      await context.close();
    }
  });
}

function rootOf(command: Command): Command {
  return command.parent ? rootOf(command.parent) : command;
}

function addExamples(command: Command, examples: readonly string[]): void {
  const heading = examples.length > 1 ? "Examples:" : "Example:";
  const lines = examples.map((example) => `  emmctl ${example}`);
  command.addHelpText("after", `\n${heading}\n${lines.join("\n")}`);
}
