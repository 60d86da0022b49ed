// Holds equal data once. Ten thousand policies that differ in one value then take little more room than one, and
// whatever is worked out from a piece of them can be remembered under that piece's identity.

import { cached, isRecord } from "./collections.js";
import { TextMap } from "./text-map.js";

/** A value that has been seen. `inside` are a list's items, or an object's keys and values in turn. */
interface Seen {
  readonly value: unknown;
  readonly id: number;
  readonly inside?: readonly Seen[];
}

/** It keeps all that it is given, so it should last no longer than that data. */
export class Sharing {
  readonly #texts = new TextMap<Seen>();
  readonly #otherScalars = new Map<unknown, Seen>();
  /** All that it has given out, and the lists that it was given. Those may come again, and need no second walk. */
  readonly #byIdentity = new WeakMap<object, Seen>();
  readonly #byHash = new Map<number, Seen[]>();
  #count = 0;
  #last?: Seen;

  /** Equal data, in which each piece that was seen before is that very piece. Neither may be changed afterwards. */
  share<Data>(data: Data): Data;
  share(data: unknown): unknown {
    this.#last = this.#find(data, this.#last);
    return this.#last.value;
  }

  /**
   * `likely` is what the last data had in this place. It is mostly the same, and then nothing is looked up or allocated.
   * That is why this method and the next two are plain loops, with no closures.
   */
  #find(value: unknown, likely: Seen | undefined): Seen {
    if (likely && likely.value === value) return likely;
    if (!Array.isArray(value) && !isRecord(value)) return this.#lookUpScalar(value);
    const known = this.#byIdentity.get(value);
    if (known) return known;
    const isSameKind = Array.isArray(likely?.value) === Array.isArray(value);
    const expected = (isSameKind && likely?.inside) || [];
    const inside = Array.isArray(value) ? this.#findItems(value, expected) : this.#findMembers(value, expected);
    const seen = inside === likely?.inside ? likely : this.#lookUp(value, inside);
    if (Array.isArray(value)) this.#byIdentity.set(value, seen);
    return seen;
  }

  /** These two return `expected` itself if that is what they find. */
  #findItems(items: readonly unknown[], expected: readonly Seen[]): readonly Seen[] {
    let found: Seen[] | undefined;
    for (let at = 0; at < items.length; at++) found = added(found, this.#find(items[at], expected[at]), expected, at);
    return found ?? firstOf(expected, items.length);
  }

  #findMembers(members: Record<string, unknown>, expected: readonly Seen[]): readonly Seen[] {
    let found: Seen[] | undefined;
    let at = 0;
    for (const key in members) {
      found = added(found, this.#find(key, expected[at]), expected, at);
      found = added(found, this.#find(members[key], expected[at + 1]), expected, at + 1);
      at += 2;
    }
    return found ?? firstOf(expected, at);
  }

  #lookUpScalar(value: unknown): Seen {
    const make = (): Seen => this.#newSeen(value);
    return typeof value === "string" ? cached(this.#texts, value, make) : cached(this.#otherScalars, value, make);
  }

  #lookUp(value: object, inside: readonly Seen[]): Seen {
    const candidates = cached(this.#byHash, hashOf(inside), () => []);
    const equal = candidates.find((candidate) => isAlike(candidate, value, inside));
    if (equal) return equal;
    const shared = madeOf(value, inside);
    const seen = this.#newSeen(shared, inside);
    candidates.push(seen);
    this.#byIdentity.set(shared, seen);
    return seen;
  }

  #newSeen(value: unknown, inside?: readonly Seen[]): Seen {
    this.#count += 1;
    return { value, id: this.#count, inside };
  }
}

/** Adds `seen` to `found`, which stays undefined for as long as all is as expected. */
function added(found: Seen[] | undefined, seen: Seen, expected: readonly Seen[], at: number): Seen[] | undefined {
  if (!found && seen === expected[at]) return undefined;
  const list = found ?? expected.slice(0, at);
  list.push(seen);
  return list;
}

function firstOf(expected: readonly Seen[], length: number): readonly Seen[] {
  return length === expected.length ? expected : expected.slice(0, length);
}

function isAlike(seen: Seen, value: object, inside: readonly Seen[]): boolean {
  if (seen.inside?.length !== inside.length || Array.isArray(seen.value) !== Array.isArray(value)) return false;
  return seen.inside.every((each, index) => each === inside[index]);
}

/** Of 30 bits, which V8 holds without an allocation. */
function hashOf(inside: readonly Seen[]): number {
  return inside.reduce((hash, { id }) => Math.imul(hash ^ (hash >>> 15) ^ id, 0x9e3779b1), 1) >>> 2;
}

function madeOf(original: object, inside: readonly Seen[]): object {
  if (Array.isArray(original)) return inside.map(({ value }) => value);
  return Object.fromEntries(Object.keys(original).map((key, index) => [key, inside[2 * index + 1]?.value]));
}
