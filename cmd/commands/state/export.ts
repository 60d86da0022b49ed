import { Option } from "commander";
import type { CommandDefinition } from "../../command.js";
import type { Context } from "../../context.js";
import { EXIT } from "../../exit.js";

interface Flags {
  readonly out?: string;
}

export const command: CommandDefinition<Flags> = {
  options: [new Option("--out <file>", "write it to this file")],
  examples: ["state export --out backup.json"],
  run: exportState,
};

async function exportState(context: Context, { out }: Flags): Promise<number> {
  const { writeWhole } = await import("../../../src/util/files.js");
  const enterprise = await context.open();
  const text = await enterprise.exportState();
  if (out === undefined) {
    context.write(text);
  } else {
    writeWhole(out, text, 0o600);
    if (context.flags.format === "json") context.print({ file: out }, "");
    context.note(`Wrote ${out}. Keep it as private as the store: it lets a reader test guesses at the apps' secrets.`);
  }
  return EXIT.success;
}
