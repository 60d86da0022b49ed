import { renderHistory } from "../../src/report/history.js";
import type { Context } from "../context.js";

export async function history(
  context: Context,
  flags: { limit?: number },
  account: string | undefined,
): Promise<number> {
  const limit = flags.limit ?? (account === undefined ? undefined : Number.MAX_SAFE_INTEGER);
  const entries = await (await context.open()).history({ account, limit });
  context.print({ history: entries }, () => renderHistory(entries, context.style));
  return 0;
}
