// Which policy a declaration gives to which device.

import { findDevice } from "../model/android-id.js";
import type { DeclaredAccount, DeclaredState, ProductSetRef } from "../model/declared.js";
import type { Policy } from "../model/policy.js";
import { policyByHash } from "./hash.js";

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

/** An open account with no product set leaves its devices alone, so they need not be read. */
export function managesDevices(account: DeclaredAccount): boolean {
  return account.type === "google" || account.productSet !== undefined || account.devices !== undefined;
}

export function policyHashesOf(account: DeclaredAccount | null | undefined): string[] {
  if (!account) return [];
  return (account.devices ?? [account]).flatMap(({ productSet }) => productSet?.hash ?? []);
}

export function policiesUsedBy(
  accounts: readonly (DeclaredAccount | undefined)[],
  { policies }: DeclaredState,
): Policy[] {
  return [...new Set(accounts.flatMap(policyHashesOf))].map((hash) => policyByHash(policies, hash));
}
