// A saved plan: the report that was reviewed, the declared state that it came from (under the key `desired`), and its
// *basis*, which is all else that it depended on. It holds no steps. An apply plans from it again, and makes only the
// changes that come out as they were reviewed, so a file cannot do anything other than what it shows.
//
// From format 2 on, its policies and its lists of fields are packed, and `parts` follows. A part's name is the hash of
// its content, so the checksum covers those too.

import * as S from "@effect/schema/Schema";
import { PolicySchema } from "../model/policy.js";
import {
  AssignmentSchema,
  DeclaredAccountSchema,
  EnterpriseId,
  GuardsSchema,
  PartsSchema,
  ProductSetRefSchema,
  Texts,
} from "../model/schemas.js";
import { Field, reportSchemaOf } from "../report/schema.js";
import { checkedOnce } from "../util/checked-once.js";
import { writeWhole } from "../util/files.js";
import { sha256 } from "../util/hash.js";
import { damaged, decodeOr, type FileKind, readJsonFile } from "../util/json-file.js";
import type { ItemReader } from "../util/json-reader.js";
import { jsonPieces } from "../util/json-writer.js";
import { Packer, Unpacker } from "../util/parts.js";
import { asLine } from "../util/pieces.js";
import { Sharing } from "../util/sharing.js";

const KIND: FileKind = {
  kind: "emmctl-plan",
  format: 2,
  noun: "plan file",
  remedy: "Make a new one with `emmctl plan --out FILE`.",
};

const REPEATING_LISTS = ["changes", "onEnrolment", "policies"];

const Content = S.Struct({
  plan: reportSchemaOf(checkedOnce(S.Array(checkedOnce(Field)))),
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
    uncommittedEdits: S.optional(S.Boolean),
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

export function writePlanFile(path: string, { plan, basis, desired }: PlanContent): void {
  const packer = new Packer();
  const withPackedFields = (item: { readonly fields: unknown }): object => ({
    ...item,
    fields: packer.pack(item.fields),
  });
  const packed = {
    plan: {
      ...plan,
      changes: plan.changes.map(withPackedFields),
      onEnrolment: plan.onEnrolment?.map(withPackedFields),
    },
    basis,
    desired: { ...desired, policies: desired.policies.map(([hash, policy]) => [hash, packer.pack(policy)]) },
  };
  const checksum = sha256(jsonPieces(packed));
  const file = { kind: KIND.kind, format: KIND.format, checksum, ...packed, parts: [...packer.newParts] };
  writeWhole(path, asLine(jsonPieces(file)));
}

export function readPlanFile(path: string): PlanFile {
  const refuse = (where: string): never => {
    throw damaged(path, KIND, `it is damaged at ${where}`);
  };
  const refuseEdited = (): never => {
    throw damaged(path, KIND, "it has been changed since it was written");
  };
  // In format 1, each change has its own copy of its fields.
  const sharing = new Sharing();
  const share: ItemReader = (item, key) => (REPEATING_LISTS.includes(key) ? sharing.share(item) : item);
  const { format, checksum, plan, basis, desired, parts = [] } = readJsonFile(path, KIND, share);
  const packed = { plan, basis, desired };
  const bodies = decodeOr(PartsSchema, parts, () => refuse("parts")).map(({ name, body }) => [name, body] as const);
  const unpacked = format === 1 ? packed : new Unpacker(new Map(bodies), refuseEdited).unpack(packed);
  const content = decodeOr(Content, unpacked, refuse);
  return checksum === sha256(jsonPieces(packed)) ? { ...content, checksum } : refuseEdited();
}
