// `status` in each format. Text and Markdown are made of the same parts. A part's title and note are emmctl's own
// words; whatever an app or a manifest wrote stands in its lines.

import type { HealthCounts, Status } from "../../model/status.js";
import { joined, type Pieces } from "../../util/pieces.js";
import { count, digits, printable } from "../../util/text.js";
import { headOf, joinSections } from "../comment.js";
import { renderJson } from "../json.js";
import { indented, labelOf, nameLines, type Subject, whoLines } from "../names.js";
import type { RenderOptions } from "../render.js";
import { type Color, paint, type Style, table, wrap } from "../terminal.js";
import { renderStatusHtml } from "./html.js";
import { type Detail, stateLines } from "./states.js";
import { type Heading, hiddenNotes, outcomeOf, quietLists, stateLists, TABLES } from "./wording.js";

interface Part extends Heading {
  readonly color?: Color;
  readonly lines: readonly string[];
}

const everyName = (devices: readonly Subject[]): string[] => nameLines(devices.map(labelOf));
const BRIEF: Detail = { groupsPerApp: 5, names: whoLines, textLength: 200 };
const FILTERED: Detail = { groupsPerApp: 25, names: everyName, textLength: 1000 };
/** So that the longest part leaves room for the others. */
const MOST_BYTES = { errors: 24_000, other: 6000 };

/** A status as the command prints it. */
export function renderStatus(status: Status, options: Omit<RenderOptions, "drift"> = {}): string {
  return joined(renderStatusInPieces(status, options), "renderStatusInPieces");
}

/** The same text for a fleet of any size. */
export function renderStatusInPieces(status: Status, options: Omit<RenderOptions, "drift"> = {}): Pieces {
  if (options.format === "json") return renderJson(status);
  if (options.format === "html") return renderStatusHtml(status);
  const parts = partsOf(status).filter(({ lines }) => lines.length > 0);
  return [options.format === "markdown" ? asMarkdown(status, parts) : asText(status, parts, options)];
}

function asText(status: Status, parts: readonly Part[], style: Style): string {
  const blocks = parts.map(({ title, note, color = "bold", lines }) =>
    [
      paint(wrap(note === undefined ? `${title}:` : `${title} (${note}):`, style), color, style),
      ...indented(lines).map((line) => wrap(line, style)),
    ].join("\n"),
  );
  const outcome = paint(wrap(outcomeOf(status), style), "bold", style);
  return `${[...blocks, ...hiddenNotes(status).map((note) => wrap(note, style)), outcome].join("\n\n")}\n`;
}

function asMarkdown(status: Status, parts: readonly Part[]): string {
  const head = [headOf("status", status.enterprise, outcomeOf(status)), ...hiddenNotes(status)].join("\n\n");
  const sections = parts.map(({ title, note, color, lines }, index) => ({
    importance: index,
    noun: "line",
    items: lines.length,
    mostBytes: color === "red" ? MOST_BYTES.errors : MOST_BYTES.other,
    lines: indented(lines),
    frame: (block: string) => `#### ${title}\n\n${note === undefined ? "" : `(${note})\n\n`}${block}`,
  }));
  return joinSections(head, sections);
}

function partsOf(status: Status): Part[] {
  const detail = status.filter ? FILTERED : BRIEF;
  return [
    { ...TABLES.assignments, lines: countLines(status.assignments.map((counts) => [counts.assignment, counts])) },
    { ...TABLES.apps, lines: countLines(status.apps.map((counts) => [counts.package, counts])) },
    ...stateLists(status).map(
      ({ title, note, isAlarming, sightings }): Part => ({
        title,
        note,
        color: isAlarming && "red",
        lines: stateLines(sightings, Date.parse(status.checkedAt), detail),
      }),
    ),
    ...quietLists(status).map(({ title, note, devices }) => ({
      title: `${title}: ${count(devices.length, "device")}`,
      note,
      lines: detail.names(devices),
    })),
  ];
}

function countLines(rows: readonly (readonly [name: string, counts: HealthCounts])[]): string[] {
  if (rows.length === 0) return [];
  const cells = rows.map(([name, { ok, failing, unknown }]) => [
    printable(name),
    ...[ok, failing, unknown].map(digits),
  ]);
  const aligned = [["", "ok", "failing", "unknown"], ...cells].map(([name = "", ...figures]) => [
    name,
    ...figures.map((figure) => figure.padStart("unknown".length)),
  ]);
  return table(aligned).trimEnd().split("\n");
}
