// Gives each account and device its layers, and notes who got what. A mistake here is in a set or a rule, however many
// devices it concerns, so each is reported once, at the end, with their names.

import type { Assignment, DeclaredState, DeviceException, ProductSetRef } from "../model/declared.js";
import type { Policy } from "../model/policy.js";
import { pathsStatedBy } from "../policy/layers.js";
import type { PolicyNeeds } from "../policy/placeholders.js";
import type { Stack, Stacks } from "../policy/stacks.js";
import { type Recipient, valueIn } from "../policy/variables.js";
import { cached } from "../util/collections.js";

/** A variable that one app needs, and those who lack it or have a value of the wrong type. */
export interface UnmetVariable {
  readonly use: PolicyNeeds["uses"][number];
  readonly isMissing: boolean;
  /** By account or device, the value that it has. */
  readonly values: Map<string, string | undefined>;
}

export class Layering {
  /** Who has each stack. An exception's has the first open account that it could be under. */
  readonly recipients = new Map<Stack, string[]>();
  readonly unmet = new Map<string, UnmetVariable>();
  readonly lackingBy = new Map<Assignment, string[]>();
  /** The names of the variables that any account or device has. */
  readonly variables = new Set<string>();
  readonly #exceptions = new Map<string, readonly DeviceException[]>();

  constructor(readonly stacks: Stacks) {}

  give(ownSets: readonly string[], recipient: Recipient): ProductSetRef {
    const { ref, stack, exceptions, lacksBy, unmet } = this.stacks.give(ownSets, recipient);
    const label = labelOf(recipient);
    cached(this.recipients, stack, () => []).push(label);
    for (const assignment of lacksBy) cached(this.lackingBy, assignment, () => []).push(label);
    for (const use of unmet) {
      const value = valueIn(ref.values, use.variable.var);
      const isMissing = value === undefined;
      const key = JSON.stringify([use.app, use.variable.var, isMissing || use.variable.as]);
      cached(this.unmet, key, () => ({ use, isMissing, values: new Map() })).values.set(label, value);
    }
    if (exceptions && !this.#exceptions.has(exceptions.key)) {
      this.#exceptions.set(exceptions.key, exceptions.devices);
      for (const other of exceptions.stacks) cached(this.recipients, other, () => []).push(label);
    }
    return ref;
  }

  /** Each set on its own too, since `enroll --create` and `import` may use one that no account has. */
  declared(ownStacks: readonly Stack[]): Pick<DeclaredState, "productSets" | "policies" | "exceptions" | "statedBy"> {
    const all = [...ownStacks, ...this.recipients.keys()];
    return {
      productSets: new Map(ownStacks.map(({ ref }) => [ref.name, ref])),
      policies: new Map(all.map(({ ref, policy }): [string, Policy] => [ref.hash, policy])),
      exceptions: this.#exceptions,
      statedBy: new Map([...this.stacks.sets].map(([name, layer]) => [name, pathsStatedBy(layer)])),
    };
  }
}

function labelOf({ account, device }: Recipient): string {
  return device ? `${account.name}/${device.name}` : account.name;
}
