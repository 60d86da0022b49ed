import type { Report } from "../../src/index.js";
import type { CommandDefinition, Ending } from "../command.js";
import type { Context } from "../context.js";
import { EXIT } from "../exit.js";
import { autoApproveOption, type PlanningFlags, planningOptions } from "../flags.js";

interface Flags extends PlanningFlags {
  readonly autoApprove?: boolean;
}

export const command: CommandDefinition<Flags> = {
  argument: "[plan]",
  options: [...planningOptions, autoApproveOption],
  examples: ["apply -f fleet/", "apply fleet.plan"],
  run: apply,
};

async function apply(context: Context, flags: Flags, planPath: string | undefined): Promise<Ending> {
  const { loadPlan, renderReportInPieces } = await import("../../src/index.js");
  const { writePieces } = await import("../stream.js");
  const { renderOutcome } = await import("../../src/report/text.js");
  const savedPlan = planPath === undefined ? undefined : await loadPlan(planPath, { manifest: context.flags.file });
  const mustAsk = !savedPlan && !flags.autoApprove;

  let isPlanPrinted = false;
  const onPlan = async (plan: Report): Promise<void> => {
    if (context.flags.format === "text") {
      await context.printReport(plan);
      isPlanPrinted = true;
    } else if (mustAsk) {
      // In any other format, stdout holds only the result. The person still needs to see what they approve.
      await writePieces(context.io.stderr, renderReportInPieces(plan, { advice: context.flags }), context.io.signal);
    }
  };

  const enterprise = await context.open(savedPlan);
  const report = await enterprise.apply({
    ...context.runOptions,
    ...flags,
    targets: flags.target,
    skipGates: flags.skipGate,
    onPlan,
    confirm: mustAsk ? () => context.ask("Apply these changes?") : undefined,
  });
  if (isPlanPrinted) await context.write(["\n", renderOutcome(report, "apply", context.style)]);
  else await context.printReport(report);
  context.saveHtml(flags, (options) => renderReportInPieces(report, options));

  if (report.blockers.length > 0) return EXIT.blocked;
  if (!report.stopped && report.changes.every((change) => change.status === "done")) return EXIT.success;
  noteIncomplete(context, report);
  if (report.stopped) return { ...report.stopped, message: context.advise(report.stopped.message) };
  return { code: "apply-incomplete", message: "The apply is incomplete: not every change was done." };
}

function noteIncomplete(context: Context, { stopped }: Report): void {
  // The report gives the cause. Only one that goes to a program or a file leaves the log without it.
  const isReportInLog = context.flags.format === "text" || context.io.stdout.isTTY;
  const cause = stopped && !isReportInLog ? `${stopped.message} ` : "";
  context.note(
    `Error: The apply is incomplete. ${cause}What was done is recorded, and another apply goes on from there.`,
  );
}
