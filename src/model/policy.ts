// The one form of a declared, an applied and a live policy. The schemas give the types, and also decode saved plans
// and state exports, so no field can be in one and not the other. Import only the types, unless you decode: the schema
// library is slow to load.
import * as S from "@effect/schema/Schema";
import { checkedOnce } from "../util/checked-once.js";

/** A value that stands in an environment variable. Only the name travels. */
export const SecretSchema = S.Struct({ env: S.String });
export type Secret = typeof SecretSchema.Type;

/** `{ $var: NAME }`. Its `default` is a text, as a variable is, and is converted in the same way. */
const VariableSchema = S.Struct({
  var: S.String,
  as: S.optional(S.Literal("integer", "boolean")),
  default: S.optional(S.String),
});
export type Variable = typeof VariableSchema.Type;

/** `{ $template: TEXT }`. */
const TemplateSchema = S.Struct({ template: S.String });
export type Template = typeof TemplateSchema.Type;

/** `{ $json: VALUE }`, as pieces of JSON text with the values that go between them. */
const JsonTextSchema = S.Struct({ json: S.Array(S.Union(S.String, VariableSchema, TemplateSchema)) });
export type JsonText = typeof JsonTextSchema.Type;

/** `{ $file: PATH }`. The path starts at the manifest's folder. */
const FileTextSchema = S.Struct({ file: S.String, text: S.String });
export type FileText = typeof FileTextSchema.Type;

/** A value that is worked out for each device. A live policy has none. */
export type Placeholder = Variable | Template | JsonText | FileText;

/** What is filled into a policy's placeholders, by variable. */
export type Values = Readonly<Record<string, string>>;

export type ConfigText = string | Secret | Placeholder;

const ConfigTextSchema = S.Union(
  S.String,
  SecretSchema,
  VariableSchema,
  TemplateSchema,
  JsonTextSchema,
  FileTextSchema,
);

/** `null` is a property with no value, which is how Play may return a false, a zero or an empty one. */
export type ConfigScalar = null | boolean | number | ConfigText;

export type ConfigValue =
  | ConfigScalar
  | { readonly list: readonly ConfigText[] }
  | { readonly bundle: Config }
  | { readonly bundles: readonly Config[] };

/** Sorted by key. A list and not an object, so that any text can be a key. */
export type Config = readonly { readonly key: string; readonly value: ConfigValue }[];

const ConfigSchema: S.Schema<Config> = checkedOnce(
  S.suspend(() => S.Array(S.Struct({ key: S.String, value: ConfigValueSchema }))),
);

const ConfigValueSchema: S.Schema<ConfigValue> = S.Union(
  S.Literal(null),
  S.Boolean,
  S.Number,
  ConfigTextSchema,
  S.Struct({ list: S.Array(ConfigTextSchema) }),
  S.Struct({ bundle: ConfigSchema }),
  S.Struct({ bundles: S.Array(ConfigSchema) }),
);

/** The words are the manifest's. They are plain strings because Play may answer with one that we do not know. */
const AppSchema = S.Struct({
  package: S.String,
  install: S.String,
  update: S.String,
  priority: S.Number,
  minimumVersion: S.Number,
  tracks: S.Array(S.String),
  network: S.String,
  charging: S.Boolean,
  idle: S.Boolean,
  config: ConfigSchema,
});
export type AppPolicy = typeof AppSchema.Type;
export type AppSettings = Omit<AppPolicy, "package" | "config">;

const WindowSchema = S.Struct({ startMs: S.Number, durationMs: S.Number });
export type MaintenanceWindow = typeof WindowSchema.Type;

export const PolicySchema = S.Struct({
  availability: S.String,
  apps: S.Array(checkedOnce(AppSchema)),
  /** Packages that each device is asked to uninstall. */
  removed: S.Array(S.String),
  /** Packages whose entries another system owns. */
  ignored: S.Array(S.String),
  // An optional setting that a declared policy lacks is left alone on the device.
  maintenanceWindow: S.optional(WindowSchema),
  reports: S.optional(S.Boolean),
});
export type Policy = typeof PolicySchema.Type;

/** What a policy says of the device as a whole. */
export type DeviceSettings = Omit<Policy, "apps" | "removed" | "ignored">;
