// A *grant* is what the manifest gives one recipient: a declared device, an open account in place of any of its
// devices, or a device of an open account that an assignment names by id (an *exception*).

import type { DeclaredAccount, DeclaredDevice, DeclaredState, LayerName, ProductSetRef } from "../model/declared.js";
import { declaredLayersOf } from "../model/layers.js";
import type { Placeholder, Policy, Values } from "../model/policy.js";
import { cached } from "../util/collections.js";
import { policyByHash } from "./hash.js";
import { describeSource, fillPlaceholder, needsOf, type PolicyNeeds, unmetUses, usesIn } from "./placeholders.js";
import type { AppOrigin, Stacks } from "./stacks.js";
import { ANDROID_ID_VARIABLE, pickValues, type Recipient, variableOf } from "./variables.js";

/** The parts of a loaded manifest that say who gets what, and why. */
export interface Resolved {
  readonly declaredState: DeclaredState;
  readonly stacks: Stacks;
  readonly vars: ReadonlyMap<DeclaredAccount | DeclaredDevice, Values>;
}

/** One object for all the grants that have the same layers. */
export interface TracedStack {
  readonly layers: readonly LayerName[];
  readonly policy: Policy;
  readonly origins: ReadonlyMap<string, readonly AppOrigin[]>;
}

export interface Grant {
  readonly kind: "device" | "open" | "exception";
  readonly recipient: Recipient;
  /** Absent where it has no product set, so that its policy is left alone. */
  readonly stack?: TracedStack;
}

export function recipientOf(
  { vars }: Pick<Resolved, "vars">,
  account: DeclaredAccount,
  device?: DeclaredDevice,
): Recipient {
  return { account, accountVars: vars.get(account), device, deviceVars: device && vars.get(device) };
}

export class Grants {
  readonly #stacks = new Map<string, TracedStack>();

  constructor(private readonly manifest: Resolved) {}

  of(account: DeclaredAccount): Grant[] {
    const { manifest } = this;
    if (account.devices) {
      return account.devices.map((device) =>
        this.#grant("device", recipientOf(manifest, account, device), device.productSet),
      );
    }
    const recipient = recipientOf(manifest, account);
    const exceptions = manifest.declaredState.exceptions.get(account.productSet?.exceptions ?? "") ?? [];
    return [
      this.#grant("open", recipient, account.productSet),
      ...exceptions.map(({ androidId, productSet }) =>
        this.#grant("exception", { ...recipient, device: { androidId } }, productSet),
      ),
    ];
  }

  #grant(kind: Grant["kind"], recipient: Recipient, ref: ProductSetRef | undefined): Grant {
    if (!ref) return { kind, recipient };
    const { declaredState, stacks } = this.manifest;
    const layers = declaredLayersOf(ref);
    const stack = cached(this.#stacks, JSON.stringify(layers), () => ({
      layers,
      policy: policyByHash(declaredState.policies, ref.hash),
      origins: stacks.originsIn(layers),
    }));
    return { kind, recipient, stack };
  }
}

/** What fills a grant's placeholders. */
export interface Filling {
  readonly values?: Values;
  /** `validate` leaves none but in an exception, of which it cannot know the account. */
  readonly unmet: PolicyNeeds["uses"];
}

export function fillingOf({ recipient, stack }: Grant): Filling {
  if (!stack) return { unmet: [] };
  const values = pickValues(
    needsOf(stack.policy).names,
    (name) => variableOf(recipient, name) ?? (name === ANDROID_ID_VARIABLE ? asTyped(name) : undefined),
  );
  return { values, unmet: unmetUses(stack.policy, values) };
}

/** The variables that would keep an apply from sending the policy. */
export function missingVariablesOf({ unmet }: Filling): string[] {
  return [...new Set(unmet.map(({ variable }) => variable.var))].sort();
}

/** What cannot be filled in stays visible, and is never empty. */
export function fillOrName(placeholder: Placeholder, { values, unmet }: Filling): string | number | boolean {
  const isUnmet = usesIn(placeholder).some((use) => unmet.some(({ variable }) => variable === use.variable));
  if (!isUnmet) return fillPlaceholder(placeholder, values);
  return "var" in placeholder ? asTyped(placeholder.var) : describeSource(placeholder);
}

function asTyped(variable: string): string {
  return `\${${variable}}`;
}

export function hasApp({ stack }: Grant, app: string): boolean {
  return stack?.policy.apps.some((each) => each.package === app) ?? false;
}
