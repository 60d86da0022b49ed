// Compares two policies, field by field.

import type { Digests } from "../model/applied.js";
import type { AppPolicy, Policy, Values } from "../model/policy.js";
import { type FieldChange, fieldChange } from "../model/report.js";
import { cached, isSameData } from "../util/collections.js";
import { compareText } from "../util/text.js";
import { ConfigDiffer, type ConfigSide, type Sides } from "./config-diff.js";
import { APP_DEFAULTS, changedSettings, DEVICE_FIELDS, EMPTY_POLICY, UNSET } from "./fields.js";
import { fillConfig, hasPlaceholders, needsOf } from "./placeholders.js";
import type { Secrets } from "./secrets.js";
import { valueIn } from "./variables.js";

/** A policy with the digests of its secrets and the values of its variables. A live one has neither. */
export interface PolicySide {
  readonly policy: Policy;
  readonly digests: Digests;
  readonly values?: Values | null;
}

export function liveSide(policy: Policy): PolicySide {
  return { policy, digests: [] };
}

/** What a device is taken to have before any policy was set. */
export const NEVER_SET = liveSide({ ...EMPTY_POLICY, availability: UNSET });

/** Devices whose differences read the same share one list, which the rest of a plan then handles once. */
export class PolicyDiffer {
  readonly #configs: ConfigDiffer;
  readonly #ids = new Map<Policy | AppPolicy, number>();
  readonly #answers = new Map<string, readonly FieldChange[]>();
  readonly #byContent = new Map<string, readonly FieldChange[]>();

  /** With `reveal`, live values are shown too, except where any of its policies has a secret. */
  constructor(secrets: Pick<Secrets, "digest">, reveal?: { readonly exceptSecretsOf: readonly Policy[] }) {
    this.#configs = new ConfigDiffer(secrets, reveal);
  }

  /** What must change in `from` for it to satisfy `to`. */
  diff(from: PolicySide, to: PolicySide, applied?: PolicySide): readonly FieldChange[] {
    const compare = (): readonly FieldChange[] => {
      const fields = [...diffDeviceSettings(from.policy, to.policy), ...this.#diffApps({ from, to, applied })];
      return cached(this.#byContent, JSON.stringify(fields), () => fields);
    };
    const outcome = this.#outcomeOf({ from, to, applied });
    if (outcome === undefined) return compare();
    const key = [from, to, applied].map((side) => this.#keyOf(side?.policy, side)).join("|");
    return cached(this.#answers, `${key}|${outcome}`, compare);
  }

  /** What the answer depends on besides the policies. Undefined where it may be this device's alone. */
  #outcomeOf({ from, to, applied }: Sides<PolicySide>): string | undefined {
    if (!to.values && !applied?.values) return "";
    if (from !== applied || !keepsValues(from, to)) return undefined;
    const outcomes = to.policy.apps.map((app) => {
      const before = from.policy.apps.find((other) => other.package === app.package);
      return before ? this.#configs.outcomeOfEdit(configSide(before, from), configSide(app, to)) : "";
    });
    return `edit ${outcomes}`;
  }

  #keyOf(part: Policy | AppPolicy | undefined, side: PolicySide | undefined): string {
    return part ? `${cached(this.#ids, part, () => this.#ids.size)}:${side?.digests}` : "";
  }

  #diffApps(sides: Sides<PolicySide>): FieldChange[] {
    const [before, after, last] = [appsOf(sides.from), appsOf(sides.to), appsOf(sides.applied)];
    const { ignored } = sides.to.policy;
    const names = [...new Set([...before.keys(), ...after.keys()])].filter((name) => !ignored.includes(name));
    return names.sort(compareText).flatMap((name): readonly FieldChange[] => {
      const [from, to, applied] = [before.get(name), after.get(name), last.get(name)];
      if (!to) return [{ path: ["apps", name], op: "remove" }];
      const compare = (): FieldChange[] => this.#diffApp(from, to, applied, sides);
      if (hasPlaceholders(to.config) || (applied && hasPlaceholders(applied.config))) return compare();
      const key = [this.#keyOf(from, sides.from), this.#keyOf(to, sides.to), this.#keyOf(applied, sides.applied)];
      return cached(this.#answers, key.join("|"), compare);
    });
  }

  #diffApp(
    from: AppPolicy | undefined,
    to: AppPolicy,
    applied: AppPolicy | undefined,
    sides: Sides<PolicySide>,
  ): FieldChange[] {
    const path = ["apps", to.package];
    const configs = {
      from: configSide(from, sides.from),
      to: configSide(to, sides.to),
      applied: sides.applied && configSide(applied, sides.applied),
    };
    const ofConfig = isPlainlySame(configs) ? [] : this.#configs.diff(to.package, configs);
    const inside = [...diffAppSettings(from, to), ...ofConfig].map((field) => ({
      ...field,
      path: [...path, ...field.path],
    }));
    return from ? inside : [{ path, op: "add" }, ...inside];
  }
}

function configSide(app: AppPolicy | undefined, { digests, values }: PolicySide): ConfigSide {
  return { config: app?.config ?? [], digests, values };
}

/** Whether each variable that both use has the same value in both, or none in either. */
function keepsValues(before: PolicySide, after: PolicySide): boolean {
  const earlier = needsOf(before.policy).names;
  return needsOf(after.policy).names.every(
    (name) => !earlier.includes(name) || valueIn(before.values, name) === valueIn(after.values, name),
  );
}

/** A short cut for the usual case, in which the device has its values. */
function isPlainlySame({ from, to }: Sides<ConfigSide>): boolean {
  const hasOtherSecrets = from.digests.length > 0 && !isSameData(from.digests, to.digests);
  return !hasOtherSecrets && isSameData(from.config, fillConfig(to.config, to.values));
}

function appsOf(side: PolicySide | undefined): Map<string, AppPolicy> {
  return new Map(side?.policy.apps.map((app) => [app.package, app]));
}

/** A setting that `to` does not state is left alone. */
function diffDeviceSettings(from: Policy, to: Policy): FieldChange[] {
  return Object.entries(DEVICE_FIELDS).flatMap(([name, { shown }]) =>
    shown(to) === undefined ? [] : fieldChange(name, shown(from), shown(to)),
  );
}

function diffAppSettings(from: AppPolicy | undefined, to: AppPolicy): FieldChange[] {
  return changedSettings(from ?? APP_DEFAULTS, to).map(({ path, before, value }) =>
    from ? { path, op: "change", before, after: value } : { path, op: "add", after: value },
  );
}

/** Whether a device with the live policy needs no write to have the declared one, which is filled in. */
export function alreadyHas(live: Policy, declared: Policy, secrets: Secrets): boolean {
  const to = { policy: declared, digests: secrets.digestsFor(declared) };
  return new PolicyDiffer(secrets).diff(liveSide(live), to).length === 0;
}
