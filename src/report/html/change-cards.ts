// The changes of a report as cards. Each group is one card, unless many groups differ only in their values, as when
// every new account has a display name of its own. Those share a card, which gives each one's values beside its name.

import { SET_SEPARATOR } from "../../model/layers.js";
import type { Change, FieldChange } from "../../model/report.js";
import { cached, groupBy, isSameData } from "../../util/collections.js";
import { capitalised, count, printable } from "../../util/text.js";
import { appsIn, fieldLines } from "../changes/fields.js";
import { type Group, groupOf, inReadingOrder, splitAlike } from "../changes/groups.js";
import type { Telling, Weight } from "../changes/wording.js";
import { remark } from "../lines.js";
import { phraseOf } from "../names.js";
import { type Card, type Row, toneOf } from "./cards.js";

export interface ChangeCard extends Card {
  readonly weight: Weight;
}

const MOST_SEPARATE_CARDS = 5;
const SIDES = ["before", "after"] as const;

export function changeCards(changes: readonly Change[], telling: Telling): ChangeCard[] {
  const cards = splitByShape(changes.map(telling.reduce)).flatMap((similar) => {
    const groups = splitAlike(similar);
    if (groups.length > MOST_SEPARATE_CARDS) return sharedCard(similar, telling);
    return groups.flatMap((alike) => toCard(groupOf(alike, telling), alike.map(rowOf)));
  });
  return inReadingOrder(cards);
}

/** Changes of one shape do the same thing to the same fields. */
function splitByShape(changes: readonly Change[]): Change[][] {
  const shapes = new Map<readonly FieldChange[], string>();
  const byShape = groupBy(changes, ({ kind, action, cause, note, removal, losesApps, fields }) => {
    const shape = cached(shapes, fields, () => JSON.stringify(fields.map(({ path, op }) => [path, op])));
    return JSON.stringify([kind, action, cause, note, removal, losesApps]) + shape;
  });
  return [...byShape.values()];
}

function sharedCard(changes: readonly Change[], telling: Telling): ChangeCard[] {
  const [first] = changes;
  if (!first) return [];
  const fields = first.fields.map((field, index) =>
    commonPartOf(
      field,
      changes.map((change) => change.fields[index]),
    ),
  );
  const varies = (_: FieldChange, index: number): boolean => fields[index] !== first.fields[index];
  const varyingApps = appsIn(first.fields.filter(varies)).length;
  const rows = changes.map((change): Row => {
    const own = change.fields.filter(varies).map((field) => withShortPath(field, varyingApps));
    return { ...rowOf(change), lines: own.length > 0 ? fieldLines(own) : undefined };
  });
  const group = groupOf(changes, telling, { ...first, fields, devices: undefined });
  const cutOff = changes.reduce((sum, { devices = [] }) => sum + devices.length, 0);
  const total = cutOff > 0 ? [remark(`This cuts ${count(cutOff, "device")} off from work apps.`, "!")] : [];
  return toCard(group && { ...group, details: [...group.details, ...total] }, rows);
}

/** The field itself if all have it so. Otherwise a word stands in for each side that differs. */
function commonPartOf(field: FieldChange, all: readonly (FieldChange | undefined)[]): FieldChange {
  const sides = SIDES.filter((side) => all.some((other) => !isSameData(other?.[side], field[side])));
  if (sides.length === 0) return field;
  const standIns = Object.fromEntries(sides.map((side) => [side, "(varies)"]));
  return { ...field, ...standIns, described: [...(field.described ?? []), ...sides] };
}

/** One line a field. The card's diff names the app, so a row does so only if its values are of several. */
function withShortPath(field: FieldChange, apps: number): FieldChange {
  return field.path[0] === "apps" ? { ...field, path: field.path.slice(apps > 1 ? 1 : 2) } : field;
}

function toCard(group: Group | undefined, rows: readonly Row[]): ChangeCard[] {
  if (!group) return [];
  const { sign, title, sources, weight, alarm, apps, details } = group;
  return [
    {
      tone: toneOf(sign),
      title: [capitalised(title), ...sources.map(phraseOf)].join(", "),
      weight,
      alarm,
      apps,
      details,
      rows,
    },
  ];
}

function rowOf(change: Change): Row {
  const { status, productSets, productSet, fields } = change;
  const setOfNewAccount = fields.find(({ path }) => path[0] === "productSet")?.after;
  const sets = productSets?.join(SET_SEPARATOR) ?? productSet ?? setOfNewAccount;
  return {
    subject: change,
    heading: typeof sets === "string" ? setsHeading(sets) : undefined,
    devices: change.devices,
    tag: status === "done" ? undefined : status,
  };
}

export function setsHeading(sets: string): string {
  return `product set${sets.includes(SET_SEPARATOR) ? "s" : ""} ${printable(sets)}`;
}
