import type { DeclaredAccount, Desired } from "../model/declared.js";
import type { Subject } from "../model/live.js";
import type { Change } from "../model/plan.js";
import { type Applied, isLinked, type StoredAccount } from "../model/stored.js";
import { changesOf, type Work } from "../model/work.js";

/** Drift is a plan against what was last applied, so an edit to the manifest cannot show in it. */
export function asLastApplied(manifest: Desired, applied: Applied): { desired: Desired; subjects: Subject[] } {
  const names = new Set(manifest.accounts.map((account) => account.name));
  const subjects = applied.accounts
    .filter((row) => row.status === "active" && isLinked(row))
    .map((stored) => ({ declared: lastDeclared(stored, stored.seenDeclared || names.has(stored.name)), stored }));
  const accounts = subjects.map((subject) => subject.declared);
  return { desired: { ...manifest, policies: applied.policies, accounts }, subjects };
}

// The row is ahead of its declaration when an apply stopped halfway.
function lastDeclared(row: StoredAccount, isManaged: boolean): DeclaredAccount {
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

export function driftOf(work: readonly Work[]): Change[] {
  return work.flatMap((item) => {
    const overdue = (item.deviceSteps ?? []).filter(
      ({ change, stored }) => change.action === "lockOut" && !stored?.lockedOut,
    );
    return changesOf(item).filter(
      (change) => change.cause !== "manifest" || overdue.some((step) => step.change === change),
    );
  });
}
