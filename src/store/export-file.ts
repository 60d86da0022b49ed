import * as S from "@effect/schema/Schema";
import { ACCOUNT_STATUSES, REVOCATION_KINDS } from "../model/applied.js";
import { ACCOUNT_TYPES } from "../model/declared.js";
import { PolicySchema } from "../model/policy.js";
import {
  AssignmentSchema,
  DeclaredAccountSchema,
  GuardsSchema,
  LayersSchema,
  Texts,
  ValuesSchema,
} from "../model/schemas.js";
import { policyHashesOf } from "../policy/assignment.js";
import { isRecord, parseJson } from "../util/collections.js";
import { damaged, decodeOr, type FileKind, readJsonFile } from "../util/json-file.js";
import { printableLines } from "../util/text.js";
import { rebuildHolders } from "./rebuild.js";
import type { Dump } from "./store.js";

const KIND: FileKind = {
  kind: "emmctl-state",
  format: 2,
  noun: "state export",
  remedy: "Use a whole file from `emmctl state export`.",
};
const TextOrNull = S.NullOr(S.String);

/** For a key that an earlier export lacks. */
const orNull = <A>(schema: S.Schema<A>) => S.optionalWith(S.NullOr(schema), { default: () => null });

const SETTINGS_1 = {
  standIn: S.Boolean,
  saltDigest: S.String,
  digestKey: S.String,
  revision: TextOrNull,
  guards: S.NullOr(GuardsSchema),
};
const HOLDER_1 = {
  key: S.String,
  lineage: S.String,
  name: S.String,
  formerNames: Texts,
  type: S.Literal(...ACCOUNT_TYPES),
  userId: TextOrNull,
  generation: S.Int,
  declaredGeneration: S.Int,
  email: TextOrNull,
  directoryId: TextOrNull,
};
const ACCOUNT_1 = {
  ...HOLDER_1,
  status: S.Literal(...ACCOUNT_STATUSES),
  identifier: TextOrNull,
  displayName: TextOrNull,
  protect: S.Boolean,
  pin: TextOrNull,
  seenDeclared: S.Boolean,
  declaration: S.NullOr(DeclaredAccountSchema),
  insertedAt: TextOrNull,
  createdByUs: S.Boolean,
  suspendedByUs: S.Boolean,
  passwordDigest: TextOrNull,
};
const REVOCATION_1 = { accountKey: S.String, androidId: S.String, wasEnabled: S.Boolean };
const HOLDER_2 = { sourceIds: Texts, renewedFrom: Texts };

const IN_EVERY_FORMAT = {
  enterprise: S.String,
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
      layers: orNull(LayersSchema),
      policyValues: orNull(ValuesSchema),
      policyChangedAt: orNull(S.String),
    }),
  ),
  runs: S.Array(
    S.Struct({
      id: S.String,
      command: S.String,
      actor: S.String,
      gitCommit: TextOrNull,
      planId: TextOrNull,
      startedAt: S.String,
      skippedGates: S.optionalWith(Texts, { default: () => [] }),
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
};

const Format1 = S.Struct({
  ...IN_EVERY_FORMAT,
  settings: S.Struct(SETTINGS_1),
  accounts: S.Array(S.Struct(ACCOUNT_1)),
  revocations: S.Array(S.Struct(REVOCATION_1)),
});

type State = Dump & { readonly enterprise: string };

const Format2 = S.Struct({
  ...IN_EVERY_FORMAT,
  settings: S.Struct({
    ...SETTINGS_1,
    asksDirectory: S.NullOr(S.Boolean),
    assignments: orNull(S.Array(AssignmentSchema)),
  }),
  accounts: S.Array(S.Struct({ ...ACCOUNT_1, ...HOLDER_2 })),
  revocations: S.Array(S.Struct({ ...REVOCATION_1, lineage: S.String, kind: S.Literal(...REVOCATION_KINDS) })),
  leavers: S.Array(S.Struct({ ...HOLDER_1, ...HOLDER_2, leftAt: S.String })),
});

function upgraded(old: typeof Format1.Type): State {
  const accounts = old.accounts.map((row) => ({ ...row, sourceIds: [], renewedFrom: [] }));
  return {
    ...old,
    settings: { ...old.settings, asksDirectory: null, assignments: null },
    ...rebuildHolders({ ...old, accounts }),
  };
}

/** A row a line, so that two exports can be compared with `diff`. */
export function formatState(enterprise: string, { settings, ...tables }: Dump): string {
  const head = JSON.stringify({ kind: KIND.kind, format: KIND.format, enterprise, settings }).slice(0, -1);
  const lists = Object.entries(tables).map(
    ([name, rows]) => `"${name}":[\n${rows.map((row) => JSON.stringify(row)).join(",\n")}\n]`,
  );
  return printableLines(`${[head, ...lists].join(",\n")}}\n`);
}

export function readStateFile(path: string): State {
  const refuse = (where: string): never => {
    throw damaged(path, KIND, `it is damaged at ${where}`);
  };
  const data = readJsonFile(path, KIND);
  const state: State = data.format === 1 ? upgraded(decodeOr(Format1, data, refuse)) : decodeOr(Format2, data, refuse);
  const hashes = new Set(state.policies.map((policy) => policy.hash));
  if (!state.accounts.every((account) => policyHashesOf(account.declaration).every((hash) => hashes.has(hash))))
    refuse("policies");
  return state;
}
