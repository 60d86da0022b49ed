// The one walk over an app's configuration. A configuration is a tree: its maps are Play's *bundles*, and its leaves
// are scalars and lists of texts.
import type { Config, ConfigScalar, ConfigText, ConfigValue, Placeholder, Policy, Secret } from "../model/policy.js";

/** The keys from the top down. A number is a position in a list of bundles. */
export type ConfigPath = readonly (string | number)[];

/** What to make of each part, from the leaves up. A map's entries become `Entries`, and every value a `Value`. */
export interface ConfigFolder<Value, Entries> {
  scalar(value: ConfigScalar, path: ConfigPath): Value;
  list(items: readonly ConfigText[], path: ConfigPath): Value;
  entries(entries: [key: string, value: Value][]): Entries;
  bundle(entries: Entries, path: ConfigPath): Value;
  bundles(items: Entries[], path: ConfigPath): Value;
}

export function foldConfig<Value, Entries>(
  config: Config,
  folder: ConfigFolder<Value, Entries>,
  path: ConfigPath = [],
): Entries {
  return folder.entries(config.map(({ key, value }) => [key, foldValue(value, folder, [...path, key])]));
}

function foldValue<Value, Entries>(value: ConfigValue, folder: ConfigFolder<Value, Entries>, path: ConfigPath): Value {
  if (value === null || typeof value !== "object" || isSecret(value) || isPlaceholder(value))
    return folder.scalar(value, path);
  if ("list" in value) return folder.list(value.list, path);
  if ("bundle" in value) return folder.bundle(foldConfig(value.bundle, folder, path), path);
  const items = value.bundles.map((item, index) => foldConfig(item, folder, [...path, index]));
  return folder.bundles(items, path);
}

/** The same tree with other values. `text` gets the items of lists, and `scalar` the rest. */
export function mapConfig(
  config: Config,
  scalar: (value: ConfigScalar, path: ConfigPath) => ConfigValue,
  text: (item: ConfigText, path: ConfigPath) => ConfigText,
  path: ConfigPath = [],
): Config {
  const folder: ConfigFolder<ConfigValue, Config> = {
    scalar,
    list: (items, at) => ({ list: items.map((item) => text(item, at)) }),
    entries: (entries) => entries.map(([key, value]) => ({ key, value })),
    bundle: (bundle) => ({ bundle }),
    bundles: (bundles) => ({ bundles }),
  };
  return foldConfig(config, folder, path);
}

/** `null` stands for an empty list or map too, since Play does not keep them apart. */
export type LeafValue = ConfigScalar | readonly ConfigText[];

export interface Leaf {
  /** As a plan shows it, such as `["config", "servers", "[0]", "host"]`. */
  readonly path: readonly string[];
  readonly value: LeafValue;
}

function leafAt(path: ConfigPath, value: LeafValue): Leaf[] {
  return [{ path: ["config", ...path.map((step) => (typeof step === "number" ? `[${step}]` : step))], value }];
}

function orEmptyLeaf(leaves: Leaf[], path: ConfigPath): Leaf[] {
  return leaves.length > 0 ? leaves : leafAt(path, null);
}

const TO_LEAVES: ConfigFolder<Leaf[], Leaf[]> = {
  scalar: (value, path) => leafAt(path, value),
  list: (items, path) => leafAt(path, items.length > 0 ? items : null),
  entries: (entries) => entries.flatMap(([, leaves]) => leaves),
  bundle: orEmptyLeaf,
  bundles: (items, path) =>
    orEmptyLeaf(
      items.flatMap((leaves, index) => orEmptyLeaf(leaves, [...path, index])),
      path,
    ),
};

/** A configuration as single values, by their paths as JSON. */
export function configLeaves(config: Config): Map<string, Leaf> {
  return new Map(foldConfig(config, TO_LEAVES).map((leaf) => [JSON.stringify(leaf.path), leaf]));
}

const TO_SCALARS: ConfigFolder<readonly ConfigScalar[], readonly ConfigScalar[]> = {
  scalar: (value) => [value],
  list: (items) => items,
  entries: (entries) => entries.flatMap(([, scalars]) => scalars),
  bundle: (scalars) => scalars,
  bundles: (items) => items.flat(),
};

/** Every single value, those in lists included. */
export function scalarsOf(config: Config): readonly ConfigScalar[] {
  return foldConfig(config, TO_SCALARS);
}

/** The names of the environment variables that a policy reads, sorted. */
export function secretNamesOf({ apps }: Pick<Policy, "apps">): string[] {
  const secrets = apps.flatMap((app) => scalarsOf(app.config)).filter(isSecret);
  return [...new Set(secrets.map((secret) => secret.env))].sort();
}

const TO_HAS_EMPTY_LIST: ConfigFolder<boolean, boolean> = {
  scalar: () => false,
  list: (items) => items.length === 0,
  entries: (entries) => entries.some(([, hasOne]) => hasOne),
  bundle: (hasOne) => hasOne,
  bundles: (items) => items.includes(true),
};

export function hasEmptyList(config: Config): boolean {
  return foldConfig(config, TO_HAS_EMPTY_LIST);
}

export function isSecret(value: unknown): value is Secret {
  return typeof value === "object" && value !== null && "env" in value;
}

export function isPlaceholder(value: unknown): value is Placeholder {
  if (typeof value !== "object" || value === null) return false;
  return "var" in value || "template" in value || "json" in value || "file" in value;
}

export function bundleOf(value: ConfigValue | undefined): Config | undefined {
  return typeof value === "object" && value !== null && "bundle" in value ? value.bundle : undefined;
}

export function valueAt(config: Config, key: string): ConfigValue | undefined {
  return config.find((entry) => entry.key === key)?.value;
}

export function isTextList(value: LeafValue | undefined): value is readonly ConfigText[] {
  return Array.isArray(value);
}

/** Play's integers have 32 bits. */
export function isInt32(value: number): boolean {
  return value === (value | 0);
}
