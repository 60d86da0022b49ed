// What every format says about a report as a whole.

import {
  CHANGE_ACTIONS,
  type Change,
  type GateVerdict,
  type Notice,
  type Report,
  type Waiting,
} from "../model/report.js";
import type { Advise } from "../util/advice.js";
import { groupBy } from "../util/collections.js";
import { count, digits, printable, printableLines } from "../util/text.js";
import { AS_HAPPENED } from "./changes/as-happened.js";
import { AS_PLANNED, verbOf } from "./changes/as-planned.js";
import type { Telling } from "./changes/wording.js";
import { indented, titledLines, whoLines } from "./names.js";

export type ReportKind = "plan" | "drift" | "apply";

export function tellingOf(kind: ReportKind): Telling {
  return kind === "drift" ? AS_HAPPENED : AS_PLANNED;
}

/** Warnings that change how all the rest should be read. */
const LEADING = [
  "new-store",
  "possible-rename",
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
export function outcomeOf(report: Report, kind: ReportKind): string {
  return [countsOf(report, kind), ...unreadNotes(report)].join(" ");
}

export function countsOf(report: Report, kind: ReportKind): string {
  const { changes, unread } = report;
  if (kind === "drift") {
    if (changes.length > 0)
      return `Drift: ${count(changes.length, "difference")} between Google and what was last applied.`;
    return unread ? "No drift in what was read." : "No drift. Google matches what was last applied.";
  }
  if (wasApplied(report)) {
    const [done = 0, failed = 0, skipped = 0] = ["done", "failed", "skipped"].map(
      (status) => changes.filter((change) => change.status === status).length,
    );
    if (done === changes.length && !report.stopped) return `Applied: ${count(done, "change")} done.`;
    return `Apply incomplete: ${digits(done)} done, ${digits(failed)} failed, ${digits(skipped)} skipped.`;
  }
  const parts = actionCounts(changes).map(({ action, amount }) => `${digits(amount)} to ${verbOf(action)}`);
  if (report.blockers.length > 0) return `Plan (blocked): ${parts.join(", ")}.`;
  if (changes.length > 0) return `Plan: ${parts.join(", ")}.`;
  return unread ? "No changes found." : "No changes.";
}

export function actionCounts(changes: readonly Change[]): { action: Change["action"]; amount: number }[] {
  const byAction = groupBy(changes, (change) => change.action);
  return CHANGE_ACTIONS.filter((action) => byAction.has(action) || ALWAYS_COUNTED.includes(action)).map((action) => ({
    action,
    amount: byAction.get(action)?.length ?? 0,
  }));
}

export function unreadNotes({ unread }: Report): string[] {
  const { accounts = 0, untargeted = 0 } = unread ?? {};
  const were = (amount: number): string => `${count(amount, "account")} ${amount === 1 ? "was" : "were"}`;
  return [
    ...(accounts > 0 ? [`${were(accounts)} not read from Google (see --refresh).`] : []),
    ...(untargeted > 0 ? [`${were(untargeted)} left out by --target.`] : []),
  ];
}

/** What to do about drift. It holds none of the user's text but the manifest's path. */
export function driftAdvice({ changes }: Report, advise: Advise): string[] {
  const edits = changes.filter(({ cause, action }) => cause === "drift" && action !== "record");
  if (edits.length === 0) return [];
  const hasPolicyEdits = edits.some(
    ({ kind, action, fields }) =>
      kind === "device" && action === "update" && fields.some(({ path }) => path[0] !== "state"),
  );
  const keep = hasPolicyEdits ? " To keep the edits to policies instead, use `emmctl drift --as-yaml`." : "";
  return [`An apply puts back what the manifest says.${advise(keep)}`];
}

const WAITS = [
  { noun: "account", isUnread: false, state: "not at Google yet" },
  { noun: "account", isUnread: true, state: "not looked up at Google" },
  { noun: "device", isUnread: false, state: "not enrolled yet" },
  { noun: "device", isUnread: true, state: "that no apply has seen, and this run did not look for" },
];

export function waitingLists({ waiting }: Report): { title: string; items: Waiting[] }[] {
  return WAITS.flatMap(({ noun, isUnread, state }) => {
    const items = waiting.filter(
      ({ androidId, unread = false }) => (androidId === undefined) === (noun === "account") && unread === isUnread,
    );
    return items.length > 0 ? { title: `${count(items.length, noun)} ${state}`, items } : [];
  });
}

export function waitingLines(report: Report): string[] {
  return waitingLists(report).map(({ title, items }) => titledLines(title, whoLines(items)).join("\n"));
}

/** The changes that failed, by their error. One cause is told once, however many changes it failed. */
export function failuresOf({ changes }: Report): Map<string, Change[]> {
  return groupBy(
    changes.filter((change) => change.status === "failed"),
    (change) => printable(change.error ?? ""),
  );
}

/** What an apply did not do. */
export function shortfallLines(report: Report): string[] {
  const { changes, stopped } = report;
  const listed = (title: string, status: Change["status"]): string[] => {
    const those = changes.filter((change) => change.status === status);
    return those.length > 0 ? [titledLines(title, whoLines(those)).join("\n")] : [];
  };
  return [
    ...(stopped ? [`Stopped: ${printableLines(stopped.message)}`] : []),
    ...[...failuresOf(report)].map(([error, failed]) => {
      const names = whoLines(failed);
      if (names.length === 1) return `Failed: ${names[0]}: ${error}`;
      return [`Failed: ${count(failed.length, "change")}: ${error}`, ...indented(names)].join("\n");
    }),
    ...listed("Skipped", "skipped"),
    ...(stopped ? listed("Done", "done") : []),
  ];
}
