import { quote } from "../../src/util/text.js";
import type { Context } from "../context.js";

export async function forget(context: Context, _flags: object, account = ""): Promise<number> {
  const accounts = await (await context.open()).forget(account);
  const ids = accounts.flatMap(({ userId }) => userId ?? []);
  const wayBack = ids.length > 0 ? ` To manage it again, import it with --user-id ${ids[0]}.` : "";
  context.say(
    { accounts },
    `Forgot ${quote(account)}; it stays in Play as it is. Take it out of the manifest too.${wayBack}`,
  );
  return 0;
}
