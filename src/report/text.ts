import type { Notice, Report } from "../model/report.js";
import { printableLines } from "../util/text.js";
import { groupChanges } from "./groups.js";
import { type Line, plain, type Sign } from "./lines.js";
import { onEnrolmentBlocks } from "./on-enrolment.js";
import { countsOf, passedGates, type ReportKind, shortfallLines, splitWarnings, waitingLines } from "./summary.js";
import { type Color, paint, type Style, wrap } from "./terminal.js";

const COLORS: Partial<Record<Sign, Color>> = {
  "+": "green",
  "~": "yellow",
  "-": "red",
  "±": "red",
  "!": "red",
  "=": "cyan",
};

export function paintLine(line: Line, style: Style): string {
  return paint(wrap(plain(line), style, line.sign === " " ? 0 : 2), COLORS[line.sign], style);
}

export function renderText(report: Report, kind: ReportKind, style: Style): string {
  const { leading, others } = splitWarnings(report);
  const notices = (label: string, list: readonly Pick<Notice, "message">[], color: Color): string =>
    list.map(({ message }) => paint(wrap(`${label}: ${printableLines(message)}`, style), color, style)).join("\n");
  const groups = groupChanges(report.changes);
  const blocks = [
    notices("Warning", leading, "yellow"),
    kind === "drift" && groups.length > 0 ? wrap("To restore what was last applied, an apply would:", style) : "",
    ...groups.map((group) => group.lines.map((line) => paintLine(line, style)).join("\n")),
    ...onEnrolmentBlocks(report).map((lines) => lines.map((line) => paintLine(line, style)).join("\n")),
    waitingLines(report)
      .map((line) => wrap(`Waiting: ${line}`, style))
      .join("\n"),
    notices("Warning", others, "yellow"),
    notices("Gate", passedGates(report), "green"),
    notices("Blocked", report.blockers, "red"),
  ];
  return [...blocks.filter(Boolean), renderOutcome(report, kind, style)].join("\n\n");
}

/** The last lines alone, for an apply whose plan has been shown already. */
export function renderOutcome(report: Report, kind: ReportKind, style: Style): string {
  const shortfall = shortfallLines(report).map((line) =>
    paint(wrap(line, style), line.startsWith("Done") ? undefined : "red", style),
  );
  return `${[...shortfall, paint(wrap(countsOf(report, kind), style), "bold", style)].join("\n")}\n`;
}
