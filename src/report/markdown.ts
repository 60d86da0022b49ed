import type { Notice, Report } from "../model/report.js";
import type { Advise } from "../util/advice.js";
import { count, digits, printableLines, shortened } from "../util/text.js";
import { type Group, groupChanges, groupLines } from "./changes/groups.js";
import { awaitedEditLines, awaitedEdits } from "./changes/on-enrolment.js";
import { BUDGET, headOf, joinSections, type Section } from "./comment.js";
import { type Line, plain } from "./lines.js";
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
import { wrap } from "./terminal.js";

/** In the order in which sections are given room. */
const IMPORTANCE = { mustRead: 0, removal: 1, losesApps: 2, change: 3, warning: 4, preview: 5, record: 6, waiting: 7 };
/** A code block scrolls sideways, and does not wrap. */
const PROSE_WIDTH = 110;
const MOST_APPS_IN_TITLE = 5;
const LONGEST_IN_TITLE = 160;

export function renderMarkdown(report: Report, kind: ReportKind, advise: Advise): string {
  const head = [
    headOf(kind, report.enterprise, outcomeOf(report, kind)),
    ...(kind === "drift" ? driftAdvice(report, advise).map(asParagraph) : []),
  ];
  const sections = sectionsOf(report, kind, advise).filter((section) => section.lines.length > 0);
  return joinSections(head.join("\n\n"), sections);
}

/** A backtick in the manifest's path would end the command's code span, so such advice becomes a code block. */
function asParagraph(advice: string): string {
  return advice.split("`").length > 3 ? `    ${advice}` : advice;
}

function sectionsOf(report: Report, kind: ReportKind, advise: Advise): Section[] {
  const { leading, others } = splitWarnings(report);
  const telling = tellingOf(kind);
  const groups = groupChanges(report.changes, telling);
  const removals = groups.filter((group) => group.weight === "removal");
  const open = (title: string) => (block: string) => `#### ${title}\n\n${block}`;
  const folded = (summary: string) => (block: string) =>
    `<details><summary>${summary}</summary>\n\n${block}\n\n</details>`;
  const prose = (noun: string, texts: readonly string[], importance: number, frame: Section["frame"]): Section => ({
    importance,
    noun,
    items: texts.length,
    mostBytes: 6000,
    lines: texts.flatMap((text) => wrap(text, { width: PROSE_WIDTH }).split("\n")).map((line) => `  ${line}`),
    frame,
  });
  const messages = (notices: readonly Pick<Notice, "message">[]): string[] =>
    notices.map(({ message }) => printableLines(message));
  const changes = (group: Group): Section => ({
    importance: IMPORTANCE[group.weight],
    noun: telling.nouns.change,
    items: group.counted,
    mostBytes: 12_000,
    lines: groupLines(group).map(diffLine),
    frame: folded(foldTitle(group)),
  });
  const edits = awaitedEdits(report);
  const removed = removals.reduce((sum, group) => sum + group.counted, 0);
  return [
    prose("warning", messages(leading), IMPORTANCE.mustRead, open("Read this first")),
    prose("blocker", messages(report.blockers), IMPORTANCE.mustRead, open("Blocked")),
    prose("gate", messages(passedGates(report)), IMPORTANCE.mustRead, open("Gates passed")),
    prose("failure", shortfallLines(report), IMPORTANCE.mustRead, open("Not done")),
    {
      importance: IMPORTANCE.removal,
      noun: telling.nouns.removal,
      items: removed,
      mostBytes: BUDGET,
      lines: removals.flatMap(groupLines).map(diffLine),
      frame: open(count(removed, telling.nouns.removal)),
    },
    ...groups.filter((group) => group.weight !== "removal").map(changes),
    {
      importance: IMPORTANCE.preview,
      noun: "enrolment preview",
      items: edits.length,
      mostBytes: 12_000,
      lines: edits.flatMap((edit) => awaitedEditLines(edit, advise)).map(diffLine),
      frame: folded("On enrolment"),
    },
    prose("warning", messages(others), IMPORTANCE.warning, open("Warnings")),
    {
      ...prose(
        "waiting item",
        waitingLines(report),
        IMPORTANCE.waiting,
        folded(`${digits(report.waiting.length)} waiting`),
      ),
      items: report.waiting.length,
    },
  ];
}

function foldTitle({ summary, sources, apps, alarm }: Group): string {
  const shownApps = apps.slice(0, MOST_APPS_IN_TITLE).map(inlineCode).join(", ");
  const moreApps = apps.length > MOST_APPS_IN_TITLE ? ` and ${digits(apps.length - MOST_APPS_IN_TITLE)} more` : "";
  const what = [summary, ...sources.map(({ noun, names }) => `${noun} ${inlineCode(names)}`)].join(", ");
  return `${what}${apps.length > 0 ? `: ${shownApps}${moreApps}` : ""}${alarm ? `, <b>${alarm}</b>` : ""}`;
}

/** A fold's title is HTML, where a mention is live except in `code`. No mark that could be markup is left bare. */
function inlineCode(text: string): string {
  const safe = shortened(text, LONGEST_IN_TITLE).replace(/[!-*/:-@[-^`{-~]/g, (mark) => `&#${mark.charCodeAt(0)};`);
  return `<code>${safe}</code>`;
}

/** A `diff` block colours a line by its first character. */
function diffLine(line: Line): string {
  const sign = { "+": "+", "-": "-", "±": "-", "!": "-", "~": "!", "=": " ", ">": " ", " ": " " }[line.sign];
  return line.depth === 0 ? `${sign} ${line.text}` : `${sign}${plain({ ...line, sign: " " }).slice(1)}`;
}
