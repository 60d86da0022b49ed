import type { ProductSetRef } from "../model/declared.js";
import type { AppPolicy, DeviceSettings, MaintenanceWindow, Policy } from "../model/policy.js";
import { APP_DEFAULTS } from "../policy/fields.js";
import { hashPolicy } from "../policy/hash.js";
import { combineLayers, type Layer, policyOf } from "../policy/layers.js";
import { isValidWindow, parseWindow } from "../policy/window.js";
import { type Complete, cached, groupBy, once } from "../util/collections.js";
import { didYouMean } from "../util/suggest.js";
import { normalName, quote } from "../util/text.js";
import { resolveConfig } from "./config.js";
import type { AppInput, ProductSetInput } from "./definition.js";
import { LIMITS } from "./limits.js";
import { asList, type Named } from "./names.js";
import type { Position, Problems } from "./problems.js";

const PACKAGE = /^[A-Za-z]\w*(\.[A-Za-z]\w*)+$/;
const MAX_MINIMUM_VERSIONS = 20;

export function isPackage(name: string): boolean {
  return PACKAGE.test(name);
}

export function checkPackage(name: string, position: () => Position, problems: Problems): void {
  if (isPackage(name)) return;
  const hint = name.startsWith("app:") ? "; leave out the app: prefix" : " such as com.example.app";
  problems.error(position(), `${quote(name)} is not a package name${hint}`);
}

/** Resolves and hashes each product set once, however many devices use it. */
export class ProductSets {
  readonly byName = new Map<string, ProductSetRef>();
  readonly policies = new Map<string, Policy>();
  readonly #flattened = new Map<string, Layer>();
  readonly #byLowerCase = once(() => groupBy(this.sets.keys(), (name) => name.toLowerCase()));

  constructor(
    private readonly sets: ReadonlyMap<string, Named<ProductSetInput>>,
    /** Absent when some of the manifest is unreadable, so that any name may exist. */
    private readonly typedNames: ReadonlySet<string> | undefined,
    private readonly ignored: readonly string[],
    private readonly problems: Problems,
  ) {
    for (const set of sets.values()) {
      const policy = this.#toPolicy(set);
      const hash = hashPolicy(policy);
      this.policies.set(hash, policy);
      this.byName.set(set.name, { name: set.name, hash });
    }
  }

  /** The product set that `holder` names, if any. An unknown name is reported. */
  assignedBy(holder: { readonly productSet?: string }): ProductSetRef | undefined {
    if (holder.productSet === undefined) return undefined;
    const name = normalName(holder.productSet);
    const found = this.byName.get(name);
    if (!found) this.#reportUnknown(name, this.problems.valueAt(holder, "productSet"));
    return found;
  }

  /** Exports change letter case at will, so a roster's name may differ in it, as long as only one set fits. */
  spellingOf(typed: string): string {
    const [only, another] = this.#inAnyCase(normalName(typed));
    return only !== undefined && another === undefined ? only : typed;
  }

