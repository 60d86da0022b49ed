// A drift check is a plan in which the last applied declarations take the manifest's place. So an edit to the manifest
// cannot show in it.

import { isLinked } from "../../identity/account-row.js";
import { holdersOf } from "../../identity/holders.js";
import { isActive } from "../../identity/lifecycle.js";
import type { AccountRow, AppliedState, DeviceRow } from "../../model/applied.js";
import type { DeclaredAccount, DeclaredState, DeviceException, DirectorySettings } from "../../model/declared.js";
import { appliedRefOf } from "../../model/layers.js";
import { type Change, fieldChange } from "../../model/report.js";
import type { AccountSides } from "../../model/sides.js";
import { type AccountPlan, changesOf } from "../account-plan.js";

export function asLastApplied(
  manifest: DeclaredState,
  appliedState: AppliedState,
): { declaredState: DeclaredState; accounts: AccountSides[] } {
  const names = new Set(manifest.accounts.map((account) => account.name));
  const holders = holdersOf(appliedState);
  const accounts = appliedState.accounts
    .filter((row) => isActive(row) && isLinked(row))
    .map((applied) => ({
      declared: lastDeclared(applied, applied.seenDeclared || names.has(applied.name)),
      applied,
      holder: holders.withId(applied.lineage),
    }));
  const declared = accounts.map((sides) => sides.declared);
  const directory = lastDirectory(declared, appliedState.enterprise?.asksDirectory ?? manifest.directory !== undefined);
  const exceptions = new Map(
    accounts
      .filter((sides) => sides.declared.productSet?.exceptions)
      .map(({ applied }) => [applied.key, exceptionsIn(appliedState.devices.get(applied.key) ?? [])]),
  );
  const { policies } = appliedState;
  return { declaredState: { ...manifest, directory, policies, exceptions, accounts: declared }, accounts };
}

/** The store keeps no list of exceptions, but each device's row says what it got. */
function exceptionsIn(rows: readonly DeviceRow[]): DeviceException[] {
  return rows.flatMap((row) => {
    const productSet = appliedRefOf(row);
    return productSet ? { androidId: row.androidId, productSet } : [];
  });
}

/** An account has a profile only if it was applied in `manage` mode. A drift check ends nobody. */
function lastDirectory(accounts: readonly DeclaredAccount[], asksDirectory: boolean): DirectorySettings | undefined {
  if (accounts.some(({ profile }) => profile)) return { mode: "manage", onRemove: "keep" };
  return asksDirectory ? { mode: "verify", onRemove: "keep" } : undefined;
}

/** The row's own fields win, since it is ahead of its declaration when an apply stopped halfway. */
function lastDeclared(row: AccountRow, isManaged: boolean): DeclaredAccount {
  // Nothing manages the devices of an account that `enroll` made until it is declared.
  const last = isManaged ? row.declaration : null;
  return {
    ...last,
    ...(last?.productSet?.exceptions && { productSet: { ...last.productSet, exceptions: row.key } }),
    name: row.name,
    type: row.type,
    generation: row.declaredGeneration,
    protect: row.protect,
    pin: row.pin ?? undefined,
    displayName: row.displayName ?? undefined,
    email: row.email ?? undefined,
  };
}

/** The changes that Google caused, and the lock-outs that are still to be made. */
export function driftOf(plans: readonly AccountPlan[]): Change[] {
  return plans.flatMap((plan) => {
    const overdue = (plan.deviceSteps ?? [])
      .filter(({ change, applied }) => change.action === "lockOut" && !applied?.lockedOut)
      .map((step) => step.change);
    return changesOf(plan).filter((change) => change.cause !== "manifest" || overdue.includes(change));
  });
}

/** A leaver whom emmctl suspended, and whom someone has restored. It is only told: no apply undoes what an admin did. */
export function restoredLeaver({ name }: AccountRow): Change {
  return {
    kind: "directoryUser",
    action: "record",
    account: name,
    cause: "drift",
    fields: fieldChange("suspended", true, false),
    note:
      "They left the manifest and were suspended, and someone has restored them. No apply suspends them again. Do that " +
      "at Google, or declare them again, or take them out of the store with `emmctl forget ACCOUNT`.",
  };
}
