// States of one kind, grouped by app, key and message, the commonest first.

import type { DeviceStatus, ReportedState } from "../../model/status.js";
import { groupBy } from "../../util/collections.js";
import { describeDuration } from "../../util/duration.js";
import { aFew, compareText, count, printable, quote, shortened } from "../../util/text.js";
import { distinctTexts, groupByText } from "../../util/text-map.js";
import { indented, type Subject, titledLines } from "../names.js";

/** How much is shown. */
export interface Detail {
  /** Each app has its own limit, so that one with a message for every device hides no other app. */
  readonly groupsPerApp: number;
  readonly names: (devices: readonly Subject[]) => string[];
  readonly textLength: number;
}

export interface Sighting {
  readonly device: DeviceStatus;
  readonly state: ReportedState;
}

interface Group {
  readonly state: ReportedState;
  readonly sightings: readonly Sighting[];
}

const MOST_DATA = 3;

export function stateLines(sightings: readonly Sighting[], nowMs: number, detail: Detail): string[] {
  const groups = commonestFirst(sightings, ({ state }) =>
    JSON.stringify([state.package, state.key, state.message, state.hidden]),
  ).flatMap((own): Group[] => (own[0] ? [{ state: own[0].state, sightings: own }] : []));
  const byApp = [...groupBy(groups, ({ state }) => state.package)];
  const shown = new Set(byApp.flatMap(([, own]) => own.slice(0, detail.groupsPerApp)));
  return [
    ...groups.filter((group) => shown.has(group)).flatMap((group) => groupLines(group, nowMs, detail)),
    ...byApp.flatMap(([app, own]) => restLines(app, own.slice(detail.groupsPerApp), nowMs, detail)),
  ];
}

export function commonestFirst(sightings: readonly Sighting[], keyOf: (sighting: Sighting) => string): Sighting[][] {
  return groupByText(sightings, keyOf)
    .map((own) => ({ own, key: keyOf(own[0]) }))
    .sort((a, b) => b.own.length - a.own.length || compareText(a.key, b.key))
    .map(({ own }) => own);
}

export function messageOf({ message, hidden }: ReportedState, length = Number.POSITIVE_INFINITY): string {
  if (hidden) return "(hidden)";
  return message === undefined ? "(no message)" : quote(shortened(message, length));
}

function groupLines({ state, sightings }: Group, nowMs: number, detail: Detail): string[] {
  const data = distinctTexts(sightings.flatMap((sighting) => sighting.state.data ?? []));
  const shownData = data.map((text) => quoted(text, detail));
  return [
    `${printable(state.package)}${state.hidden ? "" : `, ${quoted(state.key, detail)}`}: ${messageOf(state, detail.textLength)}`,
    ...indented([
      ...(data.length > 0 ? [`data: ${aFew(shownData, MOST_DATA)}`] : []),
      ...deviceLines(sightings, nowMs, detail),
    ]),
  ];
}

function restLines(app: string, groups: readonly Group[], nowMs: number, detail: Detail): string[] {
  if (groups.length === 0) return [];
  const keys = [...new Set(groups.map(({ state }) => quoted(state.key, detail)))];
  const sightings = groups.flatMap((group) => group.sightings);
  return [
    `${printable(app)}, ${aFew(keys)}: ${count(groups.length, "more message")}, which --format html or json lists`,
    ...indented(deviceLines(sightings, nowMs, detail)),
  ];
}

function deviceLines(sightings: readonly Sighting[], nowMs: number, detail: Detail): string[] {
  const devices = [...new Set(sightings.map(({ device }) => device))];
  return titledLines(`${count(devices.length, "device")}, ${describeAge(sightings, nowMs)}`, detail.names(devices));
}

export function describeAge(sightings: readonly Sighting[], nowMs: number): string {
  const times = sightings.flatMap(({ state, device }) => state.at ?? device.reportedAt ?? []).sort();
  // A device's clock may be ahead.
  const [newest, oldest] = [times.at(-1), times[0]].map(
    (time) => time && describeDuration(Math.max(0, nowMs - Date.parse(time)), 1),
  );
  if (newest === undefined) return "at an unknown time";
  return newest === oldest ? `${newest} ago` : `${newest} to ${oldest} ago`;
}

function quoted(text: string, { textLength }: Detail): string {
  return quote(shortened(text, textLength));
}
