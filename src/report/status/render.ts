// `status` in each format. Text and Markdown are made of the same parts. A part's title and note are emmctl's own
// words; whatever an app or a manifest wrote stands in its lines.

import type { DeviceName, HealthCounts, ReportedState, Status } from "../../model/status.js";
import { count, digits, printable } from "../../util/text.js";
import { labelOf } from "../groups.js";
import { renderJson } from "../json.js";
import { headOf, joinSections } from "../markdown.js";
import { indented, nameLines } from "../names.js";
import type { RenderOptions } from "../render.js";
import { type Color, paint, type Style, table, wrap } from "../terminal.js";
import { type Detail, stateLines } from "./states.js";

interface Part {
  readonly title: string;
  readonly note?: string;
  readonly color?: Color;
  readonly lines: readonly string[];
}

const BRIEF: Detail = { groupsPerApp: 5, names: 3, textLength: 200 };
const FILTERED: Detail = { groupsPerApp: 25, names: Number.POSITIVE_INFINITY, textLength: 1000 };
const MOST_QUIET_NAMES = 10;
/** So that the longest part leaves room for the others. */
const MOST_BYTES = { errors: 24_000, other: 6000 };

/** A status as the command prints it. */
export function renderStatus(status: Status, options: Omit<RenderOptions, "drift"> = {}): string {
  if (options.format === "json") return renderJson(status);
  const parts = partsOf(status).filter(({ lines }) => lines.length > 0);
  return options.format === "markdown" ? asMarkdown(status, parts) : asText(status, parts, options);
}

function asText(status: Status, parts: readonly Part[], style: Style): string {
  const blocks = parts.map(({ title, note, color = "bold", lines }) =>
    [
      paint(wrap(note === undefined ? `${title}:` : `${title} (${note}):`, style), color, style),
      ...indented(lines).map((line) => wrap(line, style)),
    ].join("\n"),
  );
  const outcome = paint(wrap(outcomeOf(status), style), "bold", style);
  return `${[...blocks, ...notesOn(status).map((note) => wrap(note, style)), outcome].join("\n\n")}\n`;
}

function asMarkdown(status: Status, parts: readonly Part[]): string {
  const head = [headOf("status", status.enterprise, outcomeOf(status)), ...notesOn(status)].join("\n\n");
  const sections = parts.map(({ title, note, color, lines }, index) => ({
    importance: index,
    noun: "line",
    items: lines.length,
    mostBytes: color === "red" ? MOST_BYTES.errors : MOST_BYTES.other,
    lines: indented(lines),
    frame: (block: string) => `#### ${title}\n\n${note === undefined ? "" : `(${note})\n\n`}${block}`,
  }));
  return joinSections(head, sections, "The JSON format shows everything.");
}

function outcomeOf({ devices, counts, filter }: Status): string {
  if (devices.length === 0) return `Status: no enrolled device${filter ? " matches" : ""}.`;
  const { ok, failing, unknown } = counts;
  const whose = filter?.app === undefined ? "Status of" : "Status of this app on";
  return `${whose} ${count(devices.length, "device")}: ${digits(ok)} ok, ${digits(failing)} failing, ${digits(unknown)} unknown.`;
}

function notesOn({ devices, filter, silent, reportsOff, unlisted }: Status): string[] {
  const isShown = (state: ReportedState): boolean => filter !== undefined || state.severity === "error";
  const hasHidden = devices.some(({ states }) => states.some((state) => state.hidden && isShown(state)));
  const isCut = !filter && [silent, reportsOff, unlisted].some(({ length }) => length > MOST_QUIET_NAMES + 1);
  return [
    hasHidden &&
      "A hidden message may hold a secret that cannot be masked: the app's `$env` variable is unset or is not what was applied, or the message is older than the device's policy.",
    isCut && "With `--app`, `--where` or `--target`, every device is named.",
  ].filter((note) => note !== false);
}

function partsOf(status: Status): Part[] {
  const { filter } = status;
  const sightings = status.devices.flatMap((device) => device.states.map((state) => ({ device, state })));
  const states = (isWanted: (state: ReportedState) => boolean): string[] =>
    stateLines(
      sightings.filter(({ state }) => isWanted(state)),
      Date.parse(status.checkedAt),
      filter ? FILTERED : BRIEF,
    );
  const named = (title: string, note: string, devices: readonly DeviceName[]): Part => ({
    title: `${title}: ${count(devices.length, "device")}`,
    note,
    lines: nameLines(devices.map(labelOf), filter ? undefined : MOST_QUIET_NAMES),
  });
  return [
    {
      title: "By assignment",
      note: "as a gate counts: a report from before a device's last policy change is unknown",
      lines: countLines(status.assignments.map((counts) => [counts.assignment, counts])),
    },
    {
      title: "By app",
      note: "only some apps report, and one that has sent nothing is unknown",
      lines: countLines(status.apps.map((counts) => [counts.package, counts])),
    },
    { title: "Errors", color: "red", lines: states(({ severity, earlier }) => severity === "error" && !earlier) },
    {
      title: "Earlier errors",
      note: "not counted: the device has since reported on a newer policy, lost the app, or turned reports off",
      lines: states(({ earlier }) => earlier === true),
    },
    named("Silent", "no report since the last policy change", status.silent),
    named("Reports off", "a product set turns them on with `reports: true`", status.reportsOff),
    named("No longer listed by Play", "the store still has them", status.unlisted),
    { title: "Other states", lines: filter ? states(({ severity }) => severity === "info") : [] },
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
