// A report as a pull request's comment, which has a size limit. The report is a list of *sections* in reading order.
// They are given room in order of importance, so that what a reviewer must see is the last to be cut.

import type { Notice, Report } from "../model/report.js";
import { count, printableLines } from "../util/text.js";
import { type Group, groupChanges } from "./groups.js";
import { type Line, plain } from "./lines.js";
import { onEnrolmentBlocks } from "./on-enrolment.js";
import { countsOf, passedGates, type ReportKind, shortfallLines, splitWarnings, waitingLines } from "./summary.js";

/** GitHub takes 65,536 characters. Counting bytes, with room for what a pipeline adds, is safe however it counts. */
const BUDGET = 60_000;
const LONGEST_LINE = 600;

/** In the order in which sections are given room. */
const IMPORTANCE = { mustRead: 0, removal: 1, losesApps: 2, change: 3, warning: 4, preview: 5, record: 6, waiting: 7 };

export interface Section {
  readonly importance: number;
  /** What its items are, in the note on what was cut. */
  readonly noun: string;
  readonly items: number;
  readonly mostBytes: number;
  readonly lines: readonly string[];
  readonly frame: (block: string) => string;
}

/** Every name and value stands in a code block, where no markup and no mention is live. */
export function codeBlock(lines: readonly string[], language = "text"): string {
  const body = lines.join("\n");
  const fence = "`".repeat(Math.max(2, longestBacktickRun(body)) + 1);
  return `${fence}${language}\n${body}\n${fence}`;
}

function longestBacktickRun(text: string): number {
  return (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
}

export function renderMarkdown(report: Report, kind: ReportKind): string {
  const head = headOf(kind, report.enterprise, countsOf(report, kind));
  const sections = sectionsOf(report).filter((section) => section.lines.length > 0);
  return joinSections(head, sections, "The text and JSON formats show everything.");
}

export function headOf(command: string, enterprise: string, outcome: string): string {
  return `### emmctl ${command}: \`${enterprise.slice(0, 100)}\`\n\n**${outcome}**`;
}

/** As much as fits a comment. `advice` follows the note on what was cut. */
export function joinSections(head: string, sections: readonly Section[], advice: string): string {
  const shown = new Map<Section, string>();
  const leftOut = new Map<string, number>();
  let isShortened = false;
  let room = BUDGET - Buffer.byteLength(head);

  for (const section of sections.toSorted((a, b) => a.importance - b.importance)) {
    // Once one is left out, nothing less important may take its place.
    const fitted = leftOut.size === 0 ? fit(section, Math.min(room, section.mostBytes)) : undefined;
    if (fitted) {
      shown.set(section, fitted.text);
      room -= Buffer.byteLength(fitted.text) + 2;
      isShortened ||= fitted.isShortened;
    } else {
      leftOut.set(section.noun, (leftOut.get(section.noun) ?? 0) + section.items);
    }
  }
  const cuts = [
    ...[...leftOut].map(([noun, amount]) => count(amount, noun)),
    ...(isShortened ? ["the lines marked as cut"] : []),
  ];
  const note = cuts.length > 0 ? [`**Cut to fit:** ${cuts.join(", ")}. ${advice}`] : [];
  return `${[head, ...sections.flatMap((section) => shown.get(section) ?? []), ...note].join("\n\n")}\n`;
}

function fit({ lines, frame }: Section, room: number): { text: string; isShortened: boolean } | undefined {
  const kept: string[] = [];
  let isShortened = false;
  // The reserve is for the frame, the line about the cut, and a long fence.
  let used = 400;
  let fence = 0;
  for (const line of lines) {
    // The last character goes too, since the cut may have split it.
    const short = line.length > LONGEST_LINE ? `${[...line.slice(0, LONGEST_LINE)].slice(0, -1).join("")} (cut)` : line;
    fence = Math.max(fence, longestBacktickRun(short));
    used += Buffer.byteLength(short) + 1;
    if (used + 2 * fence > room) break;
    kept.push(short);
    isShortened ||= short !== line;
  }
  if (kept.length === 0) return undefined;
  const rest = kept.length < lines.length ? [`  (${count(lines.length - kept.length, "more line")} cut)`] : [];
  return { text: frame(codeBlock([...kept, ...rest], "diff")), isShortened: isShortened || rest.length > 0 };
}

function sectionsOf(report: Report): Section[] {
  const { leading, others } = splitWarnings(report);
  const groups = groupChanges(report.changes);
  const removals = groups.filter((group) => group.isRemoval);
  const open = (title: string) => (block: string) => `#### ${title}\n\n${block}`;
  const folded = (summary: string) => (block: string) =>
    `<details><summary>${summary}</summary>\n\n${block}\n\n</details>`;
  const prose = (noun: string, texts: readonly string[], importance: number, frame: Section["frame"]): Section => ({
    importance,
    noun,
    items: texts.length,
    mostBytes: 6000,
    lines: texts.flatMap((text) => text.split("\n")).map((line) => `  ${line}`),
    frame,
  });
  const messages = (notices: readonly Pick<Notice, "message">[]): string[] =>
    notices.map(({ message }) => printableLines(message));
  const changes = (group: Group): Section => ({
    importance: importanceOf(group),
    noun: "change",
    items: group.size,
    mostBytes: 12_000,
    lines: group.lines.map(diffLine),
    frame: folded(`${group.summary}${group.losesApps ? ", <b>taking apps away</b>" : ""}`),
  });
  const previews = onEnrolmentBlocks(report);
  const removed = removals.reduce((sum, group) => sum + group.size, 0);
  return [
    prose("warning", messages(leading), IMPORTANCE.mustRead, open("Read this first")),
    prose("blocker", messages(report.blockers), IMPORTANCE.mustRead, open("Blocked")),
    prose("gate", messages(passedGates(report)), IMPORTANCE.mustRead, open("Gates passed")),
    prose("failure", shortfallLines(report), IMPORTANCE.mustRead, open("Not done")),
    {
      importance: IMPORTANCE.removal,
      noun: "removal",
      items: removed,
      mostBytes: BUDGET,
      lines: removals.flatMap((group) => group.lines.map(diffLine)),
      frame: open(count(removed, "removal")),
    },
    ...groups.filter((group) => !group.isRemoval).map(changes),
    {
      importance: IMPORTANCE.preview,
      noun: "enrolment preview",
      items: previews.length,
      mostBytes: 12_000,
      lines: previews.flat().map(diffLine),
      frame: folded("On enrolment"),
    },
    prose("warning", messages(others), IMPORTANCE.warning, open("Warnings")),
    {
      ...prose("waiting item", waitingLines(report), IMPORTANCE.waiting, folded(`${report.waiting.length} waiting`)),
      items: report.waiting.length,
    },
  ];
}

function importanceOf({ losesApps, isRecord }: Group): number {
  if (losesApps) return IMPORTANCE.losesApps;
  return isRecord ? IMPORTANCE.record : IMPORTANCE.change;
}

/** A `diff` block colours a line by its first character. */
function diffLine(line: Line): string {
  const sign = { "+": "+", "-": "-", "±": "-", "!": "-", "~": "!", "=": " ", ">": " ", " ": " " }[line.sign];
  return line.depth === 0 ? `${sign} ${line.text}` : `${sign}${plain({ ...line, sign: " " }).slice(1)}`;
}
