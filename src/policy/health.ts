// What a device's report says of its present policy. Play keeps an app's last state under each key for ever, so a
// report may hold states from long before. `changedAt` is when the device got its policy, or null if that is not known.

import type { AppState, DeviceReport } from "../model/live.js";
import type { Policy } from "../model/policy.js";
import type { Health } from "../model/status.js";
import { cached, groupBy } from "../util/collections.js";

/** Its states tell of failed installs. */
export const PLAY_STORE = "com.android.vending";

/** It is asked for with each state. */
const timesOfReports = new WeakMap<DeviceReport, string | null>();

export function timeOfReport(report: DeviceReport): string | undefined {
  const times = (): string[] =>
    [report.reportedAt, ...report.states.map(({ at }) => at)].filter((at) => at !== undefined);
  return cached(timesOfReports, report, () => times().sort().at(-1) ?? null) ?? undefined;
}

export function hasReportedSince(report: DeviceReport | undefined, changedAt: string | null): report is DeviceReport {
  return report !== undefined && isSince(timeOfReport(report), changedAt);
}

/** A state with no time of its own is as old as its report. */
export function isStateSince(state: AppState, report: DeviceReport, changedAt: string | null): boolean {
  return isSince(state.at ?? timeOfReport(report), changedAt);
}

function isSince(at: string | undefined, changedAt: string | null): boolean {
  return changedAt === null || (at !== undefined && at >= changedAt);
}

/** The errors that count against a product set that names these apps. */
export function errorsAgainst(apps: readonly string[], report: DeviceReport, changedAt: string | null): AppState[] {
  return report.states.filter(
    (state) =>
      state.severity === "error" &&
      (state.package === PLAY_STORE || apps.includes(state.package)) &&
      isStateSince(state, report, changedAt),
  );
}

/** A device's report, with what decides which of its errors still count. */
export interface Reporter {
  readonly report?: DeviceReport;
  /** As Play has it. */
  readonly policy: Policy;
  /** The packages that another system owns. */
  readonly ignored: readonly string[];
  readonly changedAt: string | null;
}

/** Silence alone never clears an error: a device that a change has broken may never report again. */
export function isEarlierError(state: AppState, reporter: Reporter): boolean {
  const { report, policy, changedAt } = reporter;
  if (state.severity !== "error") return false;
  if (!policy.reports || !mayHaveApp(reporter, state.package)) return true;
  return hasReportedSince(report, changedAt) && !isStateSince(state, report, changedAt);
}

export function mayHaveApp({ policy, ignored }: Reporter, app: string): boolean {
  // A state that names no app cannot be told to be out of date.
  if (app === PLAY_STORE || app === "" || ignored.includes(app) || policy.availability !== "listed") return true;
  return policy.apps.some((each) => each.package === app);
}

export function healthOfDevice(reporter: Reporter): Health {
  if (!reporter.report || !reporter.policy.reports) return "unknown";
  return currentStatesOf(reporter).some(isError) ? "failing" : "ok";
}

/** Most apps send no states, so a report that lacks an app says nothing of it. */
export function healthOfApp(reporter: Reporter, app: string): Health {
  const states = currentStatesOf(reporter, app);
  if (states.length === 0 || !reporter.policy.reports) return "unknown";
  return states.some(isError) ? "failing" : "ok";
}

/** As a gate judges a device, for an assignment whose set names these apps. */
export function healthAtGate(
  apps: readonly string[],
  report: DeviceReport | undefined,
  changedAt: string | null,
): Health {
  if (!hasReportedSince(report, changedAt)) return "unknown";
  return errorsAgainst(apps, report, changedAt).length > 0 ? "failing" : "ok";
}

const statesByApp = new WeakMap<DeviceReport, ReadonlyMap<string, readonly AppState[]>>();

function currentStatesOf(reporter: Reporter, app?: string): AppState[] {
  const { report } = reporter;
  if (!report) return [];
  const byApp = cached(statesByApp, report, () => groupBy(report.states, (state) => state.package));
  return ((app === undefined ? report.states : byApp.get(app)) ?? []).filter(
    (state) => !isEarlierError(state, reporter),
  );
}

function isError({ severity }: AppState): boolean {
  return severity === "error";
}
