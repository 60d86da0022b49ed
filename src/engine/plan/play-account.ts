// Plans a declared `user` or `device` account. Play finds such an account only by the id that the store has, and its
// insert is an upsert on the identifier. So an identifier that another row has must never be inserted: that would hand
// the other account over.

import { newAccountRow } from "../../identity/account-row.js";
import { declaredIdentifier, hasNewIdentity } from "../../identity/identifier.js";
import type { AccountRow } from "../../model/applied.js";
import type { DeclaredAccount } from "../../model/declared.js";
import { type Change, type FieldChange, fieldChange } from "../../model/report.js";
import type { DeclaredSides } from "../../model/sides.js";
import { didYouMean } from "../../util/suggest.js";
import { quote } from "../../util/text.js";
import type { AccountStep } from "../account-plan.js";
import { ADOPTED_NOTE, amended, carryOver, inPlaceOf, recordedFields } from "./carry-over.js";
import type { PlanContext } from "./context.js";
import { planDevices } from "./devices.js";
import { blocker, type Finding, gone, manifestError, type Planned, waitingDevices, warning } from "./findings.js";
import { planEndOfReplaced } from "./leavers.js";

/** `claims` are the keys that earlier accounts of this plan have taken, with who took each. */
export function planPlayAccount(
  context: PlanContext,
  sides: DeclaredSides,
  claims: ReadonlyMap<string, string>,
): Planned {
  const { declared, applied, live } = sides;
  if (!applied) return planNewAccount(context, sides, claims);
  const isGone = applied.userId !== null && live?.user === null;
  // An imported account may have no identifier, and then cannot be made again as it was.
  const needsIdentifier = hasNewIdentity(applied, declared) || (isGone && applied.identifier === null);
  if (needsIdentifier && declaredIdentifier(context.declaredState.enterprise, declared) !== applied.identifier) {
    return planNewAccount(context, sides, claims);
  }
  if (applied.type !== declared.type) return refuseSharedPin(declared, applied);

  const target = amended(carryOver(applied, declared), {
    generation: needsIdentifier ? declared.generation : applied.generation,
    displayName: declared.displayName ?? null,
  });
  if (applied.userId === null || isGone) return planInsertAgain(sides, applied, target, isGone);
  const account = { declared, key: applied.key, rows: context.devicesOf(applied), listed: live?.devices };
  const { findings, ...devices } = planDevices(context, account);
  return { plan: { sides, target, accountStep: planUpdate(sides, applied), ...devices }, findings };
}

/** The account has a row, but Play has lost it, or the insert of an earlier run got no answer. */
function planInsertAgain(sides: DeclaredSides, applied: AccountRow, target: AccountRow, isGone: boolean): Planned {
  const { declared } = sides;
  const change: Change = {
    kind: "account",
    action: "create",
    account: declared.name,
    cause: isGone ? "drift" : "manifest",
    fields: [...creationFields(declared), ...recordedFields(applied, declared)],
    note: isGone
      ? "Play no longer has this account. Its devices have to enrol again."
      : "An earlier run began to create it.",
  };
  return {
    plan: { sides, target, accountStep: { op: "insert", change, existing: applied } },
    findings: [...(isGone ? [gone(declared)] : []), ...waitingDevices(declared)],
  };
}

/** The display name is all that Play lets us change. */
function planUpdate({ declared, live }: DeclaredSides, applied: AccountRow): AccountStep | undefined {
  const isManaged = declared.displayName !== undefined;
  const liveName = live?.user?.displayName ?? applied.displayName;
  const hasDrifted = isManaged && applied.displayName !== null && liveName !== applied.displayName;
  const isWritten = isManaged && declared.displayName !== liveName;
  const before = isWritten ? liveName : applied.displayName;
  const fields = [
    ...recordedFields(applied, declared),
    ...(isWritten || hasDrifted ? fieldChange("displayName", before, declared.displayName) : []),
  ];
  if (fields.length === 0 && applied.declaration !== null) return undefined;
  const change: Change = {
    kind: "account",
    action: isWritten ? "update" : "record",
    account: declared.name,
    cause: hasDrifted ? "drift" : "manifest",
    fields,
    ...(applied.declaration === null && { note: ADOPTED_NOTE }),
  };
  return { op: isWritten ? "setDisplayName" : "record", change };
}

function creationFields(declared: DeclaredAccount): FieldChange[] {
  return [
    ...fieldChange("type", undefined, declared.type),
    ...fieldChange("displayName", undefined, declared.displayName),
    ...fieldChange("identifier", undefined, declared.pin),
    ...fieldChange("productSet", undefined, declared.productSet?.name),
  ];
}

