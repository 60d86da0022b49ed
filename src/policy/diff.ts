// Compares two policies, field by field.

import type { Digests } from "../model/applied.js";
import type { AppPolicy, ConfigValue, Policy, Values } from "../model/policy.js";
import { type FieldChange, fieldChange } from "../model/report.js";
import { cached, Ids } from "../util/collections.js";
import { Sharing } from "../util/sharing.js";
import { sortedBy } from "../util/text.js";
import { ConfigDiffer, type ConfigSide, dependsOnValues, type Hiding, type Sides } from "./config-diff.js";
import { APP_DEFAULTS, changedSettings, DEVICE_FIELDS, EMPTY_POLICY, UNSET } from "./fields.js";
import { needsOf } from "./placeholders.js";
import type { Secrets } from "./secrets.js";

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

const NO_FIELDS: readonly FieldChange[] = [];

interface AppSides {
  readonly from?: AppPolicy;
  readonly to: AppPolicy;
  readonly applied?: AppPolicy;
}

/**
 * Fields that read the same are one object, and devices whose differences all read the same share one list. The rest of
 * a plan then handles each once.
 */
export class PolicyDiffer {
  readonly #sharing = new Sharing();
  readonly #configs: ConfigDiffer;
  readonly #ids = new Ids();
  readonly #answers = new Map<string, readonly FieldChange[]>();
  readonly #apps = new Map<Policy, ReadonlyMap<string, AppPolicy>>();
  readonly #lastOfApp = new Map<
    AppPolicy,
    Omit<AppSides, "to"> & { digests: number; fields: readonly FieldChange[] }
  >();
  readonly #digestIds = new Ids();

  constructor(secrets: Pick<Secrets, "digest">, hiding?: Hiding) {
    this.#configs = new ConfigDiffer(secrets, this.#sharing, hiding);
  }

  /** What must change in `from` for it to satisfy `to`. */
  diff(from: PolicySide, to: PolicySide, applied?: PolicySide): readonly FieldChange[] {
    const digests = this.#digestIds.of(`${from.digests}|${to.digests}|${applied?.digests}`);
    const compare = (): readonly FieldChange[] =>
      this.joined(diffDeviceSettings(from.policy, to.policy), this.#diffApps({ from, to, applied }, digests));
    if ([to, applied, from].some((side) => side && needsOf(side.policy).names.length > 0)) return compare();
    return cached(this.#answers, this.#keyOf(from.policy, to.policy, applied?.policy, digests), compare);
  }

  /** The one list of these fields. */
  joined(first: readonly FieldChange[], second: readonly FieldChange[]): readonly FieldChange[] {
    return this.#sharing.share(first.concat(second));
  }

  #keyOf(from: object | undefined, to: object, applied: object | undefined, digests: number): string {
    return `${this.#ids.of(from)} ${this.#ids.of(to)} ${this.#ids.of(applied)} ${digests}`;
  }

  #diffApps(sides: Sides<PolicySide>, digests: number): FieldChange[] {
    const { apps, ignored } = sides.to.policy;
    const [before, last] = [appsOf(sides.from.policy), this.#appsOf(sides.applied?.policy ?? EMPTY_POLICY)];
    const after = this.#appsOf(sides.to.policy);
    const edited = apps
      .map((to) =>
        this.#diffAppOnce({ from: before.get(to.package), to, applied: last.get(to.package) }, sides, digests),
      )
      .filter((fields) => fields.length > 0);
    const removed = [...before.keys()]
      .filter((name) => !after.has(name))
      .map((name): FieldChange[] => [{ path: ["apps", name], op: "remove" }]);
    const nameOf = ([first]: readonly FieldChange[]): string => first?.path[1] ?? "";
    const lists = sortedBy([...edited, ...removed], nameOf).filter((fields) => !ignored.includes(nameOf(fields)));
    // Many times as quick as `flat`, which counts with a whole policy for each device.
    return NO_FIELDS.concat(...lists);
  }

  /** A live policy may be one device's alone, so its apps are not kept like this. */
  #appsOf(policy: Policy): ReadonlyMap<string, AppPolicy> {
    return cached(this.#apps, policy, () => appsOf(policy));
  }

  #diffAppOnce({ from, to, applied }: AppSides, sides: Sides<PolicySide>, digests: number): readonly FieldChange[] {
    const last = this.#lastOfApp.get(to);
    if (last && last.from === from && last.applied === applied && last.digests === digests) return last.fields;
    const compare = (): readonly FieldChange[] => this.#diffApp(from, to, applied, sides);
    if (dependsOnValues({ from: asValue(from), to: asValue(to), applied: asValue(applied) })) return compare();
    const fields = cached(this.#answers, this.#keyOf(from, to, applied, digests), compare);
    this.#lastOfApp.set(to, { from, applied, digests, fields });
    return fields;
  }

  #diffApp(
    from: AppPolicy | undefined,
    to: AppPolicy,
    applied: AppPolicy | undefined,
    sides: Sides<PolicySide>,
  ): readonly FieldChange[] {
    const ofConfig = this.#configs.diff(to.package, {
      from: configSide(from, sides.from),
      to: configSide(to, sides.to),
      applied: sides.applied && configSide(applied, sides.applied),
    });
    return this.joined(diffAppSettings(from, to), ofConfig);
  }
}

function configSide(app: AppPolicy | undefined, { digests, values }: PolicySide): ConfigSide {
  return { config: app?.config ?? [], digests, values };
}

function asValue(app: AppPolicy | undefined): ConfigValue | undefined {
  return app?.config.length ? { bundle: app.config } : undefined;
}

function appsOf({ apps }: Policy): Map<string, AppPolicy> {
  const byPackage = new Map<string, AppPolicy>();
  for (const app of apps) byPackage.set(app.package, app);
  return byPackage;
}

/** A setting that `to` does not state is left alone. */
function diffDeviceSettings(from: Policy, to: Policy): FieldChange[] {
  return Object.entries(DEVICE_FIELDS).flatMap(([name, { shown }]) =>
    shown(to) === undefined ? [] : fieldChange(name, shown(from), shown(to)),
  );
}

function diffAppSettings(from: AppPolicy | undefined, to: AppPolicy): FieldChange[] {
  const ofApp = ["apps", to.package];
  const settings = changedSettings(from ?? APP_DEFAULTS, to).map(({ path: inside, before, value }): FieldChange => {
    const path = [...ofApp, ...inside];
    return from ? { path, op: "change", before, after: value } : { path, op: "add", after: value };
  });
  return from ? settings : [{ path: ofApp, op: "add" }, ...settings];
}

/** Whether a device with the live policy needs no write to have the declared one, which is filled in. */
export function alreadyHas(live: Policy, declared: Policy, secrets: Secrets): boolean {
  const to = { policy: declared, digests: secrets.digestsFor(declared) };
  return new PolicyDiffer(secrets).diff(liveSide(live), to).length === 0;
}
