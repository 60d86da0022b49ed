import type { Context } from "../context.js";

export async function drift(context: Context, flags: { target?: string[]; reveal?: boolean }): Promise<number> {
  const report = await (await context.open()).drift({
    ...context.runOptions,
    targets: flags.target,
    reveal: flags.reveal,
  });
  context.printReport(report, true);
  return report.changes.length > 0 ? 2 : 0;
}
