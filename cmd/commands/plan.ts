import type { PlanOptions } from "../../src/index.js";
import type { Context } from "../context.js";

export interface CompareFlags extends Pick<PlanOptions, "refresh" | "allowRemovals" | "passwords"> {
  readonly target?: string[];
}

interface Flags extends CompareFlags, Pick<PlanOptions, "out" | "reveal"> {
  readonly detailedExitcode?: boolean;
}

export async function plan(context: Context, flags: Flags): Promise<number> {
  const report = await (await context.open()).plan({ ...context.runOptions, ...flags, targets: flags.target });
  context.printReport(report);
  const isBlocked = report.blockers.length > 0;
  if (flags.out !== undefined) {
    const apply = `emmctl apply ${flags.out}${context.flags.sandbox ? " --sandbox" : ""}`;
    context.note(isBlocked ? "A blocked plan is not saved." : `Saved. To do exactly this, run: ${apply}`);
  }
  if (isBlocked) return 3;
  return flags.detailedExitcode && report.changes.length > 0 ? 2 : 0;
}
