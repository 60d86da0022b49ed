// What may be wrong when layers meet: two that disagree, and an entry that replaces more than its author may think.

import type { Config } from "../model/policy.js";
import { isSameData } from "../util/collections.js";
import { bundleOf, valueAt } from "./config.js";
import { APP_DEFAULTS } from "./fields.js";
import { type AppEntry, appOf, combineLayers, type Layer, statedIn } from "./layers.js";

/** The first setting on which two layers disagree, in words. A replacement disagrees with any other entry. */
export function disagreementOf(a: Layer, b: Layer): string | undefined {
  const setting = differingKey(a.settings, b.settings);
  if (setting !== undefined) return setting;
  for (const [name, ours] of a.apps) {
    const theirs = b.apps.get(name);
    if (!theirs || isSameEntries(ours, theirs)) continue;
    if (ours[0]?.mode !== "merge" || theirs[0]?.mode !== "merge") return `${name}, whose entry one of them replaces`;
    const [{ config: ourConfig, ...ourSettings }, { config: theirConfig, ...theirSettings }] = [
      statedIn(ours),
      statedIn(theirs),
    ];
    const key = differingKey(ourSettings, theirSettings) ?? differingPath(ourConfig, theirConfig, "config");
    if (key !== undefined) return `${key} of ${name}`;
  }
  return undefined;
}

/** Two sets may inherit the very same entries, or both drop the app. */
function isSameEntries(a: readonly AppEntry[], b: readonly AppEntry[]): boolean {
  if (a[0]?.mode === "drop" && b[0]?.mode === "drop") return true;
  return a.length === b.length && a.every((entry, index) => entry === b[index]);
}

function differingKey(a: object, b: object): string | undefined {
  const theirs = new Map(Object.entries(b));
  return Object.entries(a).find(([key, value]) => theirs.has(key) && !isSameData(value, theirs.get(key)))?.[0];
}

function differingPath(a: Config, b: Config, path: string): string | undefined {
  for (const { key, value } of a) {
    const other = valueAt(b, key);
    if (other === undefined || isSameData(value, other)) continue;
    const [ours, theirs] = [bundleOf(value), bundleOf(other)];
    const found = ours && theirs ? differingPath(ours, theirs, `${path}.${key}`) : `${path}.${key}`;
    if (found !== undefined) return found;
  }
  return undefined;
}

/** An entry that replaces another, and does not state again all that the other did. */
export interface LossyReplacement {
  readonly packageName: string;
  readonly entry: AppEntry;
  readonly replaced: AppEntry;
  /** Such as `install` and `config.server`. */
  readonly lost: readonly string[];
}

export function lossyReplacementsIn(layers: readonly Layer[]): LossyReplacement[] {
  return layers.flatMap((layer, index) => {
    const below = combineLayers(layers.slice(0, index)).apps;
    return [...layer.apps].flatMap(([packageName, entries]) => {
      const lower = below.get(packageName) ?? [];
      const [entry, replaced] = [entries[0], lower.findLast((old) => !entries.includes(old))];
      const lost = lostBy(packageName, lower, entries);
      return entry && replaced && lost.length > 0 ? { packageName, entry, replaced, lost } : [];
    });
  });
}

function lostBy(packageName: string, lower: readonly AppEntry[], upper: readonly AppEntry[]): string[] {
  const [before, after] = [appOf(packageName, lower), appOf(packageName, upper)];
  if (!before || !after || before.install === "removed" || after.install === "removed") return [];
  const losesInstall = before.install !== APP_DEFAULTS.install && statedIn(upper).install === undefined;
  return [...(losesInstall ? ["install"] : []), ...missingPaths(before.config, after.config, "config")];
}

/** The keys of `before` that `after` lacks, at any depth of maps. */
export function missingPaths(before: Config, after: Config, path: string): string[] {
  return before.flatMap(({ key, value }) => {
    const kept = valueAt(after, key);
    if (kept === undefined) return `${path}.${key}`;
    const [lower, upper] = [bundleOf(value), bundleOf(kept)];
    return lower && upper ? missingPaths(lower, upper, `${path}.${key}`) : [];
  });
}
