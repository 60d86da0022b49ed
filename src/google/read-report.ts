// A report is read field by field, and whatever is odd is left out. A schema would refuse the whole, so that one app's
// garbled state would fail a plan, or hide another app's error.
import type { AppState, DeviceReport } from "../model/live.js";
import { isRecord } from "../util/collections.js";
import { EmmctlError } from "../util/errors.js";
import { compareText, digits, quote, shortened } from "../util/text.js";
import { SEVERITY } from "./vocabulary.js";

/** Later times have another ISO form, which does not sort as text. */
const YEAR_10000_MS = Date.UTC(10_000, 0);

/** Few apps send states, and those send a handful. */
const MOST_STATES = 10_000;

export function readReport(wire: unknown, androidId: string): DeviceReport | undefined {
  if (!isRecord(wire)) return undefined;
  requireFewStates(recordsIn(wire.appState), androidId);
  const reportedAt = readTime(wire.lastUpdatedTimestampMillis);
  const states = recordsIn(wire.appState)
    .flatMap((app) => recordsIn(app.keyedAppState).map((state) => readState(app.packageName, state)))
    .sort((a, b) => compareText(a.package, b.package) || compareText(a.key, b.key));
  return reportedAt === undefined && states.length === 0 ? undefined : { reportedAt, states };
}

/** Leaving some out might hide an error. */
function requireFewStates(apps: readonly Record<string, unknown>[], androidId: string): void {
  const amounts = apps.map((app) => ({
    name: readText(app.packageName) ?? "",
    amount: recordsIn(app.keyedAppState).length,
  }));
  const total = amounts.reduce((sum, { amount }) => sum + amount, 0);
  if (total <= MOST_STATES) return;
  const [largest] = amounts.sort((a, b) => b.amount - a.amount);
  throw new EmmctlError(
    "too-large",
    `The report of the device ${androidId} has ${digits(total)} states, and the limit is ${digits(MOST_STATES)}. The app ` +
      `${quote(shortened(largest?.name ?? "", 200))} has sent the most: tell its developer. To clear them, apply reports: false to the ` +
      "device, and then turn reports on again.",
  );
}

function readState(packageName: unknown, wire: Record<string, unknown>): AppState {
  return {
    package: readText(packageName) ?? "",
    key: readText(wire.key) ?? "",
    severity: SEVERITY.read(readText(wire.severity)) === "error" ? "error" : "info",
    message: readText(wire.message),
    data: readText(wire.data),
    at: readTime(wire.stateTimestampMillis),
  };
}

function readTime(millis: unknown): string | undefined {
  const ms = positiveInteger(millis);
  return ms !== undefined && ms < YEAR_10000_MS ? new Date(ms).toISOString() : undefined;
}

/** Zero is what Google's JSON may give for a number that is not set. */
function positiveInteger(value: unknown): number | undefined {
  const number = typeof value === "string" && /^\d+$/.test(value) ? Number(value) : value;
  return typeof number === "number" && Number.isSafeInteger(number) && number > 0 ? number : undefined;
}

function readText(value: unknown): string | undefined {
  return typeof value === "string" && value !== "" ? value : undefined;
}

function recordsIn(list: unknown): Record<string, unknown>[] {
  return Array.isArray(list) ? list.filter(isRecord) : [];
}
