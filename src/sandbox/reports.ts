// Devices' reports. A report holds one state for each app and key, and lasts while the policy keeps reports on.
import { groupBy } from "../util/collections.js";
import { compareText, quote } from "../util/text.js";
import { invalid } from "./api.js";
import { checkPackage } from "./checks.js";
import { devicesWith } from "./devices.js";
import type { FleetReport, PolicyRecord, ReportOutcome, ReportRecord, StateRecord } from "./records.js";
import type { World } from "./world.js";

const PLAY_STORE = "com.android.vending";

export function hasReportsOn(policy: PolicyRecord | undefined): boolean {
  return policy?.deviceReportPolicy === "deviceReportEnabled";
}

export function sendReports(world: World, sent: FleetReport): ReportOutcome {
  const state = stateOf(sent);
  const reportedAtMs = sent.reportedAt === undefined ? undefined : millisOf(sent.reportedAt);
  const reported: string[] = [];
  const failing: string[] = [];
  const reportsOff: string[] = [];
  const appNotInPolicy: string[] = [];
  for (const [key, androidId] of chosenDevices(world, sent)) {
    const policy = world.policies.get(key);
    if (!hasReportsOn(policy)) {
      reportsOff.push(androidId);
    } else if (!allowsApp(policy, state.package)) {
      appNotInPolicy.push(androidId);
    } else {
      const report = withState(world.reports.get(key), state, reportedAtMs);
      world.reports.set(key, report);
      reported.push(androidId);
      if (report.states.some(({ severity }) => severity === "error")) failing.push(androidId);
    }
  }
  return { reported, failing, skipped: { reportsOff, appNotInPolicy } };
}

export function dropReport(world: World, policyKey: string): void {
  if (world.reports.get(policyKey)) world.reports.set(policyKey, undefined);
}

/** In Play's form. */
export function showReport(world: World, policyKey: string): object | undefined {
  const report = world.reports.get(policyKey);
  if (!report || !hasReportsOn(world.policies.get(policyKey))) return undefined;
  const byApp = [...groupBy(report.states, (state) => state.package)];
  return {
    lastUpdatedTimestampMillis: String(report.atMs),
    appState: byApp.map(([packageName, states]) => ({ packageName, keyedAppState: states.map(showState) })),
  };
}

function showState({ key, severity, message, data, atMs }: StateRecord): object {
  const word = severity === "error" ? "severityError" : "severityInfo";
  return { key, severity: word, message, data, stateTimestampMillis: String(atMs) };
}

function stateOf({ package: name, key = "status", severity, message, data, at }: FleetReport): StateRecord {
  checkPackage(name);
  if (key === "") invalid("The key is empty. Give one, or leave it out.");
  return { package: name, key, severity, message, data, atMs: at === undefined ? Date.now() : millisOf(at) };
}

function millisOf(time: string): number {
  const ms = /^\d{4}-\d\d-\d\dT/.test(time) ? Date.parse(time) : Number.NaN;
  return ms > 0 ? ms : invalid(`${quote(time)} is not a time since 1970. Give one such as 2026-01-05T09:00:00Z.`);
}

/** Each as its policy's key and its id, so that a device with one policy under two accounts reports once. */
function chosenDevices(world: World, { enterprise, users, androidId }: FleetReport): [string, string][] {
  const chosen = new Map<string, string>();
  for (const userId of users?.map((user) => world.personId(user)) ?? usersWithDevices(world, enterprise)) {
    for (const device of devicesWith(world.devices.get(`${enterprise}/${userId}`) ?? [], androidId)) {
      chosen.set(world.policyKey(enterprise, userId, device.androidId), device.androidId);
    }
  }
  if (chosen.size === 0)
    invalid("No enrolled device matches. Check the choice, or apply and then enrol one with `emmctl sandbox enroll`.");
  return [...chosen].sort(([, a], [, b]) => compareText(a, b));
}

function usersWithDevices(world: World, enterprise: string): string[] {
  const prefix = `${enterprise}/`;
  return [...world.devices.entries()].flatMap(([key]) => (key.startsWith(prefix) ? key.slice(prefix.length) : []));
}

function allowsApp(policy: PolicyRecord | undefined, name: string): boolean {
  if (name === PLAY_STORE || policy?.productAvailabilityPolicy === "all") return true;
  return policy?.productPolicy?.some(({ productId }) => productId === `app:${name}`) ?? false;
}

function withState(old: ReportRecord | undefined, state: StateRecord, atMs: number | undefined): ReportRecord {
  const others = old?.states.filter((each) => each.package !== state.package || each.key !== state.key) ?? [];
  return { atMs: atMs ?? Math.max(old?.atMs ?? 0, state.atMs), states: [...others, state] };
}
