import type { AccountType, Assignment, DeclaredAccount, Guards, LayerName } from "./declared.js";
import type { Policy, Values } from "./policy.js";

/** `identity/lifecycle.ts` says what each means, and which may follow which. */
export const ACCOUNT_STATUSES = ["active", "incoming", "replaced", "renewed", "suspended", "forgotten"] as const;
export type AccountStatus = (typeof ACCOUNT_STATUSES)[number];

export interface AccountRow {
  /** Never changes. It is the identifier, for an account that has one. */
  readonly key: string;
  /** The id of its holder. */
  readonly lineage: string;
  readonly name: string;
  readonly formerNames: readonly string[];
  /** The holder's ids in a directory, the latest last. A move to a new directory adds one. */
  readonly sourceIds: readonly string[];
  /** The keys of the holder's accounts that renewals retired, the oldest first. */
  readonly renewedFrom: readonly string[];
  readonly status: AccountStatus;
  readonly type: AccountType;
  readonly identifier: string | null;
  /** Null in an intent whose result is not known. */
  readonly userId: string | null;
  readonly displayName: string | null;
  readonly protect: boolean;
  /** The highest that the holder has reached. Release 0.1.0 raised it at each renewal. */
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

/** What is known of a holder, from its account's row or from the day it left. */
export type HolderFacts = Pick<
  AccountRow,
  | "lineage"
  | "key"
  | "name"
  | "formerNames"
  | "sourceIds"
  | "renewedFrom"
  | "type"
  | "generation"
  | "declaredGeneration"
  | "email"
  | "userId"
  | "directoryId"
>;

/** A holder as it was when its account's row was dropped. If the holder has an account again, that one counts. */
export interface Leaver extends HolderFacts {
  readonly leftAt: string;
}

/** Digests of secret values, by variable name. */
export type Digests = readonly (readonly [variable: string, digest: string])[];

/** A key of an app's configuration at which `$env` stands, or once stood. A device may still have that value. */
export interface SecretKey {
  readonly app: string;
  /** From the top down, without positions in lists. */
  readonly keys: readonly string[];
  readonly variable: string;
}

/** A value that a secret has had on some device. It is kept for good, so that a text with an old one is known. */
export interface SecretValue {
  readonly variable: string;
  readonly digest: string;
  /** When it was first sent. Empty where an earlier release sent it. */
  readonly sentAt: string;
  /** How to find it inside a longer text. Empty if it is too short for that, or an earlier release sent it. */
  readonly spellings: readonly Spelling[];
}

/** The checksum is one byte. It spares a search the digest of nearly every position. */
export type Spelling = readonly [length: number, checksum: number, digest: string];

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
  /** Null where `productSet` is the only one. */
  readonly layers: readonly LayerName[] | null;
  /** What was filled into its policy. */
  readonly policyValues: Values | null;
  /** When it got the policy that it has. Null where release 0.1.0 gave it, and in a plan that changes it. */
  readonly policyChangedAt: string | null;
}

/**
 * - `account`: cut off with its whole account. With the id `*`, it stands for every device of a Play account.
 * - `exception`: let back in by `enroll`, while `*` still holds for the others.
 * - `device`: locked out by `revoke --only`, under whichever account.
 */
export const REVOCATION_KINDS = ["account", "exception", "device"] as const;

export interface Revocation {
  /** The account that the holder had at the time. */
  readonly accountKey: string;
  readonly androidId: string;
  readonly wasEnabled: boolean;
  readonly lineage: string;
  readonly kind: (typeof REVOCATION_KINDS)[number];
  /**
   * The run of `revoke` that made it, or null for an earlier release's. An exception has that of the `*` which it is an
   * exception to. So a command that lifts a revocation cannot lift one that was made after it looked.
   */
  readonly runId: string | null;
}

/** A device that `enroll` made a token for. It may be signed in to that account without any apply having seen it. */
export interface TokenDevice {
  readonly accountKey: string;
  readonly androidId: string;
}

export interface EnterpriseRow {
  readonly standIn: boolean;
  readonly saltDigest: string;
  readonly digestKey: string;
  /** The id of the last apply that changed anything. */
  readonly revision: string | null;
  readonly guards: Guards | null;
  /** Whether the last applied manifest had a `directory` block. Null until an apply has noted that. */
  readonly asksDirectory: boolean | null;
  /** As of the last apply without `--target`. */
  readonly assignments: readonly Assignment[] | null;
}

/** One enterprise's store at one instant. */
export interface AppliedState {
  /** Absent when the store has never seen the enterprise. */
  readonly enterprise?: EnterpriseRow;
  readonly accounts: readonly AccountRow[];
  /** By account key. */
  readonly devices: ReadonlyMap<string, readonly DeviceRow[]>;
  /** Only those that an account or a device has. */
  readonly policies: ReadonlyMap<string, Policy>;
  readonly revocations: readonly Revocation[];
  readonly leavers: readonly Leaver[];
  readonly tokenDevices: readonly TokenDevice[];
  readonly secretValues: readonly SecretValue[];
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
    layers: null,
    policyValues: null,
    policyChangedAt: null,
  };
}
