import type { HistoryEntry, RunSummary } from "../model/history.js";
import { digits, printable, quote } from "../util/text.js";
import { fieldLines } from "./changes/fields.js";
import { labelOf, ownNameOf } from "./names.js";
import { paint, type Style, table, wrap } from "./terminal.js";
import { paintLine } from "./text.js";

export function* renderHistory(entries: readonly HistoryEntry[], style: Style): Generator<string> {
  if (entries.length === 0) yield "No change is recorded.\n";
  for (const [index, entry] of entries.entries()) yield (index === 0 ? "" : "\n") + renderEntry(entry, style);
}

function renderEntry(entry: HistoryEntry, style: Style): string {
  const time = toTheSecond(entry.at);
  const commit = entry.gitCommit ? `, commit ${describeCommit(entry)}` : "";
  const device = entry.androidId && ownNameOf(entry.device, entry.androidId) ? ` (${entry.androidId})` : "";
  const cause = entry.cause ? `, cause ${entry.cause}` : "";
  const lines = [
    paint(printable(`${time}  ${entry.actor}  (${entry.command}${commit})`), "bold", style),
    printable(`  ${entry.action} ${labelOf(entry)}${device}: ${entry.status}${cause}`),
    ...fieldLines(entry.fields).map((line) => paintLine(line, style)),
    ...[entry.note, entry.error].flatMap((text) => (text ? wrap(`    ${printable(text)}`, style, 0) : [])),
  ];
  return `${lines.join("\n")}\n`;
}

export function renderRuns(runs: readonly RunSummary[]): string {
  if (runs.length === 0) return "No run is recorded.\n";
  return table(
    runs.map((run) => {
      const { at, actor, command, done, notDone, skippedGates } = run;
      const outcome = [
        `${digits(done)} done`,
        ...(notDone > 0 ? [`${digits(notDone)} not done`] : []),
        ...skippedGates.map((name) => `skipped the gate of ${quote(name)}`),
      ];
      return [toTheSecond(at), actor, command, describeCommit(run), outcome.join(", ")].map(printable);
    }),
  );
}

function describeCommit({ gitCommit, uncommittedEdits }: HistoryEntry | RunSummary): string {
  return `${gitCommit?.slice(0, 12) ?? "-"}${uncommittedEdits ? " with uncommitted edits" : ""}`;
}

function toTheSecond(time: string): string {
  return time.replace(/\.\d+/, "");
}
