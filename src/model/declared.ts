import type { Policy, Values } from "./policy.js";

export const ACCOUNT_TYPES = ["user", "device", "google"] as const;
export type AccountType = (typeof ACCOUNT_TYPES)[number];

export const ENTERPRISE_ID = /^[A-Za-z0-9_-]+$/;
export const EMAIL = /^[^\s@]+@[^\s@]+\.[^\s@]+$/;
export const MAX_DEVICES = 10;

/** A product set in a device's policy, and the assignment that put it there, if it is not the device's own. */
export interface LayerName {
  readonly productSet: string;
  readonly assignment?: string;
}

/** What a declaration gives a device: the policy that its layers come to, by hash, and the values to fill in. */
export interface ProductSetRef {
  /** Its own product sets, with " + " between them. */
  readonly name: string;
  readonly hash: string;
  /** The lowest first. Absent where `name` is the only one. */
  readonly layers?: readonly LayerName[];
  /** Only those that the policy uses. */
  readonly values?: Values;
  /** On an open account, a key of `DeclaredState.exceptions`. */
  readonly exceptions?: string;
  /** Only on an account that `enroll --create` made: the digest of each secret that it was last given. */
  readonly digests?: Values;
}

/** What a device of an open account gets in place of the account's policy, since an assignment names its id. */
export interface DeviceException {
  readonly androidId: string;
  readonly productSet: ProductSetRef;
}

export interface Gate {
  readonly maxFailingPercent: number;
  readonly minReportingPercent: number;
  readonly soakMs: number;
}

/** Adds a product set to the devices that its *rule* reaches: `where`, `percent` and `by`. */
export interface Assignment {
  readonly name: string;
  readonly productSet: string;
  /** Sorted by variable. The values are sorted too, and in the form in which they are compared. */
  readonly where: readonly { readonly variable: string; readonly values: readonly string[] }[];
  readonly percent: number;
  readonly by?: string;
  readonly priority: number;
  readonly gate?: Gate;
  /** The packages that its set names. */
  readonly apps: readonly string[];
}

export interface DeclaredDevice {
  readonly name: string;
  readonly androidId: string;
  /** Its own, or else its account's, with the assignments that reach it. */
  readonly productSet?: ProductSetRef;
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
  /** The id in the directory that its roster comes from, and the one that it had before `roster pull --relink`. */
  readonly sourceId?: string;
  readonly formerSourceId?: string;
  readonly pin?: string;
  readonly displayName?: string;
  /** In lower case. */
  readonly email?: string;
  /** Only in `manage` mode. */
  readonly profile?: DirectoryProfile;
  /** On a closed account it names the sets and no more, since each device has its own. */
  readonly productSet?: ProductSetRef;
  /** Absent for an open account. */
  readonly devices?: readonly DeclaredDevice[];
}

/** Its identifier and its place in a rollout derive from this, so never change it. */
export function firstNameOf(account: Pick<DeclaredAccount, "name" | "renamedFrom">): string {
  return account.renamedFrom?.[0] ?? account.name;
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
export interface DeclaredState {
  readonly enterprise: EnterpriseSettings;
  readonly guards: Guards;
  readonly directory?: DirectorySettings;
  readonly productSets: ReadonlyMap<string, ProductSetRef>;
  /** By hash. */
  readonly policies: ReadonlyMap<string, Policy>;
  /** In the order in which they are laid over a device's own sets. */
  readonly assignments: readonly Assignment[];
  /** Many open accounts share one list, so each holds only its key. */
  readonly exceptions: ReadonlyMap<string, readonly DeviceException[]>;
  /** By product set, what it states: the paths of fields, or of whole apps, as a plan gives them. */
  readonly statedBy: ReadonlyMap<string, readonly (readonly string[])[]>;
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
  /** `roster pull` writes it. */
  readonly isPulled: boolean;
}

export interface PasswordHash {
  readonly hashFunction: "MD5" | "SHA-1" | "crypt";
  readonly hash: string;
}

export interface DirectoryPatch extends Partial<DirectoryProfile> {
  readonly email?: string;
}
