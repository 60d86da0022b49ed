import { loadPlan, type Report, renderReport } from "../../src/index.js";
import { renderOutcome } from "../../src/report/text.js";
import type { Context } from "../context.js";
import type { CompareFlags } from "./plan.js";

export async function apply(
  context: Context,
  flags: CompareFlags & { autoApprove?: boolean },
  planPath: string | undefined,
): Promise<number> {
  const saved = planPath === undefined ? undefined : await loadPlan(planPath, { manifest: context.flags.file });
  const isText = context.flags.format === "text";
  let isShown = false;
  const confirm = (plan: Report): boolean | Promise<boolean> => {
    const asks = !saved && !flags.autoApprove;
    isShown = isText;
    if (isText) context.printReport(plan);
    else if (asks) context.io.stderr.write(renderReport(plan));
    return !asks || context.ask("Apply these changes?");
  };

  const report = await (await context.open(saved)).apply({
    ...context.runOptions,
    ...flags,
    targets: flags.target,
    confirm,
  });
  if (isShown) context.write(`\n${renderOutcome(report, "apply", context.style)}`);
  else context.printReport(report);
  if (report.blockers.length > 0) return 3;
  if (!report.stopped && report.changes.every((change) => change.status === "done")) return 0;
  const cause = report.stopped && !(isText && context.io.stdout.isTTY) ? `${report.stopped.message} ` : "";
  context.note(
    `Error: The apply is incomplete. ${cause}What was done is recorded, and another apply goes on from there.`,
  );
  return 1;
}
