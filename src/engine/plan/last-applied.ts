import { isLinked } from "../../identity/account-row.js";
import type { AccountRow, AppliedState } from "../../model/applied.js";
import type { DeclaredAccount, DeclaredState } from "../../model/declared.js";
import type { Change } from "../../model/report.js";
import type { AccountSides } from "../../model/sides.js";
import { type AccountPlan, changesOf } from "../account-plan.js";

/** Drift is a plan against what was last applied, so an edit to the manifest cannot show in it. */
export function asLastApplied(
  manifest: DeclaredState,
  appliedState: AppliedState,
): { declaredState: DeclaredState; accountSides: AccountSides[] } {
  const names = new Set(manifest.accounts.map((account) => account.name));
  const accountSides = appliedState.accounts
    .filter((row) => row.status === "active" && isLinked(row))
    .map((applied) => ({ declared: lastDeclared(applied, applied.seenDeclared || names.has(applied.name)), applied }));
  const accounts = accountSides.map((sides) => sides.declared);
  return { declaredState: { ...manifest, policies: appliedState.policies, accounts }, accountSides };
}

// The row is ahead of its declaration when an apply stopped halfway.
function lastDeclared(row: AccountRow, isManaged: boolean): DeclaredAccount {
  return {
    // Nothing manages the devices of an account that `enroll` made until it is declared.
    ...(isManaged && row.declaration),
    name: row.name,
    type: row.type,
    generation: row.declaredGeneration,
    protect: row.protect,
    pin: row.pin ?? undefined,
    displayName: row.displayName ?? undefined,
    email: row.email ?? undefined,
  };
}

export function driftOf(work: readonly AccountPlan[]): Change[] {
  return work.flatMap((item) => {
    const overdue = (item.deviceSteps ?? []).filter(
      ({ change, applied }) => change.action === "lockOut" && !applied?.lockedOut,
    );
    return changesOf(item).filter(
      (change) => change.cause !== "manifest" || overdue.some((step) => step.change === change),
    );
  });
}
