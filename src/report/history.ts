import type { HistoryEntry } from "../model/history.js";
import { printable } from "../util/text.js";
import { fieldLines } from "./fields.js";
import { labelOf } from "./groups.js";
import { paint, type Style, wrap } from "./terminal.js";
import { paintLine } from "./text.js";

export function renderHistory(entries: readonly HistoryEntry[], style: Style): string {
  if (entries.length === 0) return "The store has no history of this.\n";
  return entries.map((entry) => renderEntry(entry, style)).join("\n");
}

function renderEntry(entry: HistoryEntry, style: Style): string {
  const time = entry.at.replace(/\.\d+/, "");
  const commit = entry.gitCommit ? `, commit ${entry.gitCommit.slice(0, 12)}` : "";
  const device = entry.device && entry.androidId ? ` (${entry.androidId})` : "";
  const cause = entry.cause ? `, cause ${entry.cause}` : "";
  const lines = [
    paint(printable(`${time}  ${entry.actor}  (${entry.command}${commit})`), "bold", style),
    printable(`  ${entry.action} ${labelOf(entry)}${device}: ${entry.status}${cause}`),
    ...fieldLines(entry.fields).map((line) => paintLine(line, style)),
    ...[entry.note, entry.error].flatMap((text) => (text ? wrap(`    ${printable(text)}`, style, 0) : [])),
  ];
  return `${lines.join("\n")}\n`;
}
