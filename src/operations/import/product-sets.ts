import { isPackage } from "../../manifest/product-sets.js";
import type { DeclaredState } from "../../model/declared.js";
import type { AppPolicy, Config, ConfigText, Policy } from "../../model/policy.js";
import { type ConfigPath, foldConfig, secretNamesOf } from "../../policy/config.js";
import { alreadyHas } from "../../policy/diff.js";
import { APP_DEFAULTS, changedSettings, DEVICE_FIELDS } from "../../policy/fields.js";
import { policyByHash } from "../../policy/hash.js";
import type { Secrets } from "../../policy/secrets.js";
import { cached } from "../../util/collections.js";

const KNOWN_WORDS = ["available", "once", "forced", "default", "postponed", "highPriority", "any", "unmetered"];

/** Turns live policies into product sets, one for each distinct policy that the manifest does not have yet. */
export class ImportedSets {
  /** In the manifest's own form, by name. */
  readonly added = new Map<string, Map<string, unknown>>();
  readonly variables = new Set<string>();
  readonly #names = new Map<Policy, string | null>();
  readonly #byContent = new Map<string, string>();
  readonly #variableOf = new Map<string, string>();
  readonly #taken: Set<string>;

  constructor(
    private readonly declaredState: DeclaredState,
    private readonly secrets: Secrets,
    private readonly reveal: boolean,
  ) {
    this.#taken = new Set([...declaredState.policies.values()].flatMap(secretNamesOf));
  }

  /** Undefined for a policy that a manifest cannot express, which is then left unmanaged. */
  nameFor(live: Policy): string | undefined {
    return cached(this.#names, live, () => this.#declaredLike(live) ?? this.#add(live)) ?? undefined;
  }

  #declaredLike(live: Policy): string | undefined {
    return [...this.declaredState.productSets.values()].find(({ hash }) => {
      const policy = policyByHash(this.declaredState.policies, hash);
      return policy.removed.length === 0 && alreadyHas(live, policy, this.secrets);
    })?.name;
  }

  #add(live: Policy): string | null {
    const apps = live.apps.filter((app) => !this.declaredState.enterprise.ignoreApps.includes(app.package));
    if (!["listed", "all"].includes(live.availability) || !apps.every(isExpressible)) return null;
    const set = definedEntries([
      ...Object.entries(DEVICE_FIELDS).map(([name, { typed }]): [string, unknown] => [name, typed(live)]),
      ["apps", new Map(apps.map((app) => [app.package, this.#describeApp(app)]))],
    ]);
    const content = JSON.stringify(set, (_key, value: unknown) => (value instanceof Map ? [...value] : value));
    return cached(this.#byContent, content, () => {
      const name = firstFreeName(
        "imported-",
        1,
        (candidate) => this.added.has(candidate) || this.declaredState.productSets.has(candidate),
      );
      this.added.set(name, set);
      return name;
    });
  }

  #describeApp(app: AppPolicy): Map<string, unknown> {
    const set = changedSettings(APP_DEFAULTS, app);
    const conditions = set.filter(({ path }) => path.length === 2).map(({ path, value }) => [path[1], value] as const);
    return definedEntries([
      ...set.filter(({ path }) => path.length === 1).map(({ path, value }): [string, unknown] => [path.join(), value]),
      ["installWhen", conditions.length > 0 ? new Map(conditions) : undefined],
      ["config", app.config.length > 0 ? this.#describeConfig(app.config, app.package) : undefined],
    ]);
  }

  #describeConfig(config: Config, packageName: string): Map<string, unknown> {
    const stemOf = (path: ConfigPath): string =>
      [packageName, ...path.filter((step) => typeof step === "string")].join("_");
    return foldConfig<unknown, Map<string, unknown>>(config, {
      // An empty list compares equal to Play's property with no value.
      scalar: (value, path) => (typeof value === "string" ? this.#describeText(value, stemOf(path)) : (value ?? [])),
      list: (items, path) => items.toSorted().map((item) => this.#describeText(item, stemOf(path))),
      entries: (entries) => new Map(entries),
      bundle: (map) => map,
      bundles: (maps) => maps,
    });
  }

  /** One variable for each value of a key, however many sets hold it. An empty variable would be an error. */
  #describeText(text: ConfigText, stem: string): unknown {
    if (this.reveal || text === "") return text;
    const $env = cached(this.#variableOf, JSON.stringify([stem, text]), () => {
      const base = stem.toUpperCase().replace(/[^A-Z0-9]+/g, "_");
      const isTaken = (candidate: string): boolean => this.variables.has(candidate) || this.#taken.has(candidate);
      const name = isTaken(base) ? firstFreeName(`${base}_`, 2, isTaken) : base;
      this.variables.add(name);
      return name;
    });
    return { $env };
  }
}

function isExpressible(app: AppPolicy): boolean {
  // A manifest would read these keys as `$env`, or as Play's own JSON.
  const hasPlainKeys = !/"key":"(\$|managedProperty")|"androidenterprise#/.test(JSON.stringify(app.config));
  const hasKnownWords = [app.install, app.update, app.network].every((word) => KNOWN_WORDS.includes(word));
  return isPackage(app.package) && hasKnownWords && hasPlainKeys && app.priority >= 0 && app.minimumVersion >= 0;
}

function firstFreeName(prefix: string, from: number, isTaken: (name: string) => boolean): string {
  let number = from;
  while (isTaken(prefix + number)) number += 1;
  return prefix + number;
}

/** A map in this order, without the entries that have no value. */
export function definedEntries(entries: readonly (readonly [string, unknown])[]): Map<string, unknown> {
  return new Map(entries.filter(([, value]) => value !== undefined));
}
