// Which policy a declaration gives to which device.

import { findDevice, spellAndroidId } from "../model/android-id.js";
import type { DeclaredAccount, DeclaredDevice, DeclaredState, ProductSetRef } from "../model/declared.js";
import type { Policy, Values } from "../model/policy.js";
import { EmmctlError } from "../util/errors.js";
import { quote } from "../util/text.js";
import { policyByHash } from "./hash.js";
import { needsOf, unmetUses, whyUnmet } from "./placeholders.js";
import { ANDROID_ID_VARIABLE, pickValues, valueIn } from "./variables.js";

/** What an account's declaration asks for a device that Play lists under it. */
export type DeviceGoal =
  | { readonly kind: "leaveAlone" }
  | { readonly kind: "lockOut" }
  | { readonly kind: "assign"; readonly productSet: ProductSetRef };

export function goalFor(account: DeclaredAccount, androidId: string): DeviceGoal {
  // An open account stands in for each of its devices.
  const declaration = account.devices ? findDevice(account.devices, androidId) : account;
  if (!declaration) return { kind: "lockOut" };
  return declaration.productSet ? { kind: "assign", productSet: declaration.productSet } : { kind: "leaveAlone" };
}

/** The policy of one device, with the values to fill in. */
export interface Delivery {
  readonly ref: ProductSetRef;
  readonly policy: Policy;
  readonly values?: Values;
}

/** `declared` is the goal's product set. An open account's is completed here, since only now is the device known. */
export function deliveryOf(
  { policies, exceptions }: Pick<DeclaredState, "policies" | "exceptions">,
  declared: ProductSetRef,
  { account, androidId }: { readonly account: string; readonly androidId: string },
): Delivery {
  const exception = findDevice(exceptions.get(declared.exceptions ?? ""), androidId);
  const ref = exception?.productSet ?? declared;
  const policy = policyByHash(policies, ref.hash);
  const values = pickValues(needsOf(policy).names, (name) => {
    const value = valueIn(ref.values ?? declared.values, name);
    return name === ANDROID_ID_VARIABLE ? (value ?? spellAndroidId(androidId)) : value;
  });
  // `validate` has checked all but an exception, of which it cannot know the account.
  const [unmet] = exception ? unmetUses(policy, values) : [];
  if (!unmet) return { ref, policy, values };
  throw new EmmctlError(
    "variable-missing",
    `An assignment gives the device ${androidId} of ${quote(account)} the app ${unmet.app}, which needs the variable ` +
      `${unmet.variable.var}, but ${whyUnmet(unmet.variable, values)}. Set it under the account's vars.`,
  );
}

/** An open account with no product set leaves its devices alone, so they need not be read. */
export function managesDevices(account: DeclaredAccount): boolean {
  return account.type === "google" || account.productSet !== undefined || account.devices !== undefined;
}

type Declaration = Partial<Pick<DeclaredDevice, "androidId" | "productSet">> & { readonly name: string };

/** An open account stands in for its devices. */
export function declarationsOf(account: DeclaredAccount | null | undefined): readonly Declaration[] {
  return account ? (account.devices ?? [account]) : [];
}

/** Without an id, what any device of an open account gets. */
export function declaredRefOf(account: DeclaredAccount | null | undefined, androidId = ""): ProductSetRef | undefined {
  const goal = account && goalFor(account, androidId);
  return goal?.kind === "assign" ? goal.productSet : undefined;
}

export function policyHashesOf(account: DeclaredAccount | null | undefined): string[] {
  return declarationsOf(account).flatMap(({ productSet }) => productSet?.hash ?? []);
}

export function policiesUsedBy(
  accounts: readonly (DeclaredAccount | undefined)[],
  { policies, exceptions }: DeclaredState,
): Policy[] {
  const hashes = new Set<string>();
  const keys = new Set<string>();
  for (const account of accounts) {
    for (const { productSet } of declarationsOf(account)) if (productSet) hashes.add(productSet.hash);
    if (account?.productSet?.exceptions !== undefined) keys.add(account.productSet.exceptions);
  }
  const ofExceptions = [...keys].flatMap((key) => exceptions.get(key) ?? []).map(({ productSet }) => productSet.hash);
  return [...new Set([...hashes, ...ofExceptions])].map((hash) => policyByHash(policies, hash));
}
