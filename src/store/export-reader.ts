// Reads a state export of any format and size, and checks all of it before the store is touched. The file is read once,
// since it may be a pipe.

import { deflateRawSync, inflateRawSync } from "node:zlib";
import * as S from "@effect/schema/Schema";
import type { AccountEvent, EventRow, HistoryRow } from "../model/history.js";
import { PolicySchema } from "../model/policy.js";
import { policyHashesOf } from "../policy/assignment.js";
import { secretKeysOf } from "../policy/places.js";
import { damaged, decodeOr, readJsonFile } from "../util/json-file.js";
import { partsNamedIn, Unpacker } from "../util/parts.js";
import type { Dump } from "./dump.js";
import { ChangeRowSchema, Format1, Format2, Format3, PolicyRowSchema } from "./export-schema.js";
import { EXPORT_KIND } from "./export-writer.js";
import { Repacker } from "./parts.js";
import { rebuildHolders } from "./rebuild.js";
import type { PolicyRow } from "./tables.js";

type Refuse = (where: string) => never;

export function readStateFile(path: string): Dump & { readonly enterprise: string } {
  const refuse: Refuse = (where) => {
    throw damaged(path, EXPORT_KIND, `it is damaged at ${where}`);
  };
  const bulk = new BulkRows();
  const data = readJsonFile(path, EXPORT_KIND, (item, key) => bulk.take(item, key));
  // Only now, since a file of another kind or format has its own message.
  if (bulk.firstDamage !== undefined) refuse(bulk.firstDamage);

  const added =
    data.format === 3 ? decodeOr(Format3.pick("secretKeys", "secretValues", "parts"), data, refuse) : undefined;
  const bodies = new Map([...(added?.parts ?? []), ...bulk.repacker.newParts].map(({ name, body }) => [name, body]));
  const unpacker = new Unpacker(bodies, () => refuse("parts"));
  for (const name of bulk.partsInHistory) unpacker.unpack({ $part: name });
  const policies = bulk.policies.map(({ body }, index) =>
    decodeOr(PolicySchema, unpacker.unpack(JSON.parse(body)), () => refuse(`policies.${index}.body`)),
  );
  const state =
    data.format === 1
      ? upgraded(decodeOr(Format1, data, refuse), eventsIn(bulk.changes, unpacker))
      : decodeOr(Format2, data, refuse);
  const hashes = new Set(bulk.policies.map(({ hash }) => hash));
  const inUse = state.accounts.flatMap(({ declaration }) => policyHashesOf(declaration));
  if (!inUse.every((hash) => hashes.has(hash))) refuse("policies");
  return {
    ...state,
    secretKeys: [...(added?.secretKeys ?? []), ...secretKeysOf(policies)],
    secretValues: added?.secretValues ?? [],
    policies: [bulk.policies],
    runs: [state.runs],
    changes: bulk.changes,
    parts: [[...bodies].map(([name, body]) => ({ name, body }))],
  };
}

function upgraded(old: typeof Format1.Type, changes: readonly EventRow[]): typeof Format2.Type {
  const accounts = old.accounts.map((row) => ({ ...row, sourceIds: [], renewedFrom: [] }));
  return {
    ...old,
    settings: { ...old.settings, asksDirectory: null, assignments: null },
    ...rebuildHolders({ accounts, revocations: old.revocations, changes }),
  };
}

function eventsIn(history: CompressedHistory, unpacker: Unpacker): EventRow[] {
  return [...history]
    .flat()
    .map(({ detail, ...row }) => ({ ...row, event: unpacker.unpack<AccountEvent>(JSON.parse(detail)) }));
}

const isPolicyRow = S.is(PolicyRowSchema);
const isChangeRow = S.is(ChangeRowSchema);

/** Takes the policies and the history as they are read. Up to format 2, they may be a hundred times their packed size. */
class BulkRows {
  readonly repacker = new Repacker();
  readonly policies: PolicyRow[] = [];
  readonly changes = new CompressedHistory();
  readonly partsInHistory = new Set<string>();
  firstDamage?: string;

  /** Returns the rows of the other tables. */
  take(item: unknown, key: string): unknown {
    if (key === "policies") this.#takePolicy(item);
    else if (key === "changes") this.#takeChange(item);
    else return item;
    return undefined;
  }

  #takePolicy(item: unknown): void {
    if (isPolicyRow(item)) this.policies.push(this.repacker.policy(item));
    else this.firstDamage ??= `policies.${this.policies.length}`;
  }

  #takeChange(item: unknown): void {
    if (!isChangeRow(item)) {
      this.firstDamage ??= `changes.${this.changes.length}`;
      return;
    }
    const row = this.repacker.change(item);
    for (const name of partsNamedIn(row.detail)) this.partsInHistory.add(name);
    this.changes.add(row);
  }
}

const ROWS_PER_PAGE = 2000;

/** A large fleet's history has millions of rows a year. Compressed, each takes a few dozen bytes. */
class CompressedHistory {
  length = 0;
  readonly #pages: Buffer[] = [];
  #lastPage: HistoryRow[] = [];

  add(row: HistoryRow): void {
    this.length += 1;
    this.#lastPage.push(row);
    if (this.#lastPage.length < ROWS_PER_PAGE) return;
    this.#pages.push(deflateRawSync(JSON.stringify(this.#lastPage), { level: 1 }));
    this.#lastPage = [];
  }

  *[Symbol.iterator](): Generator<HistoryRow[]> {
    for (const page of this.#pages) yield JSON.parse(inflateRawSync(page).toString());
    yield this.#lastPage;
  }
}
