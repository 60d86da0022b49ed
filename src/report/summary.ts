import { CHANGE_ACTIONS, type GateVerdict, type Notice, type Report } from "../model/report.js";
import { groupBy } from "../util/collections.js";
import { aFew, count, digits, printable, printableLines } from "../util/text.js";
import { labelOf, verbOf } from "./groups.js";

export type ReportKind = "plan" | "drift" | "apply";

/** Warnings that change how all the rest should be read. */
const LEADING = [
  "new-store",
  "guards-loosened",
  "gate-loosened",
  "gate-skipped",
  "accounts-opened",
  "lock-outs-lifted",
  "devices-unmanaged",
  "play-json-repaired",
  "value-forms-repaired",
];

const ALWAYS_COUNTED = ["create", "update", "delete"];

export function splitWarnings({ warnings }: Report): { leading: Notice[]; others: Notice[] } {
  return {
    leading: warnings.filter(({ code }) => LEADING.includes(code)),
    others: warnings.filter(({ code }) => !LEADING.includes(code)),
  };
}

/** The others are blockers. */
export function passedGates({ gates = [] }: Report): GateVerdict[] {
  return gates.filter(({ result }) => result === "passed");
}

export function wasApplied(report: Report): boolean {
  return report.stopped !== undefined || report.changes.some((change) => change.status);
}

/** The last line. It holds none of the user's text, so it needs no escaping. */
export function countsOf(report: Report, kind: ReportKind): string {
  const { changes } = report;
  if (kind === "drift") {
    if (changes.length === 0) return "No drift. Google matches what was last applied.";
    return `Drift: ${count(changes.length, "difference")} between Google and what was last applied.`;
  }
  if (wasApplied(report)) {
    const [done = 0, failed = 0, skipped = 0] = ["done", "failed", "skipped"].map(
      (status) => changes.filter((change) => change.status === status).length,
    );
    if (done === changes.length && !report.stopped) return `Applied: ${count(done, "change")} done.`;
    return `Apply incomplete: ${digits(done)} done, ${digits(failed)} failed, ${digits(skipped)} skipped.`;
  }
  const byAction = groupBy(changes, (change) => change.action);
  const actions = CHANGE_ACTIONS.filter((action) => byAction.has(action) || ALWAYS_COUNTED.includes(action));
  const parts = actions.map((action) => `${digits(byAction.get(action)?.length ?? 0)} to ${verbOf(action)}`);
  if (report.blockers.length > 0) return `Plan (blocked): ${parts.join(", ")}.`;
  return changes.length === 0 ? "No changes." : `Plan: ${parts.join(", ")}.`;
}

export function waitingLines({ waiting }: Report): string[] {
  const devices = waiting.filter((item) => item.androidId !== undefined).map(labelOf);
  const accounts = waiting.filter((item) => item.androidId === undefined).map(labelOf);
  return [
    ...(accounts.length > 0 ? [`${count(accounts.length, "account")} not at Google yet: ${aFew(accounts)}`] : []),
    ...(devices.length > 0 ? [`${count(devices.length, "device")} not enrolled yet: ${aFew(devices, 2)}`] : []),
  ];
}

/** What an apply did not do. One cause is told once, however many changes it failed. */
export function shortfallLines({ changes, stopped }: Report): string[] {
  const failed = groupBy(
    changes.filter((change) => change.status === "failed"),
    (change) => change.error ?? "",
  );
  const skipped = changes.filter((change) => change.status === "skipped");
  const done = changes.filter((change) => change.status === "done");
  return [
    ...(stopped ? [`Stopped: ${printableLines(stopped.message)}`] : []),
    ...[...failed].map(([error, all]) => `Failed: ${aFew(all.map(labelOf), 50)}: ${printable(error)}`),
    ...(skipped.length > 0 ? [`Skipped: ${aFew(skipped.map(labelOf), 10)}`] : []),
    ...(stopped && done.length > 0 ? [`Done: ${aFew(done.map(labelOf), 10)}`] : []),
  ];
}
