import type { HistoryEntry } from "../model/history.js";
import { printable } from "../util/text.js";
import { fieldLines } from "./fields.js";
import { labelOf } from "./groups.js";
import { paint, type Style, wrap } from "./terminal.js";
import { paintLine } from "./text.js";

export function renderHistory(entries: readonly HistoryEntry[], style: Style): string {
  if (entries.length === 0) return "The store has no history of this.\n";
  return entries
    .map((entry) => {
      const commit = entry.gitCommit ? `, commit ${entry.gitCommit.slice(0, 12)}` : "";
      const who = printable(`${entry.at.replace(/\.\d+/, "")}  ${entry.actor}  (${entry.command}${commit})`);
      const device = entry.device && entry.androidId ? ` (${entry.androidId})` : "";
      const what = printable(
        `  ${entry.action} ${labelOf(entry)}${device}: ${entry.status}${entry.cause ? `, cause ${entry.cause}` : ""}`,
      );
      const remarks = [entry.note, entry.error].flatMap((text) =>
        text ? wrap(`    ${printable(text)}`, style, 0) : [],
      );
      return `${[paint(who, "bold", style), what, ...fieldLines(entry.fields).map((line) => paintLine(line, style)), ...remarks].join("\n")}\n`;
    })
    .join("\n");
}
