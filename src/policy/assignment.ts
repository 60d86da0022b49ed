import { findDevice } from "../model/android-id.js";
import type { DeclaredAccount, DeclaredDevice, DeclaredState, ProductSetRef } from "../model/declared.js";
import type { Policy } from "../model/policy.js";

/** An open account with no product set leaves its devices alone, so they need not be read. */
export function managesDevices(account: DeclaredAccount): boolean {
  return account.type === "google" || account.productSet !== undefined || account.devices !== undefined;
}

/** What one account's declaration asks for a device that Play lists under it. */
export interface DeviceWish {
  readonly declared?: DeclaredDevice;
  readonly productSet?: ProductSetRef;
  readonly isLockOut: boolean;
}

export function wishFor(account: DeclaredAccount, androidId: string): DeviceWish {
  if (!account.devices) return { productSet: account.productSet, isLockOut: false };
  const declared = findDevice(account.devices, androidId);
  return { declared, productSet: declared?.productSet, isLockOut: !declared };
}

export function policyHashesOf(account: DeclaredAccount | null | undefined): string[] {
  const holders = account?.devices ?? (account ? [account] : []);
  return holders.flatMap((holder) => holder.productSet?.hash ?? []);
}

export function policyByHash(policies: ReadonlyMap<string, Policy>, hash: string): Policy {
  const policy = policies.get(hash);
  if (!policy) throw new Error(`no policy has the hash ${hash}`);
  return policy;
}

export function policiesUsedBy(
  accounts: readonly (DeclaredAccount | undefined)[],
  declaredState: DeclaredState,
): Policy[] {
  return [...new Set(accounts.flatMap(policyHashesOf))].map((hash) => policyByHash(declaredState.policies, hash));
}
