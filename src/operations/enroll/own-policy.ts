// The policy of an account that the manifest does not declare. It gets its layers and values as a declared one would.

import type { LoadedManifest } from "../../manifest/load.js";
import { ownNameFault, valueFault } from "../../manifest/variables.js";
import type { DeclaredState, ProductSetRef } from "../../model/declared.js";
import type { Values } from "../../model/policy.js";
import { whyUnmet } from "../../policy/placeholders.js";
import { flag } from "../../util/advice.js";
import { EmmctlError } from "../../util/errors.js";
import { didYouMean } from "../../util/suggest.js";
import { normalName, quote } from "../../util/text.js";

export interface OwnPolicy {
  readonly productSet: ProductSetRef;
  /** The manifest's, with this account's policies added. */
  readonly declaredState: DeclaredState;
}

interface Wanted {
  readonly sets: readonly string[];
  readonly vars: Values;
  /** They come with `create`, and not from the store. */
  readonly isFromRequest: boolean;
}

export function ownPolicyOf(
  { declaredState, stacks }: Pick<LoadedManifest, "declaredState" | "stacks">,
  name: string,
  { sets: typedSets, vars: accountVars, isFromRequest }: Wanted,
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
    const variables = [...unmet.map(({ variable }) => variable.var), ...lacksBy.flatMap(({ by }) => by ?? [])];
    const remedy = howToGive([...new Set(variables)], accountVars, isFromRequest);
    throw new EmmctlError("variable-missing", [...new Set(faults), remedy].join("\n"));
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

function howToGive(variables: readonly string[], given: Values, isFromRequest: boolean): string {
  if (variables.some(ownNameFault)) return "Only the manifest can give that. Declare the account there.";
  const flagFor = (variable: string): string => `${flag("--var", variable)}=VALUE`;
  if (!isFromRequest) {
    return `Enrol it by its name, with --create, --product-set and all its variables: ${variables.map(flagFor).join(" ")} too.`;
  }
  return variables
    .map((variable) =>
      Object.hasOwn(given, variable) ? `Correct the value of ${variable}.` : `Add ${flagFor(variable)}.`,
    )
    .join(" ");
}

export function checkedVars(typed: Values = {}): Values {
  const entries = Object.entries(typed).map(([name, value]) => [normalName(name), value] as const);
  const fault = entries.map(([name, value]) => ownNameFault(name) ?? valueFault(value)).find(Boolean);
  if (fault) throw new EmmctlError("usage", `Cannot set a variable: ${fault}.`);
  return Object.fromEntries(entries);
}