/** A new account, which replaces the applied one if there is one. */
function planNewAccount(context: PlanContext, sides: DeclaredSides, claims: ReadonlyMap<string, string>): Planned {
  const { declared, applied } = sides;
  const identifier = declaredIdentifier(context.declaredState.enterprise, declared);
  const existing = context.rowWith("identifier", identifier);
  if (existing && existing.type !== declared.type && declared.pin !== undefined) {
    return refuseSharedPin(declared, existing);
  }
  const claimant = claims.get(identifier);
  if (claimant !== undefined) return blockTakeover(context, declared, claimant);
  if (existing && !isOwnLeftover(context, existing, sides)) return blockTakeover(context, declared, describe(existing));

  const row = newAccountRow(identifier, declared);
  const { plan, findings } = applied
    ? planReplacement(context, sides, applied, row, existing)
    : planCreation(context, sides, row, existing);
  return {
    plan,
    findings: [...waitingDevices(declared), ...findings],
    claim: { key: identifier, claimant: `the new account ${quote(declared.name)}` },
  };
}

function planCreation(
  context: PlanContext,
  sides: DeclaredSides,
  row: AccountRow,
  existing: AccountRow | undefined,
): Planned {
  const { declared } = sides;
  const fields = [...creationFields(declared), ...recordedFields(undefined, declared)];
  const change: Change = { kind: "account", action: "create", account: declared.name, cause: "manifest", fields };
  const target = { ...row, lineage: existing?.lineage ?? row.lineage };
  return {
    plan: { sides, target, accountStep: { op: "insert", change, existing } },
    findings: warnOfMissedRename(context, declared),
  };
}

function planReplacement(
  context: PlanContext,
  sides: DeclaredSides,
  applied: AccountRow,
  row: AccountRow,
  existing: AccountRow | undefined,
): Planned {
  const { removal, findings } = planEndOfReplaced(context, sides, applied);
  if (!removal) return { findings };
  const target = inPlaceOf(applied, row, sides.declared);
  return {
    plan: { sides, target, accountStep: { op: "insert", change: removal.change, existing }, removal },
    findings,
  };
}

/** A misspelt `renamedFrom` would turn a rename into a creation and a deletion. */
function warnOfMissedRename(context: PlanContext, { name, renamedFrom }: DeclaredAccount): Finding[] {
  const former = renamedFrom?.at(-1);
  if (former === undefined || context.appliedState.accounts.length === 0) return [];
  const hint = didYouMean(former, context.undeclaredNames());
  const message = `${quote(name)} is created as a new account, since the store has no ${quote(former)}${hint} to rename.`;
  return [warning("rename-missed", message)];
}

/** The other half of a replacement that stopped midway, which is to be finished or undone. */
function isOwnLeftover(context: PlanContext, row: AccountRow, { declared, applied }: DeclaredSides): boolean {
  if (row.status !== "incoming" && row.status !== "replaced") return false;
  if (applied) return row.lineage === applied.lineage;
  return row.name === declared.name && !context.activeRowWith("lineage", row.lineage);
}

function describe({ status, name }: AccountRow): string {
  if (status === "active") return `the account ${quote(name)}`;
  return `the ${status === "forgotten" ? "forgotten" : "retired"} account ${quote(name)}`;
}

function blockTakeover(context: PlanContext, declared: DeclaredAccount, other: string): Planned {
  const remedy =
    declared.pin === undefined ? `set generation: ${nextFreeGeneration(context, declared)}` : "pin another identifier";
  const message =
    `${quote(declared.name)} would get the identifier of ${other}, and so take it over. For a new account, ` +
    `${remedy}. If it is the same one, use renamedFrom or import it.`;
  return { findings: [blocker("identifier-taken", message)] };
}

function nextFreeGeneration(context: PlanContext, declared: DeclaredAccount): number {
  const { enterprise } = context.declaredState;
  let generation = declared.generation + 1;
  while (context.rowWith("identifier", declaredIdentifier(enterprise, { ...declared, generation }))) generation += 1;
  return generation;
}

function refuseSharedPin(declared: DeclaredAccount, other: AccountRow): Planned {
  const message =
    `${quote(declared.name)} cannot be a ${declared.type} account under the identifier ${quote(declared.pin ?? "")}, ` +
    `which a ${other.type} account has: deleting the old account would delete the new one. Pin another identifier, or none.`;
  return { findings: [manifestError("type-under-pin", message)] };
}
