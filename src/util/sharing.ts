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
  /** Numbers and the like, and by their identity the objects that have been given out. */
  readonly #others = new Map<unknown, Seen>();
  readonly #byHash = new Map<number, Seen[]>();
  #count = 0;
  #last?: Seen;

  /** Equal data, in which each piece that was seen before is that very piece. Neither may be changed afterwards. */
  share<Data>(data: Data): Data;
  share(data: unknown): unknown {
    this.#last = this.#find(data, this.#last);
    return this.#last.value;
  }

  /** `likely` is what the last data had in this place. It is mostly the same, and then nothing has to be looked up. */
  #find(value: unknown, likely: Seen | undefined): Seen {
    if (likely && likely.value === value) return likely;
    if (typeof value === "string") return cached(this.#texts, value, () => this.#newSeen(value));
    if (typeof value !== "object" || value === null) return cached(this.#others, value, () => this.#newSeen(value));
    const givenOut = this.#others.get(value);
    if (givenOut) return givenOut;

    const inside = this.#findInside(value, likely?.inside ?? []);
    if (likely && isAlike(likely, value, inside)) return likely;
    const candidates = cached(this.#byHash, hashOf(inside), () => []);
    const equal = candidates.find((candidate) => isAlike(candidate, value, inside));
    if (equal) return equal;
    const seen = this.#newSeen(madeOf(value, inside), inside);
    candidates.push(seen);
    this.#others.set(seen.value, seen);
    return seen;
  }

  #findInside(value: object, likely: readonly Seen[]): Seen[] {
    if (Array.isArray(value)) return value.map((item, index) => this.#find(item, likely[index]));
    const inside: Seen[] = [];
    if (!isRecord(value)) return inside;
    for (const key in value) {
      const at = inside.length;
      inside.push(this.#find(key, likely[at]), this.#find(value[key], likely[at + 1]));
    }
    return inside;
  }

  #newSeen(value: unknown, inside?: readonly Seen[]): Seen {
    this.#count += 1;
    return { value, id: this.#count, inside };
  }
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
