// The one walk over an app's configuration. A configuration is a tree: its maps are Play's *bundles*, and its leaves
// are scalars and lists of texts.
import type { Config, ConfigScalar, ConfigText, ConfigValue, Placeholder, Policy, Secret } from "../model/policy.js";
import { cached } from "../util/collections.js";

/** The keys from the top down. A number is a position in a list of bundles. */
export type ConfigPath = readonly (string | number)[];

/** What to make of each part, from the leaves up. A map's entries become `Entries`, and every value a `Value`. */
export interface ConfigFolder<Value, Entries> {
  scalar(value: ConfigScalar, path: ConfigPath): Value;
  list(items: readonly ConfigText[], path: ConfigPath): Value;
  entries(entries: [key: string, value: Value][]): Entries;
  bundle(entries: Entries, path: ConfigPath): Value;
  bundles(items: Entries[], path: ConfigPath): Value;
  /** Is asked for each map first. Devices share most of their maps, so it may know the answer without a `fold`. */
  readonly shortCut?: ShortCut<Entries>;
}

type ShortCut<Entries> = (config: Config, fold: () => Entries, path: ConfigPath) => Entries;

/** For a folder that takes no notice of paths. */
export function oncePerMap<Entries>(): ShortCut<Entries> {
  const folded = new WeakMap<Config, Entries>();
  return (config, fold) => cached(folded, config, fold);
}

export function foldConfig<Value, Entries>(
  config: Config,
  folder: ConfigFolder<Value, Entries>,
  path: ConfigPath = [],
): Entries {
  const fold = (): Entries =>
    folder.entries(config.map(({ key, value }) => [key, foldValue(value, folder, [...path, key])]));
  return folder.shortCut ? folder.shortCut(config, fold, path) : fold();
}

function foldValue<Value, Entries>(value: ConfigValue, folder: ConfigFolder<Value, Entries>, path: ConfigPath): Value {
  if (value === null || typeof value !== "object" || isSecret(value) || isPlaceholder(value))
    return folder.scalar(value, path);
  if ("list" in value) return folder.list(value.list, path);
  if ("bundle" in value) return folder.bundle(foldConfig(value.bundle, folder, path), path);
  const items = value.bundles.map((item, index) => foldConfig(item, folder, [...path, index]));
  return folder.bundles(items, path);
}

/** Makes the same tree with other values. `text` gets the items of lists, and `scalar` the rest. */
export function mapperOf(
  scalar: (value: ConfigScalar, path: ConfigPath) => ConfigValue,
  text: (item: ConfigText, path: ConfigPath) => ConfigText,
): ConfigFolder<ConfigValue, Config> {
  return {
    scalar,
    list: (items, at) => ({ list: items.map((item) => text(item, at)) }),
    entries: (entries) => entries.map(([key, value]) => ({ key, value })),
    bundle: (bundle) => ({ bundle }),
    bundles: (bundles) => ({ bundles }),
  };
}

export function mapConfig(
  config: Config,
  scalar: (value: ConfigScalar, path: ConfigPath) => ConfigValue,
  text: (item: ConfigText, path: ConfigPath) => ConfigText,
  path: ConfigPath = [],
): Config {
  return foldConfig(config, mapperOf(scalar, text), path);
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

/** For many configurations that are nearly alike. A map that stood in the same place last time gives the same leaves. */
export function leafFinder(): (config: Config) => readonly Leaf[] {
  const lastByPath = new Map<string, { config: Config; leaves: Leaf[] }>();
  const shortCut: ShortCut<Leaf[]> = (config, fold, path) => {
    const key = JSON.stringify(path);
    const last = lastByPath.get(key);
    const leaves = last?.config === config ? last.leaves : fold();
    lastByPath.set(key, { config, leaves });
    return leaves;
  };
  return (config) => foldConfig(config, { ...TO_LEAVES, shortCut });
}

/** One level of a configuration, for those who walk several side by side. It has a leaf or else branches. */
export interface Level {
  readonly leaf?: LeafValue;
  /** By their steps in a leaf's path. */
  readonly branches?: ReadonlyMap<string, ConfigValue>;
}

export function levelOf(value: ConfigValue | undefined): Level {
  if (value === null || typeof value !== "object" || isSecret(value) || isPlaceholder(value)) return { leaf: value };
  if ("list" in value) return { leaf: value.list.length > 0 ? value.list : null };
  const branches = new Map<string, ConfigValue>(
    "bundle" in value
      ? value.bundle.map((entry) => [entry.key, entry.value])
      : value.bundles.map((bundle, index) => [`[${index}]`, { bundle }]),
  );
  return branches.size > 0 ? { branches } : { leaf: null };
}

/** A value that says where the real one comes from. */
type Reference = Secret | Placeholder;

const isReference = (value: ConfigScalar): value is Reference => typeof value === "object" && value !== null;

const TO_REFERENCES: ConfigFolder<readonly Reference[], readonly Reference[]> = {
  scalar: (value) => (isReference(value) ? [value] : []),
  list: (items) => items.filter(isReference),
  entries: (entries) => entries.flatMap(([, references]) => references),
  bundle: (references) => references,
  bundles: (items) => items.flat(),
  shortCut: oncePerMap(),
};

/** Every secret and placeholder, those in lists included. */
export function referencesOf(config: Config): readonly Reference[] {
  return config.length === 0 ? [] : foldConfig(config, TO_REFERENCES);
}

export function referencesIn(value: ConfigValue): readonly Reference[] {
  return foldValue(value, TO_REFERENCES, []);
}

/** The names of the environment variables that a policy reads, sorted. */
export function secretNamesOf({ apps }: Pick<Policy, "apps">): string[] {
  const secrets = apps.flatMap((app) => referencesOf(app.config)).filter(isSecret);
  return [...new Set(secrets.map((secret) => secret.env))].sort();
}

const TO_HAS_EMPTY_LIST: ConfigFolder<boolean, boolean> = {
  scalar: () => false,
  list: (items) => items.length === 0,
  entries: (entries) => entries.some(([, hasOne]) => hasOne),
  bundle: (hasOne) => hasOne,
  bundles: (items) => items.includes(true),
  shortCut: oncePerMap(),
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
