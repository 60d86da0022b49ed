import type { DirectoryProfile } from "./declared.js";
import type { DeviceState, LiveDevice, Subject } from "./live.js";
import type { Change } from "./plan.js";
import type { StoredAccount, StoredDevice } from "./stored.js";

export interface DirectoryPatch extends Partial<DirectoryProfile> {
  readonly email?: string;
}

export type AccountStep = { readonly change: Change } & (
  | { readonly op: "record" | "setDisplayName" }
  /** `existing` is the row that already has this key, to be put back if Google refuses. */
  | { readonly op: "insert"; readonly existing?: StoredAccount }
  | { readonly op: "createUser"; readonly profile: DirectoryProfile }
  | { readonly op: "updateUser"; readonly patch: DirectoryPatch; readonly setPassword: boolean }
);

export interface DeviceStep {
  readonly change: Change;
  readonly stored?: StoredDevice;
  /** The row once the step is done. */
  readonly target: StoredDevice;
  readonly live: LiveDevice;
  readonly writePolicy: boolean;
  readonly uninstall: readonly string[];
  readonly setState?: DeviceState;
}

export interface RemovalStep {
  readonly change: Change;
  /** `keepSuspended` is for a leaver whom we had suspended already. */
  readonly op: "delete" | "release" | "suspendUser" | "keepSuspended" | "deleteUser";
  readonly account: StoredAccount;
}

/** All that an apply does for one account. */
export interface Work {
  readonly subject: Subject;
  /** The row once everything has succeeded. Absent for an account that only leaves. */
  readonly target?: StoredAccount;
  readonly accountStep?: AccountStep;
  readonly deviceSteps?: readonly DeviceStep[];
  /** With a `target`, this ends the account that it replaces. */
  readonly removal?: RemovalStep;
  /** Notes to the store that are no change to review. */
  readonly notedDevices?: readonly StoredDevice[];
  readonly vanishedDevices?: readonly StoredDevice[];
}

export function changesOf(work: Work): Change[] {
  const steps = [work.accountStep, ...(work.deviceSteps ?? []), work.removal];
  // A replacement's two steps share one change.
  return [...new Set(steps.flatMap((step) => step?.change ?? []))];
}
