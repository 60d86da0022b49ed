// A saved plan: the report that was reviewed, the declared state that it came from (under the key `desired`), and its
// *basis*, which is all else that it depended on. It holds no steps. An apply plans from it again, and makes only the
// changes that come out as they were reviewed, so a file cannot do anything other than what it shows.

import * as S from "@effect/schema/Schema";
import { PolicySchema } from "../model/policy.js";
import {
  AssignmentSchema,
  DeclaredAccountSchema,
  EnterpriseId,
  GuardsSchema,
  ProductSetRefSchema,
  Texts,
} from "../model/schemas.js";
import { ReportSchema } from "../report/schema.js";
import { writeWhole } from "../util/files.js";
import { sha256 } from "../util/hash.js";
import { damaged, decodeOr, type FileKind, readJsonFile } from "../util/json-file.js";

const KIND: FileKind = {
  kind: "emmctl-plan",
  format: 1,
  noun: "plan file",
  remedy: "Make a new one with `emmctl plan --out FILE`.",
};

const Content = S.Struct({
  plan: ReportSchema,
  basis: S.Struct({
    revision: S.NullOr(S.String),
    /** Whether the store had its key for digests yet. */
    isKeyed: S.Boolean,
    /** Where the calls went. */
    world: S.Literal("google", "standIn", "sandbox"),
    checksProducts: S.Boolean,
    allowRemovals: S.Number,
    targets: Texts,
    skipGates: S.optional(Texts),
    /** The accounts that it touches, and for each change a fingerprint of what it saw. */
    accounts: Texts,
    seen: S.Array(S.Struct({ store: S.String, google: S.NullOr(S.String) })),
    gitCommit: S.NullOr(S.String),
    manifestFolder: S.NullOr(S.Struct({ from: S.Literal("cwd", "plan"), path: S.String })),
  }),
  desired: S.Struct({
    enterprise: S.Struct({
      id: EnterpriseId,
      identifierSalt: S.String,
      displayName: S.optional(S.String),
      ignoreApps: Texts,
    }),
    guards: GuardsSchema,
    directory: S.optional(
      S.Struct({ mode: S.Literal("verify", "manage"), onRemove: S.Literal("suspend", "delete", "keep") }),
    ),
    policies: S.Array(S.Tuple(S.String, PolicySchema)),
    accounts: S.Array(DeclaredAccountSchema),
    // A plan of release 0.1.0 lacks these.
    assignments: S.optional(S.Array(AssignmentSchema)),
    exceptions: S.optional(
      S.Array(S.Tuple(S.String, S.Array(S.Struct({ androidId: S.String, productSet: ProductSetRefSchema })))),
    ),
    statedBy: S.optional(S.Array(S.Tuple(S.String, S.Array(Texts)))),
  }),
});

export type PlanContent = typeof Content.Type;

export interface PlanFile extends PlanContent {
  readonly checksum: string;
}

export function writePlanFile(path: string, content: PlanContent): void {
  const { plan, basis, desired } = content;
  const checksum = sha256(JSON.stringify({ plan, basis, desired }));
  writeWhole(path, `${JSON.stringify({ kind: KIND.kind, format: KIND.format, checksum, plan, basis, desired })}\n`);
}

export function readPlanFile(path: string): PlanFile {
  const { checksum, plan, basis, desired } = readJsonFile(path, KIND);
  const content = decodeOr(Content, { plan, basis, desired }, (where) => {
    throw damaged(path, KIND, `it is damaged at ${where}`);
  });
  if (checksum === sha256(JSON.stringify({ plan, basis, desired }))) return { ...content, checksum };
  throw damaged(path, KIND, "it has been changed since it was written");
}
