import { findDevice } from "./android-id.js";
import type { Policy } from "./policy.js";

export const ACCOUNT_TYPES = ["user", "device", "google"] as const;
export type AccountType = (typeof ACCOUNT_TYPES)[number];

export const EMAIL = /^[^\s@]+@[^\s@]+\.[^\s@]+$/;
export const MAX_DEVICES = 10;

/** A product set by name, and the hash of the policy that it resolved to. */
export interface Assignment {
  readonly name: string;
  readonly hash: string;
}

export interface DeclaredDevice {
  readonly name: string;
  readonly androidId: string;
  /** Its own, or else its account's. */
  readonly productSet?: Assignment;
}

export interface DirectoryProfile {
  readonly givenName: string;
  readonly familyName: string;
  readonly orgUnit?: string;
  readonly suspended: boolean;
}

export interface DeclaredAccount {
  readonly name: string;
  readonly type: AccountType;
  readonly generation: number;
  readonly protect: boolean;
  readonly renamedFrom?: readonly string[];
  readonly pin?: string;
  readonly displayName?: string;
  /** In lower case. */
  readonly email?: string;
  /** Only in `manage` mode. */
  readonly profile?: DirectoryProfile;
  readonly productSet?: Assignment;
  /** Absent for an open account. */
  readonly devices?: readonly DeclaredDevice[];
}

export interface EnterpriseSettings {
  readonly id: string;
  readonly identifierSalt: string;
  readonly displayName?: string;
  readonly ignoreApps: readonly string[];
}

export interface Guards {
  readonly maxRemovals: number;
  readonly maxRemovalPercent: number;
  readonly maxDevicesLosingApps?: number;
}

export const DEFAULT_GUARDS: Guards = { maxRemovals: 25, maxRemovalPercent: 30 };

export interface DirectorySettings {
  readonly mode: "verify" | "manage";
  readonly onRemove: "suspend" | "delete" | "keep";
}

/** All that a manifest says, resolved. */
export interface Desired {
  readonly enterprise: EnterpriseSettings;
  readonly guards: Guards;
  readonly directory?: DirectorySettings;
  readonly productSets: ReadonlyMap<string, Assignment>;
  /** By hash. */
  readonly policies: ReadonlyMap<string, Policy>;
  /** Sorted by name. */
  readonly accounts: readonly DeclaredAccount[];
  /** These two are absent from a saved plan, which holds what came of them. */
  readonly rosters?: readonly DeclaredRoster[];
  /** By account, each `renamedFrom` cell whose meaning depends on the store. */
  readonly ambiguousRenames?: ReadonlyMap<string, string>;
}

/** What a plan needs to know of a roster, to name it as the cause of a warning. */
export interface DeclaredRoster {
  /** From the manifest's folder. */
  readonly file: string;
  readonly accounts: ReadonlySet<string>;
  readonly columns: readonly string[];
  /** The file's headers that stand for no column. */
  readonly ignored: readonly string[];
}

/** An open account with no product set leaves its devices alone, so they need not be read. */
export function managesDevices(account: DeclaredAccount): boolean {
  return account.type === "google" || account.productSet !== undefined || account.devices !== undefined;
}

/** What one account's declaration asks for a device that Play lists under it. */
export interface DeviceWish {
  readonly declared?: DeclaredDevice;
  readonly productSet?: Assignment;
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

export function policiesUsedBy(accounts: readonly (DeclaredAccount | undefined)[], desired: Desired): Policy[] {
  return [...new Set(accounts.flatMap(policyHashesOf))].map((hash) => policyByHash(desired.policies, hash));
}
