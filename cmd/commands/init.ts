import { Option } from "commander";
import { commandLine, withFlags } from "../../src/util/advice.js";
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
  const plan = withFlags(commandLine("plan"), { file: folder === "." ? undefined : folder, sandbox: true });
  await context.say(
    { file },
    `Wrote ${file}. It has no account yet. Add one as its comments show, and try it out:\n  ${plan}\n` +
      "For accounts that exist at Google already, see `emmctl import --help`.",
  );
  return EXIT.success;
}
