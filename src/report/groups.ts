import type { Change, FieldChange, LayerBehind } from "../model/report.js";
import { cached, groupBy } from "../util/collections.js";
import { aFew, count, digits, printable } from "../util/text.js";
import { fieldLines } from "./fields.js";
import type { Line, Sign } from "./lines.js";

/** Changes that differ only in whom they reach. */
export interface Group {
  readonly isRemoval: boolean;
  readonly losesApps: boolean;
  readonly isRecord: boolean;
  readonly size: number;
  /** It holds none of the user's text, so it needs no escaping. */
  readonly summary: string;
  readonly lines: readonly Line[];
}

const ACTIONS: Record<Change["action"], { sign: Sign; verb: string }> = {
  create: { sign: "+", verb: "create" },
  update: { sign: "~", verb: "update" },
  replace: { sign: "±", verb: "replace" },
  delete: { sign: "-", verb: "delete" },
  lockOut: { sign: "-", verb: "lock out" },
  suspend: { sign: "-", verb: "suspend" },
  record: { sign: "=", verb: "record" },
};
const NOUNS = { account: "account", device: "device", directoryUser: "directory user" };
const CAUSES = { manifest: "", drift: " (changed at Google)", enrolled: " (newly enrolled)" };
const NAMES_PER_LINE = 3;

export function verbOf(action: Change["action"]): string {
  return ACTIONS[action].verb;
}

export function labelOf({ account, device, androidId }: Pick<Change, "account" | "device" | "androidId">): string {
  return printable(androidId === undefined ? account : `${account}/${device ?? androidId}`);
}

/** Removals come first, and each of them is named. */
export function groupChanges(changes: readonly Change[]): Group[] {
  // Many changes share one list of fields, which is then serialised only once.
  const serialised = new Map<readonly FieldChange[], string>();
  const groups = groupBy(changes, (change) => {
    const fields = cached(serialised, change.fields, () => JSON.stringify(change.fields));
    const removedAccount = change.removal && change.kind !== "device" ? [change.account, change.userId] : [];
    return JSON.stringify([change.kind, change.action, change.cause, change.note, removedAccount]) + fields;
  });
  return [...groups.values()].flatMap(toGroup).sort((a, b) => rankOf(a) - rankOf(b));
}

function rankOf({ isRemoval, isRecord }: Group): number {
  if (isRemoval) return 0;
  return isRecord ? 2 : 1;
}

function toGroup(changes: readonly Change[]): Group[] {
  const [first] = changes;
  if (!first) return [];
  const { sign, verb } = ACTIONS[first.action];
  const summary = `${verb} ${count(changes.length, NOUNS[first.kind])}${CAUSES[first.cause]}`;
  const title = changes.length > 1 ? summary : `${verb} ${NOUNS[first.kind]} ${labelOf(first)}${CAUSES[first.cause]}`;
  const remark = (text: string, sign: Sign = " "): Line => ({ sign, depth: 1, text });
  const lines: Line[] = [
    { sign, depth: 0, text: [title, ...setsBehind(changes)].join(", ") },
    ...(changes.length > 1 ? namesOf(changes, first).map((names) => remark(names)) : []),
    ...assignmentMoves(changes).map((text) => remark(text)),
    ...fieldLines(first.fields),
    ...(first.note ? [remark(printable(first.note))] : []),
    ...consequences(first, changes.length).map((text) => remark(printable(text), "!")),
  ];
  return [
    {
      isRemoval: first.removal === true,
      losesApps: first.losesApps !== undefined,
      isRecord: first.action === "record",
      size: changes.length,
      summary,
      lines,
    },
  ];
}

/** Such as "product set till" and "assignment pilot". */
function setsBehind(changes: readonly Change[]): string[] {
  const layers = changes.flatMap(
    ({ behind, productSet }): readonly Partial<LayerBehind>[] => behind ?? [{ productSet }],
  );
  const assigned = layers.filter(({ move }) => move === undefined).map(({ assignment }) => assignment);
  return [
    ...named(
      "product set",
      layers.map(({ productSet }) => productSet),
    ),
    ...named("assignment", assigned),
  ];
}

export function named(noun: string, names: readonly (string | undefined)[]): string[] {
  const distinct = [...new Set(names)]
    .filter((name) => name !== undefined)
    .sort()
    .map(printable);
  return distinct.length === 0 ? [] : [`${noun}${distinct.length > 1 ? "s" : ""} ${aFew(distinct)}`];
}

function assignmentMoves(changes: readonly Change[]): string[] {
  const moves = changes.flatMap(({ behind = [] }) => behind).filter(({ move, assignment }) => move && assignment);
  return [...groupBy(moves, ({ move, assignment }) => `${move} the assignment ${printable(assignment ?? "")}`)].map(
    ([text, all]) => (all.length === changes.length ? text : `${text}: ${digits(all.length)} of them`),
  );
}

function namesOf(changes: readonly Change[], first: Change): string[] {
  const names = changes.map(labelOf);
  if (!first.removal) return [aFew(names, first.kind === "device" ? 3 : 8)];
  const lines: string[] = [];
  for (let from = 0; from < names.length; from += NAMES_PER_LINE) {
    lines.push(names.slice(from, from + NAMES_PER_LINE).join(", "));
  }
  return lines;
}

function consequences({ action, devices = [], losesApps = [], fields }: Change, size: number): string[] {
  const lose = size === 1 ? "This device loses" : `${count(size, "device")} lose`;
  if (devices.length > 0)
    return [`This cuts ${count(devices.length, "device")} off from work apps: ${devices.join(", ")}`];
  if (action === "lockOut")
    return [`Not declared under ${size === 1 ? "its" : "their"} account. ${lose} all apps in Play; nothing is wiped.`];
  const uninstalled = fields.filter(({ path }) => path[0] === "uninstall").map(({ path }) => path[1]);
  return losesApps.map((name) => {
    if (name === "*") return `${lose} the rest of the public store.`;
    return `${lose} ${name}: ${uninstalled.includes(name) ? "it is uninstalled." : "it stays installed, but gets no more updates."}`;
  });
}
