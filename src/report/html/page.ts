// The frame of an HTML report: one file that loads nothing. Its style and its one script come from browser/.

import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { Pieces } from "../../util/pieces.js";
import { capitalised, digits, printable } from "../../util/text.js";
import { type Content, html, Markup } from "./markup.js";

export type Tone = "good" | "notable" | "bad" | "plain";

export interface Count {
  readonly amount: number;
  readonly label: string;
  readonly tone: Tone;
}

export interface Page {
  readonly command: string;
  readonly enterprise: string;
  /** Such as the time, or a filter. */
  readonly scope?: string;
  readonly outcome: string;
  readonly tone: Tone;
  readonly counts: readonly Count[];
  /** What the reader must know to read the rest rightly. Backticks mark code, so it holds no user's text. */
  readonly notes: readonly string[];
  /** What the search box finds, such as "account, device, app or product set". */
  readonly searchable: string;
  readonly sections: readonly Section[];
}

export interface Section {
  readonly title: string;
  readonly note?: string;
  /** A section with nothing in it is left out. */
  readonly items: readonly Markup[];
}

/** Long lists are cut into blocks of this many, which the browser lays out only when they come into view. */
const BLOCK_LENGTH = 200;

export function renderPage(page: Page): Pieces {
  const [style, script] = [browserFile("style.css"), browserFile("search.js")];
  // The browser itself then refuses anything else, should a name ever slip through as markup.
  const policy = `default-src 'none'; style-src '${digestOf(style)}'; script-src '${digestOf(script)}'; base-uri 'none'; form-action 'none'`;
  const sections = page.sections.filter(({ items }) => items.length > 0);
  const subject = `emmctl ${page.command}: ${printable(page.enterprise)}`;
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>${subject}</title>
<style>${new Markup(style)}</style>
</head>
<body>
<header>
<p class="subject">${subject}${page.scope !== undefined && `, ${page.scope}`}</p>
<h1 class="${page.tone}">${page.outcome}</h1>
${page.counts.length > 0 && html`<ul class="counts">${page.counts.map(countOf)}</ul>`}
${page.notes.map((note) => html`<p class="caveat">${withCode(note)}</p>\n`)}
${sections.length > 1 && html`<nav aria-label="Sections">${sections.map(linkTo)}</nav>`}
${sections.length > 0 && searchBox(page.searchable)}
</header>
<main>
${sections.map(sectionOf)}
</main>
<script type="module">${new Markup(script)}</script>
</body>
</html>
`.pieces;
}

function countOf({ amount, label, tone }: Count): Markup {
  return html`<li class="${amount > 0 ? tone : "none"}"><b>${digits(amount)}</b> ${label}</li>`;
}

function withCode(text: string): Content {
  return text.split("`").map((part, index) => (index % 2 === 0 ? part : html`<code>${part}</code>`));
}

function linkTo({ title }: Section, index: number): Markup {
  return html`<a href="#section-${String(index)}">${title}</a> `;
}

/** The script shows it. Without scripts, every name is still in the page, for the browser's own search. */
function searchBox(searchable: string): Markup {
  return html`<div id="search" role="search" hidden>
<label for="query">Is my device in this?</label>
<input id="query" type="search" placeholder="${searchable}" autocomplete="off" autocapitalize="off" spellcheck="false">
<p id="answer" role="status"></p>
<ul id="matches"></ul>
</div>`;
}

function sectionOf({ title, note, items }: Section, index: number): Markup {
  const blocks =
    items.length > BLOCK_LENGTH ? inBlocks(items).map((block) => html`<div class="block">${block}</div>`) : items;
  return html`<section id="section-${String(index)}">
<h2>${title}</h2>
${note !== undefined && html`<p class="aside">${capitalised(note)}.</p>`}
${blocks}
</section>
`;
}

export function inBlocks(items: readonly Content[]): Content[][] {
  const amount = Math.ceil(items.length / BLOCK_LENGTH);
  return Array.from({ length: amount }, (_, index) => items.slice(index * BLOCK_LENGTH, (index + 1) * BLOCK_LENGTH));
}

function browserFile(name: string): string {
  const path = createRequire(import.meta.url).resolve(`#browser/${name}`);
  // A browser takes the digest after it has made every line end alike.
  return readFileSync(path, "utf8").replaceAll("\r\n", "\n");
}

function digestOf(text: string): string {
  return `sha256-${createHash("sha256").update(text).digest("base64")}`;
}
