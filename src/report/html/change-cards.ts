// The changes of a report as cards. Each group is one card, unless many groups differ only in their values, as when
// every new account has a display name of its own. Those share a card, which gives each one's values beside its name.

import { SET_SEPARATOR } from "../../model/layers.js";
import type { Change } from "../../model/report.js";
import { capitalised, count, printable } from "../../util/text.js";
import type { NonEmpty } from "../../util/text-map.js";
import { type Alike, arrange } from "../changes/arrange.js";
import { type Group, groupOf, inReadingOrder } from "../changes/groups.js";
import { MOST_APART, Variants } from "../changes/values.js";
import type { Telling, Weight } from "../changes/wording.js";
import { remark } from "../lines.js";
import { phraseOf } from "../names.js";
import { type Card, type Row, toneOf } from "./cards.js";

export interface ChangeCard extends Card {
  readonly weight: Weight;
  readonly counted: number;
}

export function changeCards(changes: readonly Change[], telling: Telling): ChangeCard[] {
  const cards = arrange(changes, telling).byShape.flatMap((similar) => {
    if (similar.length > MOST_APART) return sharedCard(similar, telling);
    return similar.flatMap((alike) => toCard(groupOf(alike, telling), alike.map(rowOf)));
  });
  return inReadingOrder(cards);
}

function sharedCard(similar: NonEmpty<Alike>, telling: Telling): ChangeCard[] {
  const changes = similar.flat();
  const variants = new Variants(similar.map(([{ fields }]) => fields));
  const rows = similar.flatMap((alike) => {
    const lines = variants.ownLines(alike[0].fields);
    return alike.map((change): Row => ({ ...rowOf(change), lines: lines.length > 0 ? lines : undefined }));
  });
  const group = groupOf(changes, telling, { ...similar[0][0], fields: variants.common, devices: undefined });
  const cutOff = changes.reduce((sum, { devices = [] }) => sum + devices.length, 0);
  const total = cutOff > 0 ? [remark(`This cuts ${count(cutOff, "device")} off from work apps.`, "!")] : [];
  return toCard(group && { ...group, details: [...group.details, ...total] }, rows);
}

function toCard(group: Group | undefined, rows: readonly Row[]): ChangeCard[] {
  if (!group) return [];
  const { sign, title, sources, weight, counted, alarm, apps, details } = group;
  return [
    {
      tone: toneOf(sign),
      title: [capitalised(title), ...sources.map(phraseOf)].join(", "),
      weight,
      counted,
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
