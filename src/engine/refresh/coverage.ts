import type { Report, Waiting } from "../../model/report.js";
import { nameOf, type Scope } from "../../model/sides.js";
import { isReadable } from "./refresh.js";

/** The parts of a report that say what was not read, given the accounts as the refresh left them. */
export function coverageOf(
  { targeted, untargeted }: Scope,
  waiting: readonly Waiting[],
): Pick<Report, "waiting" | "unread"> {
  const unread = targeted.filter((sides) => !sides.live && sides.refusal === undefined && isReadable(sides));
  if (unread.length + untargeted.length === 0) return { waiting };
  const declaredNames = new Set(unread.filter(({ declared }) => declared).map(nameOf));
  return {
    waiting: waiting.map((item) => (declaredNames.has(item.account) ? { ...item, unread: true } : item)),
    unread: { accounts: unread.length, untargeted: untargeted.length },
  };
}
