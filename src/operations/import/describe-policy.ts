import { isPackage } from "../../manifest/product-sets.js";
import type { AppPolicy, Config, ConfigScalar, Policy } from "../../model/policy.js";
import { type ConfigPath, foldConfig } from "../../policy/config.js";
import { APP_DEFAULTS, type AppSetting, changedSettings, DEVICE_FIELDS } from "../../policy/fields.js";
import { placeOf, valuesIn } from "../../policy/places.js";
import { ANDROID_ID_VARIABLE, isStorableValue } from "../../policy/variables.js";
import type { HiddenTexts } from "./hidden-texts.js";
import { type FleetValues, Slot } from "./slots.js";

const KNOWN_WORDS = ["available", "once", "forced", "default", "postponed", "highPriority", "any", "unmetered"];

/** Puts one device's policy into the manifest's own form. */
export class PolicyDescriber {
  /** Without `fleet` there is no roster, and so no slots. */
  constructor(
    private readonly hidden: HiddenTexts,
    private readonly fleet: FleetValues | undefined,
    private readonly androidId: string | undefined,
  ) {}

  /** Undefined for a policy that a manifest cannot express. */
  describe(live: Policy): Map<string, unknown> | undefined {
    if (!["listed", "all"].includes(live.availability) || !live.apps.every(isExpressible)) return undefined;
    if (this.#hidesWhatNoVariableHolds(live)) return undefined;
    return definedEntries([
      ...Object.entries(DEVICE_FIELDS).map(([name, { typed }]): [string, unknown] => [name, typed(live)]),
      ["apps", new Map(live.apps.map((app) => [app.package, this.#describeApp(app)]))],
    ]);
  }

  #hidesWhatNoVariableHolds(live: Policy): boolean {
    return valuesIn(live).some(
      ({ place, value }) =>
        this.hidden.hasSecretInKey(place) ||
        [value]
          .flat()
          .some((item) => typeof item === "string" && !isStorableValue(item) && this.hidden.isHidden(item, place)),
    );
  }

  #describeApp(app: AppPolicy): Map<string, unknown> {
    return definedEntries([
      ...describeSettings(changedSettings(APP_DEFAULTS, app)),
      ["config", app.config.length > 0 ? this.#describeConfig(app.config, app.package) : undefined],
    ]);
  }

  #describeConfig(config: Config, app: string): Map<string, unknown> {
    return foldConfig<unknown, Map<string, unknown>>(config, {
      scalar: (value, path) => this.#describeValue(value ?? this.fleet?.zeroAt(placeOf(app, path)) ?? null, app, path),
      list: (items, path) => {
        const texts = items.filter((item) => typeof item === "string");
        const sorted = this.fleet?.commonestFirst(texts, placeOf(app, path)) ?? texts.toSorted();
        return sorted.map((text, index) => this.#describeValue(text, app, [...path, index]));
      },
      entries: (entries) => new Map(entries),
      bundle: (map) => map,
      bundles: (maps) => maps,
    });
  }

  #describeValue(value: ConfigScalar, app: string, path: ConfigPath): unknown {
    // An empty list compares equal to Play's property with no value.
    if (typeof value === "object") return [];
    const place = placeOf(app, path);
    if (typeof value === "string" && this.hidden.isHidden(value, place)) {
      return { $env: this.hidden.variableFor(value, place) };
    }
    if (!this.fleet || !Slot.canHold(value)) return value;
    // As a column, the id would make an account's devices differ, and so close the account.
    if (value === this.androidId) return { $var: ANDROID_ID_VARIABLE };
    return this.fleet.slotOf(value, app, path);
  }
}

/** An app's settings under the keys of its entry. */
export function describeSettings(settings: readonly AppSetting[]): [string, unknown][] {
  const conditions = settings
    .filter(({ path }) => path.length === 2)
    .map(({ path, value }) => [path[1], value] as const);
  return [
    ...settings
      .filter(({ path }) => path.length === 1)
      .map(({ path, value }): [string, unknown] => [path.join(), value]),
    ["installWhen", conditions.length > 0 ? new Map(conditions) : undefined],
  ];
}

export function isExpressible(app: AppPolicy): boolean {
  const hasKnownWords = [app.install, app.update, app.network].every((word) => KNOWN_WORDS.includes(word));
  const hasValidValues = app.priority >= 0 && app.minimumVersion >= 0 && !app.tracks.includes("");
  return isPackage(app.package) && hasKnownWords && hasValidValues && hasPlainKeys(app.config);
}

/** False where a manifest would read a key as `$env`, or as Play's own JSON. */
export function hasPlainKeys(config: Config): boolean {
  return !/"key":"(\$|managedProperty")|"androidenterprise#/.test(JSON.stringify(config));
}

/** A map in this order, without the entries that have no value. */
export function definedEntries(entries: readonly (readonly [string, unknown])[]): Map<string, unknown> {
  return new Map(entries.filter(([, value]) => value !== undefined));
}
