import { Option } from "commander";
import type { CommandDefinition } from "../command.js";
import type { Context } from "../context.js";
import { EXIT } from "../exit.js";

interface Flags {
  readonly enterprise: string;
}

export const command: CommandDefinition<Flags> = {
  argument: "[dir]",
  options: [new Option("--enterprise <id>", "the enterprise's id in Play").makeOptionMandatory()],
  examples: ["init fleet --enterprise LC01abcdef"],
  run: init,
};

async function init(context: Context, flags: Flags, folder = "."): Promise<number> {
  const { initManifest } = await import("../../src/index.js");
  const file = initManifest(folder, flags.enterprise);
  const fileFlag = folder === "." ? "" : ` -f ${folder}`;
  context.say({ file }, `Wrote ${file}. Edit it, and try it out:\n  emmctl plan --sandbox${fileFlag}`);
  return EXIT.success;
}
