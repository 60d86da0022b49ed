// What the manifest, as it is, would give an imported device: one of its product sets, and its assignments.

import type { LoadedManifest } from "../../manifest/load.js";
import type { Assignment } from "../../model/declared.js";
import type { Policy } from "../../model/policy.js";
import type { Notice } from "../../model/report.js";
import { alreadyHas } from "../../policy/diff.js";
import { APP_DEFAULTS, EMPTY_POLICY } from "../../policy/fields.js";
import { layerOf, policyOf } from "../../policy/layers.js";
import { fillPolicy, needsOf, unmetUses } from "../../policy/placeholders.js";
import type { Secrets } from "../../policy/secrets.js";
import { BUILT_IN_VARIABLES, pickValues, type Recipient, variableOf } from "../../policy/variables.js";
import { cached, groupBy } from "../../util/collections.js";
import { aFew, quote } from "../../util/text.js";

export interface ImportedDevice {
  readonly recipient: Recipient;
  readonly live: Policy;
}

const MOST_NAMED = 10;

export class DeclaredSets {
  readonly #names = new Map<Policy, Map<string, string | null>>();
  readonly #builtInsRead: readonly string[];

  constructor(
    private readonly manifest: LoadedManifest,
    private readonly secrets: Secrets,
  ) {
    const read = new Set(declaredPoliciesOf(manifest).flatMap((policy) => needsOf(policy).names));
    this.#builtInsRead = BUILT_IN_VARIABLES.filter((name) => read.has(name));
  }

  /** A set that gives the device what it has, if need be without the assignments that reach it. */
  nameFor(device: ImportedDevice): string | undefined {
    const { stacks, declaredState } = this.manifest;
    const { recipient, live } = device;
    const reached = stacks.give([], recipient).stack.assignments;
    const findUnder = (assignments: readonly Assignment[]): string | undefined =>
      [...declaredState.productSets.keys()].find((name) => {
        const { policy } = stacks.stackOf([name], assignments);
        // Whether the device gets a name is not settled yet.
        return !needsOf(policy).names.includes("device.name") && this.#has(device, policy);
      });
    const find = (): string | null => findUnder(reached) ?? (reached.length > 0 ? findUnder([]) : undefined) ?? null;
    const key = JSON.stringify([
      reached.map(({ name }) => name),
      this.#builtInsRead.map((name) => variableOf(recipient, name)),
    ]);
    const known = cached(this.#names, live, () => new Map());
    return cached(known, key, find) ?? undefined;
  }

  /** `devices` are those that get a product set, since an assignment reaches no other. */
  warnOfAssignments(devices: readonly ImportedDevice[]): Notice[] {
    const affected = devices.flatMap((device) =>
      this.#assignmentsAffecting(device).map(({ name }) => ({ name, account: device.recipient.account.name })),
    );
    return [...groupBy(affected, ({ name }) => name)].map(([name, own]) => {
      const accounts = aFew([...new Set(own.map(({ account }) => account))], MOST_NAMED);
      const message = `The assignment ${quote(name)} reaches ${accounts}, and asks for something that they do not have, so the next plan will change their devices or fail. To leave them as they are, narrow its where.`;
      return { code: "assignment-reaches-import", message };
    });
  }

  #assignmentsAffecting(device: ImportedDevice): readonly Assignment[] {
    const { stacks, declaredState } = this.manifest;
    const { stack, lacksBy } = stacks.give([], device.recipient);
    const changesDevice = (assignments: readonly Assignment[]): boolean => {
      const layers = [layerOf(device.live), ...stacks.layersOf(assignments)];
      const policy = policyOf(layers, declaredState.enterprise.ignoreApps);
      const lacksReports = assignments.some(({ gate }) => gate) && policy.reports !== true;
      return lacksReports || !this.#has(device, policy);
    };
    const reached = stack.assignments;
    if (reached.length === 0 || !changesDevice(reached)) return lacksBy;
    const culprits = reached.filter((assignment) => changesDevice([assignment]));
    return [...lacksBy, ...(culprits.length > 0 ? culprits : reached)];
  }

  #has({ recipient, live }: ImportedDevice, policy: Policy): boolean {
    const values = pickValues(needsOf(policy).names, (name) => variableOf(recipient, name));
    if (policy.removed.length > 0 || unmetUses(policy, values).length > 0) return false;
    return alreadyHas(live, fillPolicy(policy, values), this.secrets);
  }
}

/** With each entry of a set on its own too, since one that only merges may be in no device's policy. */
export function declaredPoliciesOf({ declaredState, stacks }: LoadedManifest): Policy[] {
  const apps = [...stacks.sets.values()].flatMap((layer) =>
    [...layer.apps].flatMap(([name, entries]) =>
      entries.map(({ config }) => ({ ...APP_DEFAULTS, package: name, config })),
    ),
  );
  return [...declaredState.policies.values(), { ...EMPTY_POLICY, apps }];
}
