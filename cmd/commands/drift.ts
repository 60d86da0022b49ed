import { statSync } from "node:fs";
import { Option } from "commander";
import type { DriftOptions, Report } from "../../src/index.js";
import { count } from "../../src/util/text.js";
import type { CommandDefinition } from "../command.js";
import type { Context } from "../context.js";
import { EXIT, usageError } from "../exit.js";
import { type HtmlFlags, htmlOption, revealOption, targetOption } from "../flags.js";

interface Flags extends HtmlFlags {
  readonly target?: string[];
  readonly reveal?: boolean;
  readonly asYaml?: boolean;
}

export const command: CommandDefinition<Flags> = {
  options: [
    targetOption,
    revealOption,
    htmlOption,
    new Option("--as-yaml", "print a manifest file that keeps the policy edits made at Google"),
  ],
  examples: ["drift -f fleet/", "drift --as-yaml --reveal"],
  run: drift,
};

async function drift(context: Context, flags: Flags): Promise<number> {
  const options = { ...context.runOptions, targets: flags.target, reveal: flags.reveal };
  const report = await (flags.asYaml ? printHotFix(context, options) : printDrift(context, options));
  const { renderReportInPieces } = await import("../../src/index.js");
  context.saveHtml(flags, (asHtml) => renderReportInPieces(report, { ...asHtml, drift: true }));
  return report.changes.length > 0 ? EXIT.changes : EXIT.success;
}

async function printDrift(context: Context, options: DriftOptions): Promise<Report> {
  const enterprise = await context.openOrLastApplied({ forDrift: true });
  const report = await enterprise.drift(options);
  // In a log, stderr has said that already.
  const warnings = report.warnings.filter(
    ({ code }) => code !== "manifest-unloadable" || context.flags.format !== "text",
  );
  await context.printReport({ ...report, warnings }, { drift: true });
  return report;
}

async function printHotFix(context: Context, options: DriftOptions): Promise<Report> {
  const { format } = context.flags;
  if (format !== "text" && format !== "json") {
    throw usageError(`--as-yaml prints a manifest file, so it cannot go with --format ${format}. Leave --format out.`);
  }
  const { loadManifest } = await import("../../src/index.js");
  const path = context.manifestPath;
  const enterprise = await context.open(await loadManifest(path, { forHotFix: true }));
  const hotFix = await enterprise.driftAsYaml(options);
  await context.print(hotFix, hotFix.yaml);
  for (const { message } of [...hotFix.drift.warnings, ...hotFix.warnings]) context.note(`Warning: ${message}`);
  if (hotFix.devices.length > 0) {
    const where = statSync(path).isDirectory() ? "Save it in the manifest's folder" : `Append it to ${path}`;
    const but = hotFix.warnings.length > 0 ? ", but see the warnings" : "";
    context.note(
      `The YAML declares edits of ${count(hotFix.devices.length, "device")}${but}. ${where}, then plan and apply.`,
    );
  } else {
    context.note(
      `${hotFix.drift.changes.length > 0 ? "There is drift, but the" : "No drift. The"} YAML declares nothing.`,
    );
  }
  return hotFix.drift;
}
