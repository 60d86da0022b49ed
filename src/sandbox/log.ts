// The sandbox's file. Each line is one write, with its value packed, or one part that later lines name.

import { appendFileSync, closeSync, existsSync, openSync } from "node:fs";
import { parseJson } from "../util/collections.js";
import { EmmctlError } from "../util/errors.js";
import { readPieces, writeWhole } from "../util/files.js";
import { Packer, Unpacker } from "../util/parts.js";
import { gathered } from "../util/pieces.js";

/** A value of null deletes. */
export type Entry = readonly [table: string, key: string, value: unknown];

const PARTS = "parts";

/** It passes over a line that a crash cut short. */
export function* readLog(path: string): Generator<Entry> {
  if (!existsSync(path)) return;
  const bodies = new Map<string, string>();
  const unpacker = new Unpacker(bodies, () => {
    throw new EmmctlError("sandbox", `${path} is damaged. Empty the sandbox with \`emmctl sandbox reset\`.`);
  });
  for (const line of linesOf(path)) {
    const entry = parseJson(line);
    if (!Array.isArray(entry)) continue;
    const [table, key, value] = entry;
    if (table === PARTS) bodies.set(String(key), String(value));
    else yield [String(table), String(key), unpacker.unpack(value)];
  }
}

function* linesOf(path: string): Generator<string> {
  let begun = "";
  for (const piece of readPieces(path)) {
    const lines = (begun + piece).split("\n");
    begun = lines.pop() ?? "";
    yield* lines;
  }
  yield begun;
}

export class Log {
  readonly #packer = new Packer();
  #file?: number;

  /** Writes the file anew, with only these entries. */
  constructor(path: string, entries: readonly Entry[]) {
    writeWhole(path, gathered(entries.map((entry) => this.#linesFor(entry))));
    this.#file = openSync(path, "a");
  }

  append(entry: Entry): void {
    if (this.#file !== undefined) appendFileSync(this.#file, this.#linesFor(entry));
  }

  close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
  }

  #linesFor([table, key, value]: Entry): string {
    const packed = this.#packer.pack(value);
    const parts = [...this.#packer.newParts].map(({ name, body }): Entry => [PARTS, name, body]);
    this.#packer.newParts.clear();
    return [...parts, [table, key, packed]].map((entry) => `${JSON.stringify(entry)}\n`).join("");
  }
}
