import type { Restriction } from "../../model/live.js";
import type { AppPolicy, Config, ConfigValue, Policy } from "../../model/policy.js";
import type { FieldChange, Notice } from "../../model/report.js";
import { cached } from "../../util/collections.js";
import { didYouMean } from "../../util/suggest.js";
import { compareText, quote } from "../../util/text.js";

/** The apps that a plan adds or reconfigures, each with its distinct new configurations. */
export class ProductsToCheck {
  readonly #configs = new Map<string, Set<Config>>();
  readonly #seen = new Set<unknown>();

  list(): [packageName: string, configs: Config[]][] {
    return [...this.#configs]
      .map(([name, configs]): [string, Config[]] => [name, [...configs]])
      .sort(([a], [b]) => compareText(a, b));
  }

  addChanged(policy: Policy, fields: readonly FieldChange[]): void {
    if (!this.#isNew(fields)) return;
    const touched = fields.filter(
      ({ path, op }) => path[0] === "apps" && (path[2] === "config" || (path.length === 2 && op === "add")),
    );
    const names = new Set(touched.map(({ path }) => path[1]));
    for (const app of policy.apps) if (names.has(app.package)) this.#add(app);
  }

  /** A product set that reaches no device yet is checked now, while its author is looking. */
  addDeclared(policy: Policy, earlier: readonly Policy[], cacheKey: string): void {
    if (!this.#isNew(cacheKey)) return;
    const known = new Set(earlier.flatMap(({ apps }) => apps.map((app) => JSON.stringify([app.package, app.config]))));
    for (const app of policy.apps) if (!known.has(JSON.stringify([app.package, app.config]))) this.#add(app);
  }

  #isNew(key: unknown): boolean {
    return this.#seen.size < this.#seen.add(key).size;
  }

  #add(app: AppPolicy): void {
    const configs = cached(this.#configs, app.package, () => new Set());
    if (app.config.length > 0) configs.add(app.config);
  }
}

/** What Play says of one app. `restrictions` is absent when there is nothing to compare with. */
export interface Product {
  readonly packageName: string;
  readonly configs: readonly Config[];
  readonly exists: boolean;
  readonly restrictions?: readonly Restriction[];
}

export function judgeProducts(products: readonly Product[]): { blockers: Notice[]; warnings: Notice[] } {
  const blockers = products
    .filter((product) => !product.exists)
    .map(({ packageName }) => ({
      code: "unknown-product",
      message: `Play does not know the app ${packageName}. Check its spelling, and that a private app is published to this enterprise.`,
    }));
  const warnings = products.flatMap(({ packageName, configs, restrictions }) => {
    const faults = restrictions ? configs.flatMap((config) => faultsOf(config, restrictions, "")) : [];
    return [...new Set(faults)].map((fault) => ({ code: "config-mismatch", message: `${packageName}: ${fault}` }));
  });
  return { blockers, warnings };
}

const WORDS = new Map([
  ["bool", "true or false"],
  ["integer", "a whole number"],
  ["string", "a text"],
  ["choice", "a text"],
  ["hidden", "a text"],
  ["multiselect", "a list of texts"],
  ["bundle", "a map"],
  ["bundleArray", "a list of maps"],
]);

function kindOf(value: ConfigValue): string {
  if (typeof value === "boolean") return "bool";
  if (typeof value === "number") return "integer";
  if (value === null || typeof value === "string" || "env" in value) return "string";
  return "list" in value ? "multiselect" : "bundle" in value ? "bundle" : "bundleArray";
}

function faultsOf(config: Config, restrictions: readonly Restriction[], prefix: string): string[] {
  return config.flatMap(({ key, value }) => {
    const name = quote(prefix + key);
    const restriction = restrictions.find((candidate) => candidate.key === key);
    const hint = (): string =>
      didYouMean(
        key,
        restrictions.map((candidate) => candidate.key),
      );
    if (!restriction) return `the app's schema has no configuration key ${name}${hint()}, so the app may ignore it.`;
    const [wanted, given] = [WORDS.get(restriction.type), WORDS.get(kindOf(value))];
    const list = typeof value === "object" && value !== null && "list" in value ? value.list : undefined;
    if (wanted === undefined || (list?.length === 0 && restriction.type === "bundleArray")) return [];
    if (wanted !== given) return `the app's schema wants ${wanted} for ${name}, but it is ${given}.`;

    const { choices, nested } = restriction;
    const strays = (list ?? [value]).filter(
      (item) => typeof item === "string" && choices.length > 0 && !choices.includes(item),
    );
    if (strays.length > 0) return `${name} is not among the app's choices (${choices.map(quote).join(", ")}).`;
    if (typeof value !== "object" || value === null) return [];
    if ("bundle" in value) return faultsOf(value.bundle, nested, `${prefix}${key}.`);
    // A list's schema holds one bundle, whose keys are those of each item.
    const itemKeys = nested[0]?.type === "bundle" && nested.length === 1 ? nested[0].nested : nested;
    return "bundles" in value ? value.bundles.flatMap((item) => faultsOf(item, itemKeys, `${prefix}${key}.`)) : [];
  });
}
