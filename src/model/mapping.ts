import type { AccountType } from "./declared.js";

/** Picks an account by any one of these. A DPC knows only the ids. */
export interface AccountSelector {
  readonly account?: string;
  readonly userId?: string;
  readonly androidId?: string;
}

export interface MappedDevice {
  readonly androidId: string;
  readonly name: string | null;
  readonly productSet: string | null;
  /** Its layers, the lowest first: its own sets, and then those of assignments. */
  readonly productSets: readonly string[];
  readonly lockedOut: boolean;
  readonly revoked: boolean;
}

/** One account as the store has it. */
export interface MappedAccount {
  readonly name: string;
  readonly type: AccountType;
  readonly userId: string | null;
  readonly accountIdentifier: string | null;
  readonly email: string | null;
  /** `pending`: not known to exist yet. `retired`: superseded, until a plan deletes it. `suspended`: a leaver. */
  readonly status: "active" | "pending" | "retired" | "suspended";
  readonly displayName: string | null;
  readonly generation: number;
  readonly protect: boolean;
  /** `revoke` has cut off the whole account, and no device has been let back in. */
  readonly revoked: boolean;
  /** As of the last apply, with those that are revoked. */
  readonly devices: readonly MappedDevice[];
}
