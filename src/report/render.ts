import type { Notice, Report } from "../model/report.js";
import { type AdviceFlags, type Advise, adviseWith } from "../util/advice.js";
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
  /** The `-f` and `--sandbox` to add to each command that a report advises. */
  readonly advice?: AdviceFlags;
}

/** A report as the command prints it. */
export function renderReport(report: Report, options: RenderOptions = {}): string {
  return joined(renderReportInPieces(report, options), "renderReportInPieces");
}

/** The same text for a report of any size. The JSON of a large fleet's first policies is longer than a string can be. */
export function renderReportInPieces(plain: Report, options: RenderOptions = {}): Pieces {
  const kind = kindOf(plain, options);
  const advise: Advise = (message) => adviseWith(options.advice ?? {}, message);
  const report = withAdvice(plain, advise);
  if (options.format === "json") return renderJson(report);
  if (options.format === "html") return renderHtml(report, kind, advise);
  return options.format === "markdown"
    ? [renderMarkdown(report, kind, advise)]
    : renderText(report, kind, options, advise);
}

function withAdvice(report: Report, advise: Advise): Report {
  const inNotice = <Item extends Pick<Notice, "message">>(item: Item): Item => ({
    ...item,
    message: advise(item.message),
  });
  const { changes, blockers, warnings, gates, stopped } = report;
  return {
    ...report,
    changes: changes.map((change) => (change.note ? { ...change, note: advise(change.note) } : change)),
    blockers: blockers.map(inNotice),
    warnings: warnings.map(inNotice),
    ...(gates && { gates: gates.map(inNotice) }),
    ...(stopped && { stopped: inNotice(stopped) }),
  };
}

function kindOf(report: Report, { drift }: RenderOptions): ReportKind {
  if (drift) return "drift";
  return wasApplied(report) ? "apply" : "plan";
}
