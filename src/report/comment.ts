// Markdown for a pull request's comment, which has a size limit. A comment is a list of *sections* in reading order.
// They are given room in order of importance, so that what a reviewer must see is the last to be cut.

import type { Pieces } from "../util/pieces.js";
import { count } from "../util/text.js";

/** GitHub takes 65,536 characters. Counting bytes, with room for what a pipeline adds, is safe however it counts. */
export const BUDGET = 60_000;
const LONGEST_LINE = 600;

export interface Section {
  readonly importance: number;
  /** What its items are, and how many, for the note on what was cut. */
  readonly noun: string;
  readonly items: number;
  readonly mostBytes: number;
  readonly lines: readonly string[];
  readonly frame: (block: string) => string;
}

/** Every name and value stands in a code block, where no markup and no mention is live. */
function codeBlock(lines: readonly string[], language: string): string {
  const body = lines.join("\n");
  const fence = fenceAround([body]);
  return `${fence}${language}\n${body}\n${fence}`;
}

/** The same for a text of any length, which ends with its last line's end. It is rendered twice, first for its fence. */
export function* codeBlockInPieces(render: () => Pieces): Generator<string> {
  const fence = fenceAround(render());
  yield `${fence}text\n`;
  yield* render();
  yield `${fence}\n`;
}

/** Each piece must be whole lines. */
function fenceAround(pieces: Pieces): string {
  let longest = 2;
  for (const piece of pieces) longest = Math.max(longest, longestBacktickRun(piece));
  return "`".repeat(longest + 1);
}

function longestBacktickRun(text: string): number {
  return (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
}

export function headOf(command: string, enterprise: string, outcome: string): string {
  return `### emmctl ${command}: \`${enterprise.slice(0, 100)}\`\n\n**${outcome}**`;
}

/** As much as fits a comment. */
export function joinSections(head: string, sections: readonly Section[]): string {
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
  const note =
    cuts.length > 0 ? [`**Cut to fit:** ${cuts.join(", ")}. \`--format html\` and \`--format json\` cut nothing.`] : [];
  return `${[head, ...sections.flatMap((section) => shown.get(section) ?? []), ...note].join("\n\n")}\n`;
}

function fit({ lines, frame }: Section, room: number): { text: string; isShortened: boolean } | undefined {
  const kept: string[] = [];
  let isShortened = false;
  // The reserve is for the line about the cut, and the code block's own lines.
  let used = Buffer.byteLength(frame("")) + 100;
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
