import type { AccountType, DeclaredAccount, Guards } from "./declared.js";
import type { Policy } from "./policy.js";

/**
 * - `active`: holds its name.
 * - `incoming`: the intent to create a replacement. It takes the name once it exists.
 * - `replaced`, `renewed`: retired, until a plan deletes it.
 * - `suspended`: a directory user that left the manifest, kept so that it can be restored.
 * - `forgotten`: no longer managed, kept so that its identifier is never given to someone else.
 */
export const ACCOUNT_STATUSES = ["active", "incoming", "replaced", "renewed", "suspended", "forgotten"] as const;
type AccountStatus = (typeof ACCOUNT_STATUSES)[number];

export interface AccountRow {
  /** Never changes. It is the identifier, for an account that has one. */
  readonly key: string;
  /** Shared by an account and all that replace or renew it. */
  readonly lineage: string;
  readonly name: string;
  readonly formerNames: readonly string[];
  readonly status: AccountStatus;
  readonly type: AccountType;
  readonly identifier: string | null;
  /** Null in an intent whose result is not known. */
  readonly userId: string | null;
  readonly displayName: string | null;
  readonly protect: boolean;
  /** Runs ahead of `declaredGeneration` after a renewal. */
  readonly generation: number;
  readonly declaredGeneration: number;
  readonly pin: string | null;
  /** Whether an apply has seen it declared. Until then it is never deleted. */
  readonly seenDeclared: boolean;
  readonly declaration: DeclaredAccount | null;
  /** When we last asked Google to create it. */
  readonly insertedAt: string | null;
  readonly email: string | null;
  readonly directoryId: string | null;
  readonly createdByUs: boolean;
  readonly suspendedByUs: boolean;
  readonly passwordDigest: string | null;
}

/** Digests of secret values, by variable name. */
export type Digests = readonly (readonly [variable: string, digest: string])[];

export interface DeviceRow {
  readonly accountKey: string;
  readonly androidId: string;
  readonly name: string | null;
  readonly productSet: string | null;
  /** Null while its policy is not ours to manage. */
  readonly policyHash: string | null;
  readonly digests: Digests;
  readonly lockedOut: boolean;
  /** The packages that it has been asked to uninstall. */
  readonly uninstalled: readonly string[];
  /** On a google account: it was never enabled, or it was our lock-out that disabled it. */
  readonly mayEnable: boolean;
}

/** A google account's device that `revoke` cut off. */
export interface Revocation {
  readonly accountKey: string;
  readonly androidId: string;
  readonly wasEnabled: boolean;
}

export interface EnterpriseRow {
  readonly standIn: boolean;
  readonly saltDigest: string;
  readonly digestKey: string;
  /** The id of the last apply that changed anything. */
  readonly revision: string | null;
  readonly guards: Guards | null;
}

/** One enterprise's store at one instant. */
export interface AppliedState {
  /** Absent when the store has never seen the enterprise. */
  readonly enterprise?: EnterpriseRow;
  readonly accounts: readonly AccountRow[];
  /** By account key. */
  readonly devices: ReadonlyMap<string, readonly DeviceRow[]>;
  readonly policies: ReadonlyMap<string, Policy>;
  readonly revocations: readonly Revocation[];
}

export function newDeviceRow(accountKey: string, androidId: string): DeviceRow {
  return {
    accountKey,
    androidId,
    name: null,
    productSet: null,
    policyHash: null,
    digests: [],
    lockedOut: false,
    uninstalled: [],
    mayEnable: false,
  };
}
