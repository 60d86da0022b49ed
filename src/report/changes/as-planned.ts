import type { Change } from "../../model/report.js";
import { count, printable } from "../../util/text.js";
import { remark, type Sign } from "../lines.js";
import { fieldLines } from "./fields.js";
import type { Telling, Weight, Wording } from "./wording.js";

const ACTIONS: Record<Change["action"], { sign: Sign; verb: string }> = {
  create: { sign: "+", verb: "create" },
  update: { sign: "~", verb: "update" },
  replace: { sign: "±", verb: "replace" },
  delete: { sign: "-", verb: "delete" },
  lockOut: { sign: "-", verb: "lock out" },
  suspend: { sign: "-", verb: "suspend" },
  record: { sign: "=", verb: "record" },
};
const CAUSES = { manifest: "", drift: " (changed at Google)", enrolled: " (newly enrolled)" };

/** Tells what an apply will do. */
export const AS_PLANNED: Telling = {
  reduce: (change) => change,
  word,
  nouns: { change: "change", removal: "removal" },
};

export function verbOf(action: Change["action"]): string {
  return ACTIONS[action].verb;
}

function word(change: Change, size: number): Wording {
  const { sign, verb } = ACTIONS[change.action];
  return {
    sign,
    weight: weightOf(change),
    headline: (who) => `${verb} ${who}${CAUSES[change.cause]}`,
    alarm: change.losesApps && "taking apps away",
    details: [
      ...fieldLines(change.fields),
      ...(change.note ? [remark(printable(change.note))] : []),
      ...consequences(change, size).map((text) => remark(printable(text), "!")),
    ],
  };
}

function weightOf({ removal, losesApps, action }: Change): Weight {
  if (removal) return "removal";
  if (losesApps) return "losesApps";
  return action === "record" ? "record" : "change";
}

function consequences({ action, revoked, devices = [], losesApps = [], fields }: Change, size: number): string[] {
  const lose = size === 1 ? "This device loses" : `${count(size, "device")} lose`;
  if (devices.length > 0)
    return [`This cuts ${count(devices.length, "device")} off from work apps: ${devices.join(", ")}`];
  // The note of a revoked one says why.
  const why = revoked ? "" : `Not declared under ${size === 1 ? "its" : "their"} account. `;
  if (action === "lockOut") return [`${why}${lose} all apps in Play; nothing is wiped.`];
  const uninstalled = fields.filter(({ path }) => path[0] === "uninstall").map(({ path }) => path[1]);
  return losesApps.map((name) => {
    if (name === "*") return `${lose} the rest of the public store.`;
    return `${lose} ${name}: ${uninstalled.includes(name) ? "it is uninstalled." : "it stays installed, but gets no more updates."}`;
  });
}
