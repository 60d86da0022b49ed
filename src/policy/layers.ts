// A device's policy is a stack of layers, the later over the earlier. A product set is one too: the sets that it
// extends, in order, and then its own keys.
import type { EnterpriseSettings } from "../model/declared.js";
import type { AppPolicy, AppSettings, Config, ConfigValue, DeviceSettings, Policy } from "../model/policy.js";
import { cached } from "../util/collections.js";
import { compareText } from "../util/text.js";
import { bundleOf, configLeaves } from "./config.js";
import { APP_DEFAULTS, EMPTY_POLICY, settingsOf } from "./fields.js";
import { hashPolicy } from "./hash.js";

/** What one product set says under an app's name. */
export interface AppEntry {
  /** `drop` is `false` in the manifest. */
  readonly mode: "replace" | "merge" | "drop";
  /** Only those that it states. */
  readonly settings: Partial<AppSettings>;
  readonly config: Config;
  /** Where it stands. The file's path starts at the manifest's folder. */
  readonly productSet: string;
  readonly file: string;
  readonly line: number;
}

export interface Layer {
  readonly settings: Partial<DeviceSettings>;
  /**
   * By package, the entries that count: the last that replaces or drops the app, and then those that merge into it.
   * A list of merges alone waits for a layer further down.
   */
  readonly apps: ReadonlyMap<string, readonly AppEntry[]>;
}

export function combineLayers(layers: readonly Layer[]): Layer {
  const stated = layers.flatMap((layer) => Object.entries(layer.settings)).filter(([, value]) => value !== undefined);
  const apps = new Map<string, readonly AppEntry[]>();
  for (const [name, entries] of layers.flatMap((layer) => [...layer.apps])) {
    const below = apps.get(name);
    apps.set(name, below && entries[0]?.mode === "merge" ? mergedInto(below, entries) : entries);
  }
  return { settings: Object.fromEntries(stated), apps };
}

type Entries = readonly AppEntry[];

// A fleet may have thousands of stacks, but few ways to have each app. With these two, they share each of those.
const mergedEntries = new WeakMap<Entries, WeakMap<Entries, Entries>>();
const appsByEntries = new WeakMap<Entries, AppPolicy>();

function mergedInto(below: Entries, above: Entries): Entries {
  const ontoBelow = cached(mergedEntries, below, () => new WeakMap());
  // An entry that is inherited along two paths counts once, in its later place.
  return cached(ontoBelow, above, () => [...below.filter((old) => !above.includes(old)), ...above]);
}

/** Undefined if the app is dropped, or if there is nothing to merge into. A list of entries is always of one app. */
export function appOf(name: string, entries: Entries): AppPolicy | undefined {
  if (entries[0]?.mode !== "replace") return undefined;
  return cached(appsByEntries, entries, () => ({ package: name, ...APP_DEFAULTS, ...statedIn(entries) }));
}

/** All that the entries state, merged. */
export function statedIn(entries: readonly AppEntry[]): Partial<AppSettings> & { readonly config: Config } {
  const settings = entries
    .flatMap((entry) => Object.entries(entry.settings))
    .filter(([, value]) => value !== undefined);
  return { ...Object.fromEntries(settings), config: entries.map((entry) => entry.config).reduce(mergeConfigs, []) };
}

/** In the form of a plan's fields. An entry that does not merge has the say over its whole app. */
export function pathsStatedBy({ settings, apps }: Layer): (readonly string[])[] {
  const ofApps = [...apps].flatMap(([name, entries]) => {
    if (entries[0]?.mode !== "merge") return [["apps", name]];
    const { config, ...stated } = statedIn(entries);
    const ofSettings = settingsOf(stated).filter(({ value }) => value !== undefined);
    return [...ofSettings, ...configLeaves(config).values()].map(({ path }) => ["apps", name, ...path]);
  });
  return [...Object.keys(settings).map((name) => [name]), ...ofApps];
}

/** Maps merge. Anything else, a list too, replaces what is below it. */
function mergeConfigs(below: Config, above: Config): Config {
  if (below.length === 0) return above;
  const merged = new Map<string, ConfigValue>(below.map(({ key, value }) => [key, value]));
  for (const { key, value } of above) {
    const [lower, upper] = [bundleOf(merged.get(key)), bundleOf(value)];
    merged.set(key, lower && upper ? { bundle: mergeConfigs(lower, upper) } : value);
  }
  return [...merged].map(([key, value]) => ({ key, value })).sort((a, b) => compareText(a.key, b.key));
}

/** The policy that a stack of layers comes to. `ignored` are the packages that another system owns. */
export function policyOf(layers: readonly Layer[], ignored: readonly string[]): Policy {
  const { settings, apps } = combineLayers(layers);
  const all = [...apps]
    .flatMap(([name, entries]) => appOf(name, entries) ?? [])
    .sort((a, b) => compareText(a.package, b.package));
  return {
    ...EMPTY_POLICY,
    ...settings,
    apps: all.filter((app) => app.install !== "removed"),
    removed: all.filter((app) => app.install === "removed").map((app) => app.package),
    ignored,
  };
}

/** An entry that stands in no file. */
export function entryOf(content: Pick<AppEntry, "mode" | "settings" | "config">): AppEntry {
  return { ...content, productSet: "", file: "", line: 0 };
}

/** One layer that states the whole policy, so that others can be laid over it. */
export function layerOf({ apps, removed, ignored: _ignored, ...settings }: Policy): Layer {
  const all = [...apps, ...removed.map((name) => ({ ...APP_DEFAULTS, package: name, install: "removed" }))];
  const entries = all.map(({ package: name, config, ...stated }): [string, AppEntry[]] => [
    name,
    [entryOf({ mode: "replace", settings: stated, config })],
  ]);
  return { settings, apps: new Map(entries) };
}

/** What a device gets that its account does not declare: no app but those that another system owns. */
export function lockOutPolicy(ignored: readonly string[]): Policy {
  return policyOf([], ignored);
}

export interface LockOut {
  readonly policy: Policy;
  readonly hash: string;
}

export function lockOutOf({ ignoreApps }: EnterpriseSettings): LockOut {
  const policy = lockOutPolicy(ignoreApps);
  return { policy, hash: hashPolicy(policy) };
}
