import type { CommandDefinition } from "../command.js";
import type { Context } from "../context.js";
import { EXIT } from "../exit.js";
import { revealOption, targetOption } from "../flags.js";

interface Flags {
  readonly target?: string[];
  readonly reveal?: boolean;
}

export const command: CommandDefinition<Flags> = {
  options: [targetOption, revealOption],
  examples: ["drift -f fleet/"],
  run: drift,
};

async function drift(context: Context, flags: Flags): Promise<number> {
  const { loadManifest } = await import("../../src/index.js");
  const enterprise = await context.open(await loadManifest(context.manifestPath, { forDrift: true }));
  const report = await enterprise.drift({ ...context.runOptions, targets: flags.target, reveal: flags.reveal });
  context.printReport(report, { drift: true });
  return report.changes.length > 0 ? EXIT.changes : EXIT.success;
}
