import { quote } from "../../src/util/text.js";
import type { CommandDefinition } from "../command.js";
import type { Context } from "../context.js";
import { EXIT } from "../exit.js";

export const command: CommandDefinition = {
  argument: "<account>",
  examples: ["forget ana"],
  run: forget,
};

async function forget(context: Context, _flags: object, account: string): Promise<number> {
  const enterprise = await context.open();
  const accounts = await enterprise.forget(account);
  const userIds = accounts.flatMap(({ userId }) => userId ?? []);
  const howToUndo = userIds.length > 0 ? ` To manage it again, import it with --user-id ${userIds[0]}.` : "";
  context.say(
    { accounts },
    `Forgot ${quote(account)}; it stays in Play as it is. Take it out of the manifest too.${howToUndo}`,
  );
  return EXIT.success;
}
