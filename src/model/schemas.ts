// The parts that the plan file and the state export share. A decoder drops keys that it does not know, so `satisfies`
// has the compiler insist on each.
import * as S from "@effect/schema/Schema";
import {
  ACCOUNT_TYPES,
  type Assignment,
  type DeclaredAccount,
  ENTERPRISE_ID,
  type Guards,
  type ProductSetRef,
} from "./declared.js";

export const Texts = S.Array(S.String);
export const EnterpriseId = S.String.pipe(S.pattern(ENTERPRISE_ID));

export const PartsSchema = S.Array(S.Struct({ name: S.String, body: S.String }));
export const ValuesSchema = S.Record({ key: S.String, value: S.String });
export const LayersSchema = S.Array(S.Struct({ productSet: S.String, assignment: S.optional(S.String) }));

export const ProductSetRefSchema: S.Schema<ProductSetRef> = S.Struct({
  name: S.String,
  hash: S.String,
  layers: S.optional(LayersSchema),
  values: S.optional(ValuesSchema),
  exceptions: S.optional(S.String),
  digests: S.optional(ValuesSchema),
} satisfies Record<keyof ProductSetRef, unknown>);

export const AssignmentSchema: S.Schema<Assignment> = S.Struct({
  name: S.String,
  productSet: S.String,
  where: S.Array(S.Struct({ variable: S.String, values: Texts })),
  percent: S.Number,
  by: S.optional(S.String),
  priority: S.Number,
  gate: S.optional(S.Struct({ maxFailingPercent: S.Number, minReportingPercent: S.Number, soakMs: S.Number })),
  apps: Texts,
} satisfies Record<keyof Assignment, unknown>);

export const DeclaredAccountSchema: S.Schema<DeclaredAccount> = S.Struct({
  name: S.String,
  type: S.Literal(...ACCOUNT_TYPES),
  generation: S.Number,
  protect: S.Boolean,
  renamedFrom: S.optional(Texts),
  sourceId: S.optional(S.String),
  formerSourceId: S.optional(S.String),
  pin: S.optional(S.String),
  displayName: S.optional(S.String),
  email: S.optional(S.String),
  profile: S.optional(
    S.Struct({ givenName: S.String, familyName: S.String, orgUnit: S.optional(S.String), suspended: S.Boolean }),
  ),
  productSet: S.optional(ProductSetRefSchema),
  devices: S.optional(
    S.Array(S.Struct({ name: S.String, androidId: S.String, productSet: S.optional(ProductSetRefSchema) })),
  ),
} satisfies Record<keyof DeclaredAccount, unknown>);

export const GuardsSchema: S.Schema<Guards> = S.Struct({
  maxRemovals: S.Number,
  maxRemovalPercent: S.Number,
  maxDevicesLosingApps: S.optional(S.Number),
} satisfies Record<keyof Guards, unknown>);
