import type { Notice, Report } from "../model/report.js";
import type { Advise } from "../util/advice.js";
import { printableLines } from "../util/text.js";
import { groupChanges, groupLines } from "./changes/groups.js";
import { awaitedEditLines, awaitedEdits } from "./changes/on-enrolment.js";
import { type Line, plain, type Sign } from "./lines.js";
import {
  driftAdvice,
  outcomeOf,
  passedGates,
  type ReportKind,
  shortfallLines,
  splitWarnings,
  tellingOf,
  waitingLines,
} from "./summary.js";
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

export function* renderText(report: Report, kind: ReportKind, style: Style, advise: Advise): Generator<string> {
  const { leading, others } = splitWarnings(report);
  const notices = (label: string, list: readonly Pick<Notice, "message">[], color: Color): string =>
    list.map(({ message }) => paint(wrap(`${label}: ${printableLines(message)}`, style), color, style)).join("\n");
  const block = (lines: readonly Line[]): string => `${lines.map((line) => paintLine(line, style)).join("\n")}\n\n`;
  if (leading.length > 0) yield `${notices("Warning", leading, "yellow")}\n\n`;
  for (const group of groupChanges(report.changes, tellingOf(kind))) yield block(groupLines(group));
  for (const edit of awaitedEdits(report)) yield block(awaitedEditLines(edit, advise));
  const blocks = [
    waitingLines(report)
      .map((line) => wrap(`Waiting: ${line}`, style))
      .join("\n"),
    notices("Warning", others, "yellow"),
    notices("Gate", passedGates(report), "green"),
    notices("Blocked", report.blockers, "red"),
    ...(kind === "drift" ? driftAdvice(report, advise).map((advice) => wrap(advice, style)) : []),
  ];
  yield [...blocks.filter(Boolean), renderOutcome(report, kind, style)].join("\n\n");
}

/** The last lines alone, for an apply whose plan has been shown already. */
export function renderOutcome(report: Report, kind: ReportKind, style: Style): string {
  const shortfall = shortfallLines(report).map((line) =>
    paint(wrap(line, style), line.startsWith("Done") ? undefined : "red", style),
  );
  return `${[...shortfall, paint(wrap(outcomeOf(report, kind), style), "bold", style)].join("\n")}\n`;
}