  #inAnyCase(name: string): readonly string[] {
    return this.#byLowerCase().get(name.toLowerCase()) ?? [];
  }

  #reportUnknown(name: string, position: Position): void {
    if (!this.typedNames || this.typedNames.has(name)) return;
    const alike = this.#inAnyCase(name);
    const hint =
      alike.length > 1
        ? `. It could be ${alike.map(quote).join(" or ")}: write the one that is meant`
        : didYouMean(name, this.typedNames) || ". Define it under productSets";
    this.problems.error(position, `unknown product set ${quote(name)}${hint}`);
  }

  #toPolicy(set: Named<ProductSetInput>): Policy {
    const policy = policyOf([this.#flatten(set, [])], this.ignored);
    const withMinimum = policy.apps.filter((app) => app.minimumVersion > 0).length;
    if (withMinimum > MAX_MINIMUM_VERSIONS) {
      this.problems.error(
        this.problems.keyAt(set.container, set.key),
        `${withMinimum} apps of ${quote(set.name)} have a minimumVersion; Google allows ${MAX_MINIMUM_VERSIONS}`,
      );
    }
    return policy;
  }

  /** A set with its `extends` worked in. `trail` is the sets that led here, so that a cycle shows. */
  #flatten(set: Named<ProductSetInput>, trail: readonly string[]): Layer {
    return cached(this.#flattened, set.name, () => {
      const parents = this.#parentsOf(set.input, [...trail, set.name]);
      return combineLayers([...parents, this.#ownLayer(set.input, parents)]);
    });
  }

  #parentsOf(input: ProductSetInput, trail: readonly string[]): Layer[] {
    const { problems } = this;
    return asList(input.extends).flatMap((typed, index) => {
      const name = normalName(typed);
      const parent = this.sets.get(name);
      const position =
        typeof input.extends === "object" ? problems.valueAt(input.extends, index) : problems.valueAt(input, "extends");
      if (!parent) {
        this.#reportUnknown(name, position);
      } else if (trail.includes(name)) {
        const cycle = [...trail.slice(trail.indexOf(name)), name].join(" -> ");
        problems.error(position, `extends forms a cycle: ${cycle}. Take one of the links out`);
      } else if (trail.length > LIMITS.nesting) {
        problems.stop(position, `extends is nested deeper than the limit of ${LIMITS.nesting} levels`);
      } else {
        return [this.#flatten(parent, trail)];
      }
      return [];
    });
  }

  #ownLayer(input: ProductSetInput, parents: readonly Layer[]): Layer {
    const { problems } = this;
    const typedApps = input.apps ?? {};
    const apps = new Map<string, AppPolicy | false>();
    for (const [name, app] of Object.entries(typedApps)) {
      const position = (): Position => problems.keyAt(typedApps, name);
      checkPackage(name, position, problems);
      if (app !== false && this.ignored.includes(name)) {
        problems.error(position(), `${name} is in ignoreApps, so no product set can manage it. Take it out of one`);
      }
      const hint = app === false ? misspeltDrop(name, parents) : "";
      if (hint) problems.warn(position(), `${name} is dropped, but no extended set has it${hint}`);
      apps.set(name, app && resolveApp(name, app, problems));
    }
    return { settings: resolveSettings(input, problems), apps };
  }
}

function resolveSettings(input: ProductSetInput, problems: Problems): Complete<Partial<DeviceSettings>> {
  return {
    availability: input.availability,
    maintenanceWindow: input.maintenanceWindow && resolveWindow(input.maintenanceWindow, problems),
    reports: input.reports,
  };
}

function misspeltDrop(name: string, parents: readonly Layer[]): string {
  const inherited = parents.flatMap((parent) => [...parent.apps.keys()]);
  return inherited.includes(name) ? "" : didYouMean(name, inherited);
}

function resolveApp(name: string, input: AppInput, problems: Problems): Complete<AppPolicy> {
  return {
    package: name,
    install: input.install ?? APP_DEFAULTS.install,
    update: input.update ?? APP_DEFAULTS.update,
    priority: input.priority ?? APP_DEFAULTS.priority,
    minimumVersion: input.minimumVersion ?? APP_DEFAULTS.minimumVersion,
    tracks: [...new Set(input.tracks)].sort(),
    network: input.installWhen?.network ?? APP_DEFAULTS.network,
    charging: input.installWhen?.charging ?? APP_DEFAULTS.charging,
    idle: input.installWhen?.idle ?? APP_DEFAULTS.idle,
    config: input.config ? resolveConfig(name, input.config, problems) : [],
  };
}

function resolveWindow(input: { start: string; duration: string }, problems: Problems): MaintenanceWindow {
  const window = parseWindow(input);
  if (!isValidWindow(window)) {
    problems.error(
      problems.valueAt(input, "duration"),
      `Google allows a maintenance window of 30 minutes to 24 hours (30m to 24h), not ${input.duration}`,
    );
  }
  return window;
}
