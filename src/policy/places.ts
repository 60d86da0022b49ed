import type { SecretKey } from "../model/applied.js";
import type { AppPolicy, ConfigScalar, ConfigValue, Policy } from "../model/policy.js";
import { isPosition } from "../model/report.js";
import {
  type ConfigFolder,
  type ConfigPath,
  configLeaves,
  foldConfig,
  isSecret,
  type LeafValue,
  levelOf,
  referencesOf,
} from "./config.js";

/** A key of an app's configuration, with the keys above it. Positions in lists are left out, since items move. */
export interface Place {
  readonly app: string;
  readonly keys: readonly string[];
  readonly id: string;
}

export function placeOf(app: string, path: ConfigPath): Place {
  const keys = path.filter((step) => typeof step === "string").filter((step) => !isPosition(step));
  return { app, keys, id: JSON.stringify([app, ...keys]) };
}

export function describePlace({ app, keys }: Place): string {
  return `${keys.join(".")} of ${app}`;
}

export function valuesIn({ apps }: Policy): { place: Place; value: LeafValue }[] {
  return apps.flatMap((app) =>
    [...configLeaves(app.config).values()].map(({ path, value }) => ({
      place: placeOf(app.package, path.slice(1)),
      value,
    })),
  );
}

/** One policy at a time, since a fleet has millions of values. */
export function* valuesInAll(policies: readonly Policy[]): Generator<{ place: Place; value: LeafValue }> {
  for (const policy of policies) yield* valuesIn(policy);
}

/** The texts that a policy has at a place, in every item of the lists on the way. */
export function textsAt({ apps }: Policy, { app, keys }: Pick<Place, "app" | "keys">): string[] {
  const config = apps.find((each) => each.package === app)?.config ?? [];
  return textsBelow({ bundle: config }, keys);
}

function textsBelow(value: ConfigValue | undefined, keys: readonly string[]): string[] {
  const { leaf, branches = new Map<string, ConfigValue>() } = levelOf(value);
  const [key, ...rest] = keys;
  if (key === undefined) return [leaf].flat().flatMap((item) => (typeof item === "string" && item !== "" ? item : []));
  const items = [...branches].filter(([step]) => isPosition(step));
  return [...textsBelow(branches.get(key), rest), ...items.flatMap(([, item]) => textsBelow(item, keys))];
}

type SecretUses = { readonly path: ConfigPath; readonly variable: string }[];

function secretUses(values: readonly ConfigScalar[], path: ConfigPath): SecretUses {
  return values.filter(isSecret).map(({ env }) => ({ path, variable: env }));
}

const TO_SECRET_USES: ConfigFolder<SecretUses, SecretUses> = {
  scalar: (value, path) => secretUses([value], path),
  list: secretUses,
  entries: (entries) => entries.flatMap(([, uses]) => uses),
  bundle: (uses) => uses,
  bundles: (items) => items.flat(),
  shortCut: (config, fold) => (referencesOf(config).some(isSecret) ? fold() : []),
};

/** Each once. */
export function secretKeysOf(policies: Iterable<Policy>): SecretKey[] {
  const apps = new Set<AppPolicy>();
  for (const policy of policies) for (const app of policy.apps) apps.add(app);
  const found = new Map<string, SecretKey>();
  for (const { package: app, config } of apps) {
    for (const { path, variable } of foldConfig(config, TO_SECRET_USES)) {
      const { id, keys } = placeOf(app, path);
      found.set(id + variable, { app, keys, variable });
    }
  }
  return [...found.values()];
}
