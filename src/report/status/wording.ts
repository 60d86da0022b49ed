// What every format says about a status. Titles and notes are emmctl's own words, and need no escaping.

import type { DeviceName, ReportedState, Status } from "../../model/status.js";
import { count, digits } from "../../util/text.js";
import type { Sighting } from "./states.js";

export interface Heading {
  readonly title: string;
  readonly note?: string;
}

export const TABLES = {
  assignments: {
    title: "By assignment",
    note: "as a gate counts: a report from before a device's last policy change is unknown",
  },
  apps: { title: "By app", note: "only some apps report, and one that has sent nothing is unknown" },
};

export function outcomeOf({ devices, counts, filter }: Status): string {
  if (devices.length === 0) return `Status: no enrolled device${filter ? " matches" : ""}.`;
  const { ok, failing, unknown } = counts;
  const whose = filter?.app === undefined ? "Status of" : "Status of this app on";
  return `${whose} ${count(devices.length, "device")}: ${digits(ok)} ok, ${digits(failing)} failing, ${digits(unknown)} unknown.`;
}

export function hiddenNotes({ devices, filter }: Status): string[] {
  const isShown = (state: ReportedState): boolean => filter !== undefined || state.severity === "error";
  if (!devices.some(({ states }) => states.some((state) => state.hidden && isShown(state)))) return [];
  return [
    "A hidden message may hold a secret that cannot be masked. The app's `$env` variable is unset, or the device may " +
      "have another value, or the message is older than the device's policy.",
  ];
}

/** The states that are no errors are shown only under a filter. */
export function stateLists({ devices, filter }: Status): (Heading & { isAlarming?: true; sightings: Sighting[] })[] {
  const all = devices.flatMap((device) => device.states.map((state) => ({ device, state })));
  return [
    {
      title: "Errors",
      isAlarming: true,
      sightings: all.filter(({ state }) => state.severity === "error" && !state.earlier),
    },
    {
      title: "Earlier errors",
      note: "not counted: the device has since reported on a newer policy, lost the app, or turned reports off",
      sightings: all.filter(({ state }) => state.earlier),
    },
    { title: "Other states", sightings: filter ? all.filter(({ state }) => state.severity === "info") : [] },
  ];
}

/** The devices that have said nothing, by the reason. */
export function quietLists(status: Status): (Heading & { devices: readonly DeviceName[] })[] {
  return [
    { title: "Silent", note: "no report since the last policy change", devices: status.silent },
    { title: "Reports off", note: "a product set turns them on with `reports: true`", devices: status.reportsOff },
    { title: "No longer listed by Play", note: "the store still has them", devices: status.unlisted },
  ];
}
