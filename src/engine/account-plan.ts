// What planning hands to an apply: for each account, the *steps* to take. Each step carries the `Change` that people see.

import type { AccountRow, DeviceRow } from "../model/applied.js";
import type { DirectoryPatch, DirectoryProfile } from "../model/declared.js";
import type { DeviceState, LiveDevice } from "../model/live.js";
import type { Change } from "../model/report.js";
import type { AccountSides } from "../model/sides.js";

export type AccountStep = { readonly change: Change } & (
  | { readonly op: "record" | "setDisplayName" }
  /** `existing` is the row that already has this key, to be put back if Google refuses. */
  | { readonly op: "insert"; readonly existing?: AccountRow }
  | { readonly op: "createUser"; readonly profile: DirectoryProfile }
  | { readonly op: "updateUser"; readonly patch: DirectoryPatch; readonly setPassword: boolean }
);

export interface DeviceStep {
  readonly change: Change;
  readonly applied?: DeviceRow;
  /** The row once the step is done. */
  readonly target: DeviceRow;
  readonly live: LiveDevice;
  readonly writePolicy: boolean;
  readonly uninstall: readonly string[];
  readonly setState?: DeviceState;
}

export interface RemovalStep {
  readonly change: Change;
  /** `keepSuspended` is for a leaver whom we had suspended already. */
  readonly op: "delete" | "release" | "suspendUser" | "keepSuspended" | "deleteUser";
  readonly account: AccountRow;
}

/** All that an apply does for one account. */
export interface AccountPlan {
  readonly sides: AccountSides;
  /** The row once everything has succeeded. Absent for an account that only leaves. */
  readonly target?: AccountRow;
  readonly accountStep?: AccountStep;
  readonly deviceSteps?: readonly DeviceStep[];
  /** With a `target`, this ends the account that it replaces. */
  readonly removal?: RemovalStep;
  /** Rows to save or drop without a change to review, such as that of a device whose name was edited. */
  readonly notedDevices?: readonly DeviceRow[];
  readonly vanishedDevices?: readonly DeviceRow[];
}

export function changesOf(plan: AccountPlan): Change[] {
  const steps = [plan.accountStep, ...(plan.deviceSteps ?? []), plan.removal];
  // Where a Play account is inserted in place of another, the two steps share one change.
  return [...new Set(steps.flatMap((step) => step?.change ?? []))];
}
