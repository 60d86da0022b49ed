import type { AppPolicy, Config, ConfigText, ConfigValue } from "../model/policy.js";

/** `null` stands for an empty list or map too, since Play does not keep them apart. */
export type Leaf = null | boolean | number | ConfigText | readonly ConfigText[];

interface Setting {
  readonly path: readonly string[];
  readonly value: Leaf;
}

export function isList(leaf: Leaf | undefined): leaf is readonly ConfigText[] {
  return Array.isArray(leaf);
}

/** An app's own settings, under the manifest's names and always in the same order. */
export function settingsOf(app: Omit<AppPolicy, "package">): Setting[] {
  return [
    { path: ["install"], value: app.install },
    { path: ["update"], value: app.update },
    { path: ["priority"], value: app.priority },
    { path: ["minimumVersion"], value: app.minimumVersion },
    { path: ["tracks"], value: app.tracks },
    { path: ["installWhen", "network"], value: app.network },
    { path: ["installWhen", "charging"], value: app.charging },
    { path: ["installWhen", "idle"], value: app.idle },
  ];
}

/** A configuration as single values, by their paths. */
export function configLeaves(config: Config): Map<string, Setting> {
  const leaves = new Map<string, Setting>();
  const visit = (path: readonly string[], value: ConfigValue): void => {
    const put = (leaf: Leaf): void => void leaves.set(JSON.stringify(path), { path, value: leaf });
    if (value === null || typeof value !== "object" || "env" in value) put(value);
    else if ("list" in value) put(value.list.length > 0 ? value.list : null);
    else if (("bundle" in value ? value.bundle : value.bundles).length === 0) put(null);
    else if ("bundle" in value) for (const { key, value: inner } of value.bundle) visit([...path, key], inner);
    else for (const [index, bundle] of value.bundles.entries()) visit([...path, `[${index}]`], { bundle });
  };
  for (const { key, value } of config) visit(["config", key], value);
  return leaves;
}

export const APP_DEFAULTS: Omit<AppPolicy, "package"> = {
  install: "available",
  update: "default",
  priority: 0,
  minimumVersion: 0,
  tracks: [],
  network: "any",
  charging: false,
  idle: false,
  config: [],
};
