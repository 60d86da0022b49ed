// A *card* says one thing about some accounts or devices, and names each of them. browser/search.ts reads these
// elements, so the two change together.

import { digits, inNaturalOrder, printable, printableLines, sortedBy, WHOLE_LIST } from "../../util/text.js";
import { groupByText } from "../../util/text-map.js";
import { type Line, plain, type Sign } from "../lines.js";
import { labelOf, ownNameOf, type Subject } from "../names.js";
import { type Content, html, type Markup } from "./markup.js";
import { inBlocks, type Tone } from "./page.js";

export interface Card {
  readonly tone: Tone;
  readonly title: string;
  readonly alarm?: string;
  /** A search for one of these finds every row. */
  readonly apps?: readonly string[];
  readonly details?: readonly Line[];
  readonly rows: readonly Row[];
}

export interface Row {
  readonly subject: Subject;
  /** Rows with the same heading stand together under it, and a search for a word of it finds them. */
  readonly heading?: string;
  /** The Android ids of an account's devices. */
  readonly devices?: readonly string[];
  /** Such as "failed". */
  readonly tag?: string;
  /** What is true of this one alone. */
  readonly lines?: readonly Line[];
}

const TONES: Record<Sign, Tone> = {
  "+": "good",
  "~": "notable",
  "-": "bad",
  "±": "bad",
  "!": "bad",
  "=": "plain",
  ">": "plain",
  " ": "plain",
};
const MOST_NOTICES_UNFOLDED = 10;

export function toneOf(sign: Sign): Tone {
  return TONES[sign];
}

export function cardOf({ tone, title, alarm, apps = [], details = [], rows }: Card): Markup {
  const isRemark = ({ sign, depth }: Line): boolean => depth === 1 && (sign === " " || sign === "!");
  const diff = details.filter((line) => !isRemark(line));
  return html`<article class="${tone}" data-apps="${apps.join(" ")}">
<h3>${title}${alarm !== undefined && html` <strong>${alarm}</strong>`}</h3>
${diff.length > 0 && diffOf(diff)}
${details.filter(isRemark).map(({ sign, text }) => html`<p class="${toneOf(sign)}">${text}</p>`)}
${rosterOf(rows)}
</article>
`;
}

function diffOf(lines: readonly Line[]): Markup {
  return html`<pre>${lines.map((line) => html`<span class="${toneOf(line.sign)}">${unindented(line)}\n</span>`)}</pre>`;
}

function rosterOf(rows: readonly Row[]): Markup {
  const headingOf = ({ heading = "" }: Row): string => heading;
  const sorted = inNaturalOrder(rows, ({ subject }) => labelOf(subject));
  const lists = sortedBy(groupByText(sorted, headingOf), ([first]) => headingOf(first)).map((own) => {
    const heading = headingOf(own[0]);
    const layout = own.some(({ lines }) => lines) ? "rows" : "names";
    return html`<div class="list">${heading !== "" && html`<h4>${heading}</h4>`}${listOf(layout, own.map(rowOf))}</div>`;
  });
  if (rows.length <= WHOLE_LIST) return html`${lists}`;
  return html`<details><summary>All ${digits(rows.length)} by name</summary>${lists}</details>`;
}

function listOf(layout: string, items: readonly Markup[]): Content {
  const blocks = inBlocks(items);
  return blocks.map((block) => html`<ul class="${layout}${blocks.length > 1 && " block"}">\n${block}</ul>`);
}

function rowOf({ subject, devices = [], tag, lines }: Row): Markup {
  const { androidId, device } = subject;
  // The label of a device without a name has its id already.
  const ids = androidId !== undefined && ownNameOf(device, androidId) ? [androidId] : devices;
  const parts = [
    ...ids.map((id) => html` <small>${printable(id)}</small>`),
    tag !== undefined && html` <em>${tag}</em>`,
    lines && html` <pre>${lines.map(unindented).join("\n")}</pre>`,
  ];
  return html`<li>${labelOf(subject)}${parts}</li>\n`;
}

/** In a card, no heading stands above the lines. */
function unindented(line: Line): string {
  return plain(line).slice("    ".length);
}

/** The first line is a paragraph, and the others are indented under it. */
export function messageOf(message: string): Markup {
  const [first, ...rest] = printableLines(message).split("\n");
  return html`<div class="message">${first}\n${rest.map((line) => html`<div>${line.replace(/^ {2}/, "")}</div>\n`)}</div>`;
}

/** Nothing if there are none. */
export function noticesOf(tone: Tone, notices: readonly { code: string; message: string }[]): Markup[] {
  if (notices.length === 0) return [];
  const items = notices.map(
    ({ code, message }) => html`<li>${messageOf(message)}<small>${printable(code)}</small></li>\n`,
  );
  const rest = items.slice(MOST_NOTICES_UNFOLDED);
  const folded =
    rest.length > 0 &&
    html`<details><summary>${digits(rest.length)} more</summary>${listOf("notices", rest)}</details>`;
  return [
    html`<article class="${tone}">${listOf("notices", items.slice(0, MOST_NOTICES_UNFOLDED))}${folded}</article>`,
  ];
}
