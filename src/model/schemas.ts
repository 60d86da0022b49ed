// The parts that the plan file and the state export share.
import * as S from "@effect/schema/Schema";
import { ACCOUNT_TYPES, type DeclaredAccount, type Guards } from "./declared.js";
import type { Config, ConfigValue, Policy } from "./policy.js";

export const Texts = S.Array(S.String);
export const EnterpriseId = S.String.pipe(S.pattern(/^[A-Za-z0-9_-]+$/));
export const SecretSchema = S.Struct({ env: S.String });

const ConfigSchema: S.Schema<Config> = S.suspend(() => S.Array(S.Struct({ key: S.String, value: Value }))).annotations({
  identifier: "Config",
});
const Value: S.Schema<ConfigValue> = S.Union(
  S.Literal(null),
  S.Boolean,
  S.Number,
  S.String,
  SecretSchema,
  S.Struct({ list: S.Array(S.Union(S.String, SecretSchema)) }),
  S.Struct({ bundle: ConfigSchema }),
  S.Struct({ bundles: S.Array(ConfigSchema) }),
);

export const PolicySchema: S.Schema<Policy> = S.Struct({
  availability: S.String,
  apps: S.Array(
    S.Struct({
      package: S.String,
      install: S.String,
      update: S.String,
      priority: S.Number,
      minimumVersion: S.Number,
      tracks: Texts,
      network: S.String,
      charging: S.Boolean,
      idle: S.Boolean,
      config: ConfigSchema,
    }),
  ),
  removed: Texts,
  ignored: Texts,
  maintenanceWindow: S.optional(S.Struct({ startMs: S.Number, durationMs: S.Number })),
  reports: S.optional(S.Boolean),
});

const ProductSetRef = S.optional(S.Struct({ name: S.String, hash: S.String }));

export const DeclaredAccountSchema: S.Schema<DeclaredAccount> = S.Struct({
  name: S.String,
  type: S.Literal(...ACCOUNT_TYPES),
  generation: S.Number,
  protect: S.Boolean,
  renamedFrom: S.optional(Texts),
  pin: S.optional(S.String),
  displayName: S.optional(S.String),
  email: S.optional(S.String),
  profile: S.optional(
    S.Struct({ givenName: S.String, familyName: S.String, orgUnit: S.optional(S.String), suspended: S.Boolean }),
  ),
  productSet: ProductSetRef,
  devices: S.optional(S.Array(S.Struct({ name: S.String, androidId: S.String, productSet: ProductSetRef }))),
});

export const GuardsSchema: S.Schema<Guards> = S.Struct({
  maxRemovals: S.Number,
  maxRemovalPercent: S.Number,
  maxDevicesLosingApps: S.optional(S.Number),
});
