import type { CommandDefinition } from "../../command.js";
import type { Context } from "../../context.js";
import { EXIT } from "../../exit.js";

export const command: CommandDefinition = {
  examples: ["state migrate"],
  run: migrate,
};

async function migrate(context: Context): Promise<number> {
  const enterprise = await context.open();
  const { from, to } = await enterprise.migrate();
  await context.say(
    { from, to },
    from === to
      ? `The store's schema is up to date (version ${to}).`
      : `The store's schema went from version ${from} to ${to}.`,
  );
  return EXIT.success;
}
