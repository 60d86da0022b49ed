import { count } from "../../../src/util/text.js";
import type { CommandDefinition } from "../../command.js";
import type { Context } from "../../context.js";
import { EXIT } from "../../exit.js";

export const command: CommandDefinition = {
  argument: "<file>",
  examples: ["state import backup.json"],
  run: importState,
};

async function importState(context: Context, _flags: object, path: string): Promise<number> {
  const enterprise = await context.open();
  const result = await enterprise.importState(path);
  await context.say(
    result,
    `Imported ${count(result.accounts, "account")}. Stop using the store that ${path} came from, since the two would undo each other's changes.`,
  );
  return EXIT.success;
}
