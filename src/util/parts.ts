// Writes large data so that what is the same stands once. Each long piece of its JSON becomes a *part*, named by its
// content, and `{"$part":NAME}` takes its place. A long list is cut into shorter ones, and `{"$join":[…]}` lists those.
// Where a list is cut depends only on the items there, so two lists that differ in one item share their other parts.
//
// Stores and files hold these forms, so they must stay readable. Where the cuts fall may change.

import { createHash } from "node:crypto";
import { crc32 } from "node:zlib";
import { cached, isRecord, parseJson } from "./collections.js";
import { TextMap } from "./text-map.js";

export interface Part {
  readonly name: string;
  /** JSON, which may name other parts. */
  readonly body: string;
}

/** Finds names in JSON, in JavaScript and in Postgres. Inside a value the quotes are escaped, so no value can match. */
export const PART_PATTERN = /\{"\$part":"([\w-]{22})"\}/g;

const LONGEST_INLINE = 256;
const ITEMS_IN_A_PART = { least: 2, usual: 6, most: 64 };

function nameOfPart(body: string): string {
  return createHash("sha256").update(body).digest("base64url").slice(0, 22);
}

export function partsNamedIn(json: string): string[] {
  return [...json.matchAll(PART_PATTERN)].flatMap(([, name]) => name ?? []);
}

interface Packed {
  readonly json: string;
  /** Whether a list is cut after this item. */
  readonly isLast: boolean;
}

/** It remembers what it has packed by identity, so it is quick on data that shares its objects. */
export class Packer {
  /** The parts that it has made. Take out those that have been saved: none comes twice. */
  readonly newParts = new Set<Part>();
  readonly #references = new TextMap<string>();
  readonly #packed = new WeakMap<object, Packed>();

  /** Short data that stands for `data`. No object in `data` may have the key `$part` or `$join`. */
  pack(data: unknown): unknown {
    return JSON.parse(this.#pack(data).json);
  }

  #pack(value: unknown): Packed {
    if (Array.isArray(value))
      return cached(this.#packed, value, () => packed(this.#list(value.map((item) => this.#pack(item)))));
    if (!isRecord(value)) return packed(this.#short(JSON.stringify(value) ?? "null"));
    return cached(this.#packed, value, () => {
      const members = Object.entries(value)
        .filter(([, member]) => member !== undefined)
        .map(([key, member]) => `${JSON.stringify(key)}:${this.#pack(member).json}`);
      return packed(this.#short(`{${members.join(",")}}`));
    });
  }

  #list(items: readonly Packed[]): string {
    const length = items.reduce((sum, { json }) => sum + json.length + 1, 1);
    const pieces = length > LONGEST_INLINE ? cut(items) : [];
    if (pieces.length <= 1) return this.#short(listJson(items));
    const references = pieces.map((piece) => packed(this.#reference(listJson(piece))));
    return this.#reference(`{"$join":${this.#list(references)}}`);
  }

  #short(json: string): string {
    return json.length > LONGEST_INLINE ? this.#reference(json) : json;
  }

  #reference(body: string): string {
    return cached(this.#references, body, () => {
      const name = nameOfPart(body);
      this.newParts.add({ name, body });
      return `{"$part":"${name}"}`;
    });
  }
}

function packed(json: string): Packed {
  return { json, isLast: crc32(json) % ITEMS_IN_A_PART.usual === 0 };
}

function listJson(items: readonly Packed[]): string {
  return `[${items.map(({ json }) => json).join(",")}]`;
}

function cut(items: readonly Packed[]): Packed[][] {
  const pieces: Packed[][] = [];
  let piece: Packed[] = [];
  for (const item of items) {
    piece.push(item);
    if (piece.length < (item.isLast ? ITEMS_IN_A_PART.least : ITEMS_IN_A_PART.most)) continue;
    pieces.push(piece);
    piece = [];
  }
  return piece.length > 0 ? [...pieces, piece] : pieces;
}

/** Each part is unpacked once, so all that names it shares one object. */
export class Unpacker {
  readonly #unpacked = new Map<string, unknown>();

  /** `refuse` is called where a part is missing, or is not what its name says. */
  constructor(
    private readonly bodies: ReadonlyMap<string, string>,
    private readonly refuse: () => never,
  ) {}

  /** Data that was never packed comes back as it is. */
  unpack<Data = unknown>(data: unknown): Data;
  unpack(data: unknown): unknown {
    if (Array.isArray(data)) return this.#list(data);
    if (!isRecord(data)) return data;
    if (typeof data.$part === "string") return this.#part(data.$part);
    if ("$join" in data) return this.#joined(this.unpack(data.$join));
    const members = Object.entries(data).map(([key, member]) => [key, this.unpack(member)] as const);
    return members.every(([key, member]) => member === data[key]) ? data : Object.fromEntries(members);
  }

  #list(packedItems: readonly unknown[]): readonly unknown[] {
    const items = packedItems.map((item) => this.unpack(item));
    return items.every((item, index) => item === packedItems[index]) ? packedItems : items;
  }

  #joined(pieces: unknown): unknown[] {
    return Array.isArray(pieces) ? pieces.flat() : this.refuse();
  }

  #part(name: string): unknown {
    return cached(this.#unpacked, name, () => {
      const body = this.bodies.get(name);
      const data = body !== undefined && nameOfPart(body) === name ? parseJson(body) : undefined;
      return data === undefined ? this.refuse() : this.unpack(data);
    });
  }
}
