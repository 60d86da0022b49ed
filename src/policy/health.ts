// What a device's report says of its present policy. Play keeps an app's last state under each key for ever, so a
// report may hold states from long before. `changedAt` is when the device got its policy, or null if that is not known.

import type { AppState, DeviceReport } from "../model/live.js";

/** Its states tell of failed installs. */
export const PLAY_STORE = "com.android.vending";

export function timeOfReport({ reportedAt, states }: DeviceReport): string | undefined {
  return [reportedAt, ...states.map(({ at }) => at)]
    .filter((at) => at !== undefined)
    .sort()
    .at(-1);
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
