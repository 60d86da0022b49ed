import type { AppPolicy, Config, Policy } from "../model/policy.js";
import { isSameData } from "../util/collections.js";
import { compareText } from "../util/text.js";
import { bundleOf, valueAt } from "./config.js";
import { APP_DEFAULTS } from "./fields.js";
import { missingPaths } from "./layer-faults.js";
import { type AppEntry, entryOf, type Layer } from "./layers.js";

/** The smallest layer that turns `below` into `wanted`. No layer can unset a setting of the device. */
export function layerBetween(below: Policy, wanted: Policy): Layer {
  const { apps, removed: _removed, ignored: _ignored, ...settings } = wanted;
  const [before, after] = [byPackage(below.apps), byPackage(apps)];
  const entries = [...new Set([...before.keys(), ...after.keys()])]
    .sort(compareText)
    .filter((name) => !isSameData(before.get(name), after.get(name)))
    .map((name): [string, AppEntry[]] => [name, [entryBetween(before.get(name), after.get(name))]]);
  return { settings: changedIn(settings, below), apps: new Map(entries) };
}

export function isEmptyLayer({ settings, apps }: Layer): boolean {
  return apps.size === 0 && Object.keys(settings).length === 0;
}

function byPackage(apps: readonly AppPolicy[]): Map<string, AppPolicy> {
  return new Map(apps.map((app) => [app.package, app]));
}

function entryBetween(below: AppPolicy | undefined, wanted: AppPolicy | undefined): AppEntry {
  if (!wanted) return entryOf({ mode: "drop", settings: {}, config: [] });
  const { package: _name, config, ...settings } = wanted;
  // A merge cannot take a key out.
  if (!below || missingPaths(below.config, config, "config").length > 0) {
    return entryOf({ mode: "replace", settings: changedIn(settings, APP_DEFAULTS), config });
  }
  return entryOf({ mode: "merge", settings: changedIn(settings, below), config: configBetween(below.config, config) });
}

function changedIn<Settings extends object>(settings: Settings, base: NoInfer<Settings>): Partial<Settings> {
  const changed: Partial<Settings> = {};
  for (const key in settings) if (!isSameData(settings[key], base[key])) changed[key] = settings[key];
  return changed;
}

function configBetween(below: Config, wanted: Config): Config {
  return wanted.flatMap(({ key, value }) => {
    const old = valueAt(below, key);
    if (isSameData(old, value)) return [];
    const [lower, upper] = [bundleOf(old), bundleOf(value)];
    return { key, value: lower && upper ? { bundle: configBetween(lower, upper) } : value };
  });
}
