// V8 hashes a text of 16,384 characters or more by its length alone. So a plain `Map` or `Set` compares each such key
// with every other of its length, which takes minutes for a fleet. Use these wherever a key may hold a user's value.

import { createHash } from "node:crypto";
import { cached } from "./collections.js";

const LONGEST_PLAIN_KEY = 16_000;

export class TextMap<Value> {
  readonly #values = new Map<string | symbol, Value>();
  /** By digest, what stands in for each long key. */
  readonly #standIns = new Map<string, symbol>();

  get(text: string): Value | undefined {
    return this.#values.get(this.#keyOf(text));
  }

  set(text: string, value: Value): void {
    this.#values.set(this.#keyOf(text), value);
  }

  get size(): number {
    return this.#values.size;
  }

  values(): IterableIterator<Value> {
    return this.#values.values();
  }

  #keyOf(text: string): string | symbol {
    if (text.length <= LONGEST_PLAIN_KEY) return text;
    // As UTF-8, all halves of characters would be alike.
    const digest = createHash("sha256").update(text, "utf16le").digest("base64");
    return cached(this.#standIns, digest, () => Symbol());
  }
}

export type NonEmpty<Item> = [Item, ...Item[]];

/** The groups come in the order of their first items. */
export function groupByText<Item>(items: Iterable<Item>, textOf: (item: Item) => string): NonEmpty<Item>[] {
  const groups = new TextMap<NonEmpty<Item>>();
  for (const item of items) {
    const text = textOf(item);
    const group = groups.get(text);
    if (group) group.push(item);
    else groups.set(text, [item]);
  }
  return [...groups.values()];
}

export function distinctTexts(texts: Iterable<string>): string[] {
  return groupByText(texts, (text) => text).map(([text]) => text);
}
