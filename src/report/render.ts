import type { Report } from "../model/report.js";
import { joined, type Pieces } from "../util/pieces.js";
import { renderHtml } from "./html/report.js";
import { renderJson } from "./json.js";
import { renderMarkdown } from "./markdown.js";
import { type ReportKind, wasApplied } from "./summary.js";
import type { Style } from "./terminal.js";
import { renderText } from "./text.js";

export interface RenderOptions extends Style {
  /** Default: `text`. */
  readonly format?: "text" | "json" | "markdown" | "html";
  /** Set this for the result of `drift`, which is told as what happened at Google. */
  readonly drift?: boolean;
}

/** A report as the command prints it. */
export function renderReport(report: Report, options: RenderOptions = {}): string {
  return joined(renderReportInPieces(report, options), "renderReportInPieces");
}

/** The same text for a report of any size. The JSON of a large fleet's first policies is longer than a string can be. */
export function renderReportInPieces(report: Report, options: RenderOptions = {}): Pieces {
  const kind = kindOf(report, options);
  if (options.format === "json") return renderJson(report);
  if (options.format === "html") return renderHtml(report, kind);
  return options.format === "markdown" ? [renderMarkdown(report, kind)] : renderText(report, kind, options);
}

function kindOf(report: Report, { drift }: RenderOptions): ReportKind {
  if (drift) return "drift";
  return wasApplied(report) ? "apply" : "plan";
}
