// A *slot* is a value of one device's configuration that a roster's cell could hold. Policies that are the same but for
// their slots share a product set, and a slot whose value differs among them becomes a column.

import { fitsInCell } from "../../manifest/csv/table.js";
import type { Policy, Variable } from "../../model/policy.js";
import { type ConfigPath, isInt32 } from "../../policy/config.js";
import { type Place, placeOf, valuesInAll } from "../../policy/places.js";
import { cached } from "../../util/collections.js";
import { compareText } from "../../util/text.js";
import { TextMap } from "../../util/text-map.js";

export type PlainValue = string | number | boolean;

export class Slot {
  /** The same in every policy that has this key, and at this position of a list. */
  readonly id: string;
  readonly place: Place;

  constructor(
    readonly value: PlainValue,
    app: string,
    path: ConfigPath,
  ) {
    this.id = JSON.stringify([app, ...path]);
    this.place = placeOf(app, path);
  }

  static canHold(value: PlainValue): boolean {
    if (typeof value === "string") return fitsInCell(value);
    return typeof value === "boolean" || isInt32(value);
  }

  get cell(): string {
    return String(this.value);
  }

  get as(): Variable["as"] {
    if (typeof this.value === "string") return undefined;
    return typeof this.value === "number" ? "integer" : "boolean";
  }
}

/** `part` is a description of a policy, or a part of one. */
export function slotsIn(part: unknown): Slot[] {
  if (part instanceof Slot) return [part];
  return part instanceof Map || Array.isArray(part) ? [...part.values()].flatMap(slotsIn) : [];
}

export function replaceSlots(part: unknown, replace: (slot: Slot) => unknown): unknown {
  if (part instanceof Slot) return replace(part);
  if (part instanceof Map) return new Map([...part].map(([key, value]) => [key, replaceSlots(value, replace)]));
  return Array.isArray(part) ? part.map((item) => replaceSlots(item, replace)) : part;
}

/** What the whole fleet has at each key, which lets more policies line up slot by slot. */
export class FleetValues {
  readonly #zeros = new Map<string, 0 | false>();
  readonly #itemCounts = new Map<string, TextMap<number>>();
  readonly #slots = new TextMap<Slot>();

  constructor(policies: readonly Policy[]) {
    for (const { place, value } of valuesInAll(policies)) {
      if (typeof value === "number") this.#zeros.set(place.id, 0);
      if (typeof value === "boolean") this.#zeros.set(place.id, false);
      if (!Array.isArray(value)) continue;
      const counts = cached(this.#itemCounts, place.id, () => new TextMap<number>());
      for (const item of value) counts.set(item, (counts.get(item) ?? 0) + 1);
    }
  }

  /** One object for all the devices that have this value here. */
  slotOf(value: PlainValue, app: string, path: ConfigPath): Slot {
    return cached(this.#slots, JSON.stringify([value, app, path]), () => new Slot(value, app, path));
  }

  /** Play may return a false or a zero as no value. The other devices tell which it is. */
  zeroAt(place: Place): 0 | false | undefined {
    return this.#zeros.get(place.id);
  }

  /** A list has no order, so the items that many devices share can go first. */
  commonestFirst(items: readonly string[], place: Place): string[] {
    const countOf = (item: string): number => this.#itemCounts.get(place.id)?.get(item) ?? 0;
    return items.toSorted((a, b) => countOf(b) - countOf(a) || compareText(a, b));
  }
}
