// The rows of a state export, in each of its formats. Format 3 packs its policies and history, and adds `parts`,
// `secretKeys` and `secretValues`.

import * as S from "@effect/schema/Schema";
import { ACCOUNT_STATUSES, REVOCATION_KINDS } from "../model/applied.js";
import { ACCOUNT_TYPES } from "../model/declared.js";
import {
  AssignmentSchema,
  DeclaredAccountSchema,
  GuardsSchema,
  LayersSchema,
  PartsSchema,
  Texts,
  ValuesSchema,
} from "../model/schemas.js";
import { isRecord, parseJson } from "../util/collections.js";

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
const REVOCATION_1 = { accountKey: S.String, androidId: S.String, wasEnabled: S.Boolean, runId: orNull(S.String) };
const HOLDER_2 = { sourceIds: Texts, renewedFrom: Texts };

const JsonObject = S.String.pipe(S.filter((text) => isRecord(parseJson(text))));

// These two are decoded and taken out row by row as the file is read, which leaves their lists empty.
export const PolicyRowSchema = S.Struct({ hash: S.String, body: JsonObject });
export const ChangeRowSchema = S.Struct({
  runId: TextOrNull,
  at: S.String,
  account: S.String,
  lineage: S.String,
  action: S.String,
  androidId: TextOrNull,
  userId: TextOrNull,
  identifier: TextOrNull,
  detail: JsonObject,
});

const IN_EVERY_FORMAT = {
  enterprise: S.String,
  policies: S.Tuple(),
  changes: S.Tuple(),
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
      uncommittedEdits: S.optionalWith(S.Boolean, { default: () => false }),
      planId: TextOrNull,
      startedAt: S.String,
      skippedGates: S.optionalWith(Texts, { default: () => [] }),
    }),
  ),
};

export const Format1 = S.Struct({
  ...IN_EVERY_FORMAT,
  settings: S.Struct(SETTINGS_1),
  accounts: S.Array(S.Struct(ACCOUNT_1)),
  revocations: S.Array(S.Struct(REVOCATION_1)),
});

export const Format2 = S.Struct({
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

export const Format3 = S.Struct({
  ...Format2.fields,
  secretKeys: S.Array(S.Struct({ app: S.String, keys: Texts, variable: S.String })),
  secretValues: S.Array(
    S.Struct({
      variable: S.String,
      digest: S.String,
      sentAt: S.String,
      spellings: S.Array(S.Tuple(S.Int, S.Int, S.String)),
    }),
  ),
  parts: PartsSchema,
});
