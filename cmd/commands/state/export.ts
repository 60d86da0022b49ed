import { Option } from "commander";
import { interrupted } from "../../../src/util/errors.js";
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
  const { DraftFile } = await import("../../../src/util/files.js");
  const enterprise = await context.openOrLastApplied();
  const exportTo = (write: (piece: string) => void | Promise<void>): Promise<void> =>
    enterprise.exportStateInPieces((piece) => {
      if (context.io.signal.aborted) throw interrupted();
      return write(piece);
    });
  if (out === undefined) {
    await exportTo((piece) => context.write([piece]));
    return EXIT.success;
  }
  const file = new DraftFile(out, 0o600);
  try {
    await exportTo((piece) => file.write(piece));
    file.finish();
  } finally {
    file.discard();
  }
  if (context.flags.format === "json") await context.print({ file: out }, "");
  context.note(`Wrote ${out}. Keep it as private as the store: it lets a reader test guesses at the apps' secrets.`);
  return EXIT.success;
}
