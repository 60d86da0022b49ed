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

export interface StoredAccount {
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

export interface StoredDevice {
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

export interface StoredEnterprise {
  readonly standIn: boolean;
  readonly saltDigest: string;
  readonly digestKey: string;
  /** The id of the last apply that changed anything. */
  readonly revision: string | null;
  readonly guards: Guards | null;
}

/** One enterprise's store at one instant. */
export interface Applied {
  /** Absent when the store has never seen the enterprise. */
  readonly enterprise?: StoredEnterprise;
  readonly accounts: readonly StoredAccount[];
  /** By account key. */
  readonly devices: ReadonlyMap<string, readonly StoredDevice[]>;
  readonly policies: ReadonlyMap<string, Policy>;
  readonly revocations: readonly Revocation[];
}

export function newAccount(key: string, declared: DeclaredAccount): StoredAccount {
  return {
    key,
    lineage: key,
    name: declared.name,
    formerNames: declared.renamedFrom ?? [],
    status: "active",
    type: declared.type,
    identifier: declared.type === "google" ? null : key,
    userId: null,
    displayName: declared.displayName ?? null,
    protect: declared.protect,
    generation: declared.generation,
    declaredGeneration: declared.generation,
    pin: declared.pin ?? null,
    seenDeclared: true,
    declaration: declared,
    insertedAt: null,
    email: declared.email ?? null,
    directoryId: null,
    createdByUs: false,
    suspendedByUs: false,
    passwordDigest: null,
  };
}

export function newDevice(accountKey: string, androidId: string): StoredDevice {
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

const FRESH_FOR_MS = 5 * 60_000;

/** Google may answer 404 for something that it has only just created. */
export function isFresh(account: StoredAccount): boolean {
  return account.insertedAt !== null && Date.now() - Date.parse(account.insertedAt) < FRESH_FOR_MS;
}

/** A replacement, unless the new settings yield the identifier that is already stored. */
export function hasNewIdentity(stored: StoredAccount, declared: DeclaredAccount): boolean {
  return (
    stored.type !== declared.type ||
    (declared.pin !== undefined && declared.pin !== stored.pin) ||
    (stored.declaration !== null && declared.generation !== stored.declaredGeneration)
  );
}

/** Whether the row stands for an account that is known to have existed. */
export function isLinked(account: StoredAccount | undefined): boolean {
  return Boolean(account?.userId ?? account?.directoryId);
}
