// A policy and the fields of a change are stored packed (see `util/parts.ts`), and name rows of the table `parts`.
// Releases up to 0.2.0 stored them whole. Those rows stay as they are, and read the same.

import type { HistoryRow } from "../model/history.js";
import { isRecord } from "../util/collections.js";
import { EmmctlError } from "../util/errors.js";
import { Packer, partsNamedIn, Unpacker } from "../util/parts.js";
import { Sharing } from "../util/sharing.js";
import type { Queries } from "./database.js";
import { PARTS, type PolicyRow } from "./tables.js";

/** Parses stored JSON, packed or whole, so that what is the same is one object. */
export class StoredJson {
  readonly #bodies = new Map<string, string>();
  readonly #unpacker = new Unpacker(this.#bodies, refuseDamagedStore);
  readonly #sharing = new Sharing();

  constructor(
    private readonly queries: Queries,
    private readonly enterprise: string,
  ) {}

  /** Reads the parts that these texts name, and those that the parts name. */
  async fetchPartsOf(texts: readonly string[]): Promise<void> {
    const missing = [...new Set(texts.flatMap(partsNamedIn))].filter((name) => !this.#bodies.has(name));
    if (missing.length === 0) return;
    const parts = await PARTS.select(this.queries, this.enterprise, "and name = any($2::text[])", [missing]);
    for (const { name, body } of parts) this.#bodies.set(name, body);
    await this.fetchPartsOf(parts.map(({ body }) => body));
  }

  /** Its parts must have been fetched. */
  parse<Value>(text: string): Value;
  parse(text: string): unknown {
    const data: unknown = JSON.parse(text);
    return partsNamedIn(text).length > 0 ? this.#unpacker.unpack(data) : this.#sharing.share(data);
  }
}

function refuseDamagedStore(): never {
  throw new EmmctlError(
    "store",
    "The store is damaged: a row of its table `parts` is missing or changed. Restore the last `state export` into another store.",
  );
}

/** A packed row is shorter than this, and remembering millions of those would fill the memory. */
const LONGEST_LEFT_ALONE = 1000;

/** Packs the rows that were stored whole, on their way into or out of an export. Other rows stay as they are. */
export class Repacker {
  readonly #packer = new Packer();
  readonly #sharing = new Sharing();
  readonly newParts = this.#packer.newParts;

  policy(row: PolicyRow): PolicyRow {
    if (row.body.length <= LONGEST_LEFT_ALONE) return row;
    return { ...row, body: JSON.stringify(this.#pack(JSON.parse(row.body))) };
  }

  change(row: HistoryRow): HistoryRow {
    const event: unknown = row.detail.length > LONGEST_LEFT_ALONE ? JSON.parse(row.detail) : undefined;
    return isRecord(event) ? { ...row, detail: JSON.stringify({ ...event, fields: this.#pack(event.fields) }) } : row;
  }

  #pack(data: unknown): unknown {
    return this.#packer.pack(this.#sharing.share(data));
  }
}
