// The policy of an account that the manifest does not declare. It gets its layers and values as a declared one would.

import type { LoadedManifest } from "../../manifest/load.js";
import { ownNameFault, valueFault } from "../../manifest/variables.js";
import type { DeclaredState, ProductSetRef } from "../../model/declared.js";
import type { Values } from "../../model/policy.js";
import { whyUnmet } from "../../policy/placeholders.js";
import { EmmctlError } from "../../util/errors.js";
import { didYouMean } from "../../util/suggest.js";
import { normalName, quote } from "../../util/text.js";

export interface OwnPolicy {
  readonly productSet: ProductSetRef;
  /** The manifest's, with this account's policies added. */
  readonly declaredState: DeclaredState;
}

export function ownPolicyOf(
  { declaredState, stacks }: LoadedManifest,
  name: string,
  typedSets: readonly string[],
  accountVars: Values,
): OwnPolicy {
  const ownSets = typedSets.map((set) => normalName(set));
  const unknown = ownSets.length === 0 ? "" : ownSets.find((set) => !stacks.sets.has(set));
  if (unknown !== undefined) {
    throw new EmmctlError("usage", `Unknown product set ${quote(unknown)}${didYouMean(unknown, stacks.sets.keys())}.`);
  }
  const { ref, stack, exceptions, lacksBy, unmet } = stacks.give(ownSets, { account: { name }, accountVars });
  const faults = [
    ...unmet.map(
      ({ app, variable }) => `${app} needs the variable ${variable.var}, but ${whyUnmet(variable, ref.values)}.`,
    ),
    ...lacksBy.map(
      ({ name: assignment, by }) =>
        `The assignment ${quote(assignment)} goes by the variable ${by}, but it has no value.`,
    ),
  ];
  if (faults.length > 0) {
    throw new EmmctlError(
      "variable-missing",
      `${[...new Set(faults)].join("\n")}\nGive each with --create and --var NAME=VALUE.`,
    );
  }
  const added = [stack, ...(exceptions?.stacks ?? [])].map((each) => [each.ref.hash, each.policy] as const);
  return {
    // All of its variables are kept, since no manifest holds them.
    productSet: Object.keys(accountVars).length > 0 ? { ...ref, values: { ...accountVars, ...ref.values } } : ref,
    declaredState: {
      ...declaredState,
      policies: new Map([...declaredState.policies, ...added]),
      exceptions: exceptions ? new Map([[exceptions.key, exceptions.devices]]) : declaredState.exceptions,
    },
  };
}

export function checkedVars(typed: Values = {}): Values {
  const entries = Object.entries(typed).map(([name, value]) => [normalName(name), value] as const);
  const fault = entries.map(([name, value]) => ownNameFault(name) ?? valueFault(value)).find(Boolean);
  if (fault) throw new EmmctlError("usage", `Cannot set a variable: ${fault}.`);
  return Object.fromEntries(entries);
}
