import type { Assignment } from "../../model/declared.js";
import type { AppState } from "../../model/live.js";
import type { DeviceName, DeviceStatus, Health, HealthCounts, ReportedState, Status } from "../../model/status.js";
import type { AppTexts } from "../../policy/app-texts.js";
import {
  hasReportedSince,
  healthAtGate,
  healthOfApp,
  healthOfDevice,
  isEarlierError,
  mayHaveApp,
  PLAY_STORE,
  type Reporter,
  timeOfReport,
} from "../../policy/health.js";
import { cached } from "../../util/collections.js";
import { compareText } from "../../util/text.js";
import type { ReadDevice } from "./read.js";

export interface SummaryInput {
  readonly texts: AppTexts;
  /** The declared ones first, and then those that were last applied. */
  readonly assignments: readonly Assignment[];
  readonly ignored: readonly string[];
  /** The packages of the policy that the store has for a device. */
  readonly appliedAppsOf: (device: ReadDevice) => readonly string[];
  readonly app?: string;
  readonly reveal?: boolean;
}

type Listed = ReadDevice & { readonly reporter: Reporter };
type Summary = Omit<Status, "format" | "enterprise" | "checkedAt" | "filter">;

export function summarise(all: readonly ReadDevice[], input: SummaryInput): Summary {
  const chosen = all.filter((device) => concernsApp(device, input));
  const listed = chosen.flatMap((device): Listed[] => {
    const { live, row } = device;
    if (!live) return [];
    return [{ ...device, reporter: { ...live, ignored: input.ignored, changedAt: row?.policyChangedAt ?? null } }];
  });
  const devices = listed.map((device) => statusOf(device, input));
  const isSilent = ({ reporter: { policy, report, changedAt } }: Listed): boolean =>
    policy.reports === true && !hasReportedSince(report, changedAt);
  return {
    counts: countHealth(devices.map(({ health }) => health)),
    assignments: byAssignment(chosen, input),
    apps: byApp(listed, input),
    silent: listed.filter(isSilent).map(nameOf),
    reportsOff: listed.filter(({ reporter }) => !reporter.policy.reports).map(nameOf),
    unlisted: chosen.filter(({ live }) => !live).map(nameOf),
    devices,
  };
}

/** The apps in a device's policy, and those that it has reported on. */
export function packagesOf({ live }: ReadDevice): string[] {
  return [...(live?.policy.apps ?? []), ...(live?.report?.states ?? [])].map((each) => each.package);
}

function concernsApp(device: ReadDevice, { app, appliedAppsOf }: SummaryInput): boolean {
  if (app === undefined || app === PLAY_STORE) return true;
  return packagesOf(device).includes(app) || appliedAppsOf(device).includes(app);
}

function nameOf({ account, androidId, row }: ReadDevice): DeviceName {
  return { account, androidId, device: row?.name ?? undefined };
}

function statusOf(device: Listed, { app, texts, reveal }: SummaryInput): DeviceStatus {
  const { reporter, row } = device;
  const { report } = reporter;
  const reporting = report && { report, row, policy: reporter.policy };
  const show = (state: AppState): ReportedState[] => {
    if (!reporting || (app !== undefined && state.package !== app)) return [];
    const { key, severity, message, data, at, isHidden } = texts.safe(state, reporting);
    const earlier = isEarlierError(state, reporter) || undefined;
    const shownData = reveal ? data : undefined;
    return [{ package: state.package, key, severity, message, data: shownData, at, hidden: isHidden, earlier }];
  };
  return {
    ...nameOf(device),
    health: app === undefined ? healthOfDevice(reporter) : healthOfApp(reporter, app),
    reports: reporter.policy.reports === true,
    reportedAt: report && timeOfReport(report),
    policyChangedAt: reporter.changedAt ?? undefined,
    assignments: (row?.layers ?? []).flatMap(({ assignment }) => assignment ?? []),
    states: report?.states.flatMap(show) ?? [],
  };
}

function byAssignment(devices: readonly ReadDevice[], input: SummaryInput): Status["assignments"] {
  const { app, assignments, appliedAppsOf } = input;
  const healths = new Map<string, Health[]>();
  for (const device of devices) {
    const { row, live } = device;
    for (const { assignment, productSet } of row?.layers ?? []) {
      if (assignment === undefined) continue;
      const known =
        assignments.find(({ name }) => name === assignment) ??
        assignments.find((other) => other.productSet === productSet);
      // Only a targeted apply leaves an assignment unrecorded.
      const apps = known?.apps ?? appliedAppsOf(device);
      if (![undefined, PLAY_STORE, ...apps].includes(app)) continue;
      cached(healths, assignment, () => []).push(healthAtGate(apps, live?.report, row?.policyChangedAt ?? null));
    }
  }
  return countEach(healths).map(([assignment, counts]) => ({ assignment, ...counts }));
}

function byApp(devices: readonly Listed[], { app }: SummaryInput): Status["apps"] {
  const healths = new Map<string, Health[]>();
  for (const device of devices) {
    const packages = app === undefined ? new Set(packagesOf(device)) : [app];
    for (const name of packages) {
      if (mayHaveApp(device.reporter, name)) cached(healths, name, () => []).push(healthOfApp(device.reporter, name));
    }
  }
  return countEach(healths).map(([name, counts]) => ({ package: name, ...counts }));
}

function countEach(healths: ReadonlyMap<string, readonly Health[]>): [string, HealthCounts][] {
  return [...healths].sort(([a], [b]) => compareText(a, b)).map(([name, own]) => [name, countHealth(own)]);
}

function countHealth(healths: readonly Health[]): HealthCounts {
  const counts = { ok: 0, failing: 0, unknown: 0 };
  for (const health of healths) counts[health]++;
  return counts;
}
