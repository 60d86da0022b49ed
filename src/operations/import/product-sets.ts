import { isPackage } from "../../manifest/product-sets.js";
import type { DeclaredState } from "../../model/declared.js";
import type { AppPolicy, Config, ConfigText, ConfigValue, Policy } from "../../model/policy.js";
import { policyByHash } from "../../policy/assignment.js";
import { variablesOf } from "../../policy/config.js";
import { PolicyDiffer } from "../../policy/diff.js";
import { APP_DEFAULTS, settingsOf } from "../../policy/fields.js";
import type { Secrets } from "../../policy/secrets.js";
import { formatClock, formatDuration, isValidWindow } from "../../policy/window.js";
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
  readonly #differ: PolicyDiffer;
  readonly #taken: Set<string>;

  constructor(
    private readonly declaredState: DeclaredState,
    private readonly secrets: Secrets,
    private readonly reveal: boolean,
  ) {
    this.#differ = new PolicyDiffer((text) => secrets.digest(text), false);
    this.#taken = new Set([...declaredState.policies.values()].flatMap(variablesOf));
  }

  /** Undefined for a policy that a manifest cannot express, which is then left unmanaged. */
  nameFor(live: Policy): string | undefined {
    return cached(this.#names, live, () => this.#declaredLike(live) ?? this.#add(live)) ?? undefined;
  }

  #declaredLike(live: Policy): string | undefined {
    return [...this.declaredState.productSets.values()].find(({ hash }) => {
      const policy = policyByHash(this.declaredState.policies, hash);
      const declared = { policy, digests: this.secrets.digestsFor(policy) };
      return policy.removed.length === 0 && this.#differ.diff({ policy: live, digests: [] }, declared).length === 0;
    })?.name;
  }

  #add(live: Policy): string | null {
    const apps = live.apps.filter((app) => !this.declaredState.enterprise.ignoreApps.includes(app.package));
    if (!["listed", "all"].includes(live.availability) || !apps.every(isExpressible)) return null;
    const { maintenanceWindow: window } = live;
    const isWhole =
      window && isValidWindow(window) && window.startMs % 60_000 === 0 && window.durationMs % 60_000 === 0;
    const set = present([
      ["availability", live.availability === "all" ? "all" : undefined],
      [
        "maintenanceWindow",
        isWhole ? { start: formatClock(window.startMs), duration: formatDuration(window.durationMs) } : undefined,
      ],
      ["reports", live.reports || undefined],
      ["apps", new Map(apps.map((app) => [app.package, this.#describeApp(app)]))],
    ]);
    const content = JSON.stringify(set, (_key, value: unknown) => (value instanceof Map ? [...value] : value));
    return cached(this.#byContent, content, () => {
      const name = unused(
        "imported-",
        1,
        (candidate) => this.added.has(candidate) || this.declaredState.productSets.has(candidate),
      );
      this.added.set(name, set);
      return name;
    });
  }

  #describeApp(app: AppPolicy): Map<string, unknown> {
    const defaults = settingsOf(APP_DEFAULTS).map(({ value }) => JSON.stringify(value));
    const set = settingsOf(app).filter(({ value }, index) => JSON.stringify(value) !== defaults[index]);
    const conditions = set.filter(({ path }) => path.length === 2).map(({ path, value }) => [path[1], value] as const);
    return present([
      ...set.filter(({ path }) => path.length === 1).map(({ path, value }): [string, unknown] => [path.join(), value]),
      ["installWhen", conditions.length > 0 ? new Map(conditions) : undefined],
      ["config", app.config.length > 0 ? this.#describeConfig(app.config, app.package) : undefined],
    ]);
  }

  #describeConfig(config: Config, stem: string): Map<string, unknown> {
    return new Map(config.map(({ key, value }) => [key, this.#describeValue(value, `${stem}_${key}`)]));
  }

  #describeValue(value: ConfigValue, stem: string): unknown {
    if (value === null) return [];
    if (typeof value === "string") return this.#describeText(value, stem);
    if (typeof value !== "object" || "env" in value) return value;
    if ("list" in value) return value.list.toSorted().map((item) => this.#describeText(item, stem));
    return "bundle" in value
      ? this.#describeConfig(value.bundle, stem)
      : value.bundles.map((bundle) => this.#describeConfig(bundle, stem));
  }

  /** One variable for each value of a key, however many sets hold it. An empty variable would be an error. */
  #describeText(text: ConfigText, stem: string): unknown {
    if (this.reveal || text === "") return text;
    const $env = cached(this.#variableOf, JSON.stringify([stem, text]), () => {
      const base = stem.toUpperCase().replace(/[^A-Z0-9]+/g, "_");
      const isTaken = (candidate: string): boolean => this.variables.has(candidate) || this.#taken.has(candidate);
      const name = isTaken(base) ? unused(`${base}_`, 2, isTaken) : base;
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

function unused(prefix: string, from: number, isTaken: (name: string) => boolean): string {
  let number = from;
  while (isTaken(prefix + number)) number += 1;
  return prefix + number;
}

/** A map in this order, without the entries that have no value. */
export function present(entries: readonly (readonly [string, unknown])[]): Map<string, unknown> {
  return new Map(entries.filter(([, value]) => value !== undefined));
}
