// A product set is a stack of layers: the sets that it extends, in order, and then its own keys.
import type { EnterpriseSettings } from "../model/declared.js";
import type { AppPolicy, DeviceSettings, Policy } from "../model/policy.js";
import { compareText } from "../util/text.js";
import { EMPTY_POLICY } from "./fields.js";
import { hashPolicy } from "./hash.js";

export interface Layer {
  readonly settings: Partial<DeviceSettings>;
  /** By package. A dropped app stays as `false`, so that it also wins over a layer further down. */
  readonly apps: ReadonlyMap<string, AppPolicy | false>;
}

/** A later layer wins. An app's entry is replaced whole. */
export function combineLayers(layers: readonly Layer[]): Layer {
  const stated = layers.flatMap((layer) => Object.entries(layer.settings)).filter(([, value]) => value !== undefined);
  return { settings: Object.fromEntries(stated), apps: new Map(layers.flatMap((layer) => [...layer.apps])) };
}

/** The policy that a stack of layers comes to. `ignored` are the packages that another system owns. */
export function policyOf(layers: readonly Layer[], ignored: readonly string[]): Policy {
  const { settings, apps } = combineLayers(layers);
  const all = [...apps.values()].filter((app) => app !== false).sort((a, b) => compareText(a.package, b.package));
  return {
    ...EMPTY_POLICY,
    ...settings,
    apps: all.filter((app) => app.install !== "removed"),
    removed: all.filter((app) => app.install === "removed").map((app) => app.package),
    ignored,
  };
}

/** What a device gets that its account does not declare: no app but those that another system owns. */
export function lockOutPolicy(ignored: readonly string[]): Policy {
  return policyOf([], ignored);
}

export interface LockOut {
  readonly policy: Policy;
  readonly hash: string;
}

export function lockOutOf({ ignoreApps }: EnterpriseSettings): LockOut {
  const policy = lockOutPolicy(ignoreApps);
  return { policy, hash: hashPolicy(policy) };
}
