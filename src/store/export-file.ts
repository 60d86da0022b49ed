import * as S from "@effect/schema/Schema";
import { ACCOUNT_STATUSES } from "../model/applied.js";
import { ACCOUNT_TYPES } from "../model/declared.js";
import { PolicySchema } from "../model/policy.js";
import { DeclaredAccountSchema, GuardsSchema, Texts } from "../model/schemas.js";
import { policyHashesOf } from "../policy/assignment.js";
import { isRecord, parseJson } from "../util/collections.js";
import { damaged, decodeOr, type FileKind, readJsonFile } from "../util/json-file.js";
import { printableLines } from "../util/text.js";
import type { Dump } from "./store.js";

const KIND: FileKind = {
  kind: "emmctl-state",
  noun: "state export",
  remedy: "Use a whole file from `emmctl state export`.",
};
const TextOrNull = S.NullOr(S.String);

const State: S.Schema<Dump & { readonly enterprise: string }> = S.Struct({
  enterprise: S.String,
  settings: S.Struct({
    standIn: S.Boolean,
    saltDigest: S.String,
    digestKey: S.String,
    revision: TextOrNull,
    guards: S.NullOr(GuardsSchema),
  }),
  accounts: S.Array(
    S.Struct({
      key: S.String,
      lineage: S.String,
      name: S.String,
      formerNames: Texts,
      status: S.Literal(...ACCOUNT_STATUSES),
      type: S.Literal(...ACCOUNT_TYPES),
      identifier: TextOrNull,
      userId: TextOrNull,
      displayName: TextOrNull,
      protect: S.Boolean,
      generation: S.Int,
      declaredGeneration: S.Int,
      pin: TextOrNull,
      seenDeclared: S.Boolean,
      declaration: S.NullOr(DeclaredAccountSchema),
      insertedAt: TextOrNull,
      email: TextOrNull,
      directoryId: TextOrNull,
      createdByUs: S.Boolean,
      suspendedByUs: S.Boolean,
      passwordDigest: TextOrNull,
    }),
  ),
  policies: S.Array(
    S.Struct({ hash: S.String, body: S.String.pipe(S.filter((body) => S.is(PolicySchema)(parseJson(body)))) }),
  ),
  devices: S.Array(
    S.Struct({
      accountKey: S.String,
      androidId: S.String,
      name: TextOrNull,
      productSet: TextOrNull,
      policyHash: TextOrNull,
      digests: S.Array(S.Tuple(S.String, S.String)),
      lockedOut: S.Boolean,
      uninstalled: Texts,
      mayEnable: S.Boolean,
    }),
  ),
  revocations: S.Array(S.Struct({ accountKey: S.String, androidId: S.String, wasEnabled: S.Boolean })),
  runs: S.Array(
    S.Struct({
      id: S.String,
      command: S.String,
      actor: S.String,
      gitCommit: TextOrNull,
      planId: TextOrNull,
      startedAt: S.String,
    }),
  ),
  changes: S.Array(
    S.Struct({
      runId: S.String,
      at: S.String,
      account: S.String,
      lineage: S.String,
      action: S.String,
      androidId: TextOrNull,
      userId: TextOrNull,
      identifier: TextOrNull,
      detail: S.String.pipe(S.filter((detail) => isRecord(parseJson(detail)))),
    }),
  ),
});

/** A row a line, so that two exports can be compared with `diff`. */
export function formatState(enterprise: string, { settings, ...tables }: Dump): string {
  const head = JSON.stringify({ kind: KIND.kind, format: 1, enterprise, settings }).slice(0, -1);
  const lists = Object.entries(tables).map(
    ([name, rows]) => `"${name}":[\n${rows.map((row) => JSON.stringify(row)).join(",\n")}\n]`,
  );
  return printableLines(`${[head, ...lists].join(",\n")}}\n`);
}

export function readStateFile(path: string): Dump & { readonly enterprise: string } {
  const refuse = (where: string): never => {
    throw damaged(path, KIND, `it is damaged at ${where}`);
  };
  const state = decodeOr(State, readJsonFile(path, KIND), refuse);
  const hashes = new Set(state.policies.map((policy) => policy.hash));
  if (!state.accounts.every((account) => policyHashesOf(account.declaration).every((hash) => hashes.has(hash))))
    refuse("policies");
  return state;
}
