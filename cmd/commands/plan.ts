import { Option } from "commander";
import { commandLine, withFlags } from "../../src/util/advice.js";
import type { CommandDefinition } from "../command.js";
import type { Context } from "../context.js";
import { EXIT } from "../exit.js";
import { type PlanningFlags, planningOptions, revealOption } from "../flags.js";

interface Flags extends PlanningFlags {
  readonly out?: string;
  readonly detailedExitcode?: boolean;
  readonly reveal?: boolean;
}

export const command: CommandDefinition<Flags> = {
  options: [
    ...planningOptions,
    new Option("--out <file>", "save the plan, for apply"),
    new Option("--detailed-exitcode", "exit 2 when there are changes"),
    revealOption,
  ],
  examples: ["plan -f fleet/", "plan -f fleet/ --out fleet.plan --format markdown --html plan.html"],
  run: plan,
};

async function plan(context: Context, flags: Flags): Promise<number> {
  const { renderReportInPieces } = await import("../../src/index.js");
  const enterprise = await context.open();
  const report = await enterprise.plan({
    ...context.runOptions,
    ...flags,
    targets: flags.target,
    skipGates: flags.skipGate,
  });
  await context.printReport(report);
  context.saveHtml(flags, (options) => renderReportInPieces(report, options));
  if (report.blockers.length > 0) {
    if (flags.out !== undefined) context.note("A blocked plan is not saved.");
    return EXIT.blocked;
  }
  if (flags.out !== undefined) {
    const apply = withFlags(commandLine("apply", flags.out), context.flags);
    context.note(`Saved. To do exactly this, run: ${apply}`);
  }
  return flags.detailedExitcode && report.changes.length > 0 ? EXIT.changes : EXIT.success;
}
