// With many overlapping assignments, nearly every device has a stack of its own, and a block for each stack would repeat
// the same apps thousands of times. This tells each layer once instead, with who gets it.

import type { LayerName } from "../../model/declared.js";
import { configLeaves } from "../../policy/config.js";
import type { Grant, Resolved, TracedStack } from "../../policy/grants.js";
import type { AppEntry } from "../../policy/layers.js";
import { MOST_REPEATED_LINES } from "../../report/lines.js";
import { indented } from "../../report/names.js";
import { cached } from "../../util/collections.js";
import { aFew, count, sortedBy } from "../../util/text.js";
import { deviceSettingLines, entryLines, valuesOf } from "./policy-lines.js";

export interface LayerView {
  readonly layer: LayerName;
  readonly grants: readonly Grant[];
  readonly lines: readonly string[];
}

export const ABOUT_LAYERS =
  "Each layer is shown once. A device gets all that name it, an assignment over its own sets.";

/** Whether a block for each of these stacks would say much again. With `app`, they show only that one. */
export function wouldRepeat(stacks: Iterable<TracedStack | undefined>, app?: string): boolean {
  const seen = new Set<AppEntry>();
  let repeated = 0;
  for (const stack of stacks) {
    for (const { entry } of withApp(stack?.origins, app).flatMap(([, origins]) => origins)) {
      // Its name, its origin and how it is installed, and then its configuration.
      if (seen.has(entry)) repeated += 3 + configLeaves(entry.config).size;
      seen.add(entry);
    }
    if (repeated > MOST_REPEATED_LINES) return true;
  }
  return false;
}

/** Devices' own sets come first, and then the assignments in the order in which they are laid on. */
export function layerViews({ declaredState, stacks }: Resolved, grants: readonly Grant[], app?: string): LayerView[] {
  const layers = new Map<string, { layer: LayerName; grants: Grant[] }>();
  for (const grant of grants) {
    for (const layer of grant.stack?.layers ?? []) {
      cached(layers, JSON.stringify(layer), () => ({ layer, grants: [] })).grants.push(grant);
    }
  }
  const rankOf = ({ assignment }: LayerName): number =>
    declaredState.assignments.findIndex(({ name }) => name === assignment);
  const shown = new Set<AppEntry>();
  return [...layers.values()]
    .sort((a, b) => rankOf(a.layer) - rankOf(b.layer) || b.grants.length - a.grants.length)
    .flatMap(({ layer, grants: own }) => {
      const set = stacks.sets.get(layer.productSet);
      const apps = sortedBy(withApp(set?.apps, app), ([name]) => name);
      if (app !== undefined && apps.length === 0) return [];
      const settings = app === undefined ? deviceSettingLines(set?.settings ?? {}) : [];
      const lines = [...settings, ...appLines(apps, layer, own, shown)];
      for (const entry of apps.flatMap(([, entries]) => entries)) shown.add(entry);
      return { layer, grants: own, lines: lines.length > 0 ? lines : ["no apps"] };
    });
}

/** An entry that is `shown` already, as one that several sets extend, is only pointed to. */
function appLines(
  apps: readonly (readonly [string, readonly AppEntry[]])[],
  layer: LayerName,
  grants: readonly Grant[],
  shown: ReadonlySet<AppEntry>,
): string[] {
  const show = valuesOf(grants);
  const own = apps.flatMap(([name, entries]) => {
    const lines = entries
      .filter((entry) => !shown.has(entry))
      .flatMap((entry) => entryLines(name, { entry, layer }, show));
    return lines.length > 0 ? [name, ...indented(lines)] : [];
  });
  const inherited = apps.filter(([, entries]) => entries.some((entry) => shown.has(entry)));
  if (inherited.length === 0) return own;
  const sets = inherited.flatMap(([, entries]) =>
    entries.filter((entry) => shown.has(entry)).map(({ productSet }) => productSet),
  );
  return [`${count(inherited.length, "app")} as shown above, from ${aFew([...new Set(sets)])}`, ...own];
}

function withApp<Value>(byApp: ReadonlyMap<string, Value> | undefined, app: string | undefined): [string, Value][] {
  return [...(byApp ?? [])].filter(([name]) => app === undefined || name === app);
}
