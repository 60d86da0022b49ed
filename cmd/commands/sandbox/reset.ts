import type { CommandDefinition } from "../../command.js";
import type { Context } from "../../context.js";
import { EXIT } from "../../exit.js";

export const command: CommandDefinition = {
  examples: ["sandbox reset"],
  run: reset,
};

async function reset(context: Context): Promise<number> {
  const { emptySandbox } = await import("../../../src/operations/sandbox/control.js");
  await emptySandbox(context.flags.file, context.openOptions);
  await context.say({ reset: true }, "The sandbox and its store are empty.");
  return EXIT.success;
}
