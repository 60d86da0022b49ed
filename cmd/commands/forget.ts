import { commandLine, flag, withFlags } from "../../src/util/advice.js";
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
  const { userId } = accounts.find(({ status }) => status === "active") ?? accounts.find((each) => each.userId) ?? {};
  const importAgain = withFlags(commandLine("import", account, flag("--user-id", userId ?? "")), context.flags);
  await context.say(
    { accounts },
    `emmctl no longer manages ${quote(account)}, and has changed nothing at Google. If the manifest declares it, take ` +
      `it out.${userId ? ` To manage it again:\n  ${importAgain}` : ""}`,
  );
  return EXIT.success;
}
