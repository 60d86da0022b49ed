// Plans a declared `user` or `device` account. Play finds such an account only by the id that the store has, and its
// insert is an upsert on the identifier. The pairing has made sure that a new account's identifier is nobody else's.

import { newAccountOf } from "../../identity/account-row.js";
import { declaredIdentifier } from "../../identity/identifier.js";
import { isActive } from "../../identity/lifecycle.js";
import { isPinnedTo, isToBeReplaced } from "../../identity/same-holder.js";
import type { AccountRow } from "../../model/applied.js";
import type { DeclaredAccount } from "../../model/declared.js";
import { type Change, type FieldChange, fieldChange } from "../../model/report.js";
import type { DeclaredSides } from "../../model/sides.js";
import { didYouMean } from "../../util/suggest.js";
import { quote } from "../../util/text.js";
import type { AccountStep } from "../account-plan.js";
import { ADOPTED_NOTE, amended, carryOver, isRecordedAsDeclared, recordedFields } from "./carry-over.js";
import type { PlanContext } from "./context.js";
import { planDevices } from "./devices.js";
import { blocker, type Finding, gone, manifestError, type Planned, waitingDevices, warning } from "./findings.js";
import { planEndOfReplaced } from "./leavers.js";

export function planPlayAccount(context: PlanContext, sides: DeclaredSides): Planned {
  const { declared, applied, live } = sides;
  if (applied && applied.type !== declared.type && isPinnedTo(applied, declared)) {
    return refuseSharedPin(declared, applied);
  }
  if (!applied || isToBeReplaced(sides)) return planNewAccount(context, sides);
  const isGone = applied.userId !== null && live?.user === null;
  // An imported account may have no identifier, and then cannot be made again as it was.
  if (isGone && applied.identifier === null) return planSuccessorOfGone(context, sides);

  const target = amended(carryOver(applied, declared), {
    generation: Math.max(applied.generation, declared.generation),
    displayName: declared.displayName ?? null,
  });
  if (applied.userId === null || isGone) return planInsertAgain(sides, applied, target, isGone);
  const account = { declared, row: applied, rows: context.devicesOf(applied), listed: live?.devices };
  const { deviceSteps, notedDevices, vanishedDevices, findings } = planDevices(context, account);
  const accountStep = planUpdate(sides, applied);
  return { plan: { sides, target, accountStep, deviceSteps, notedDevices, vanishedDevices }, findings };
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
  const ofName = isWritten || hasDrifted ? fieldChange("displayName", before, declared.displayName) : [];
  if (ofName.length === 0 && isRecordedAsDeclared(applied, declared)) return undefined;
  const fields = [...recordedFields(applied, declared), ...ofName];
  const change: Change = {
    kind: "account",
    action: isWritten ? "update" : "record",
    account: declared.name,
    cause: hasDrifted ? "drift" : "manifest",
    fields,
    ...(applied.declaration === null && { note: ADOPTED_NOTE }),
    ...(!isActive(applied) && { note: "An earlier run began to remove it. It is kept." }),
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

/** Only a read shows that it is needed, so the pairing has not checked its identifier. */
function planSuccessorOfGone(context: PlanContext, sides: DeclaredSides): Planned {
  const { declared } = sides;
  const owner = context.holders.withIdentifier(declaredIdentifier(context.declaredState.enterprise, declared));
  if (!owner || owner === sides.holder) return planNewAccount(context, sides);
  const message =
    `${quote(declared.name)} is gone at Google, and a new account would take over the identifier of ` +
    `${quote(owner.facts.name)}. Raise its generation.`;
  return { findings: [blocker("identifier-taken", message)] };
}

/** A new account, which replaces the applied one if there is one. */
function planNewAccount(context: PlanContext, sides: DeclaredSides): Planned {
  const { declared, applied } = sides;
  const identifier = declaredIdentifier(context.declaredState.enterprise, declared);
  // The leftover of a run that stopped midway.
  const existing = context.holders.withIdentifier(identifier)?.rows.find((row) => row.identifier === identifier);
  if (existing && existing.type !== declared.type) return refuseSharedPin(declared, existing);

  const target = newAccountOf(sides, identifier, context.holders);
  const { plan, findings } = applied
    ? planReplacement(context, sides, applied, target, existing)
    : planCreation(context, sides, target, existing);
  return { plan, findings: [...waitingDevices(declared), ...findings] };
}

function planCreation(
  context: PlanContext,
  sides: DeclaredSides,
  target: AccountRow,
  existing: AccountRow | undefined,
): Planned {
  const { declared } = sides;
  const fields = [...creationFields(declared), ...recordedFields(undefined, declared)];
  const change: Change = { kind: "account", action: "create", account: declared.name, cause: "manifest", fields };
  return {
    plan: { sides, target, accountStep: { op: "insert", change, existing } },
    findings: sides.holder ? [] : warnOfMissedRename(context, declared),
  };
}

function planReplacement(
  context: PlanContext,
  sides: DeclaredSides,
  applied: AccountRow,
  target: AccountRow,
  existing: AccountRow | undefined,
): Planned {
  const { removal, findings } = planEndOfReplaced(context, sides, applied);
  if (!removal) return { findings };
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
  const message = `${quote(name)} is created as a new account, since the store has no ${quote(former)}${hint} to rename. If a rename is meant, correct renamedFrom.`;
  return [warning("rename-missed", message)];
}

function refuseSharedPin(declared: DeclaredAccount, other: AccountRow): Planned {
  const message =
    `${quote(declared.name)} cannot be a ${declared.type} account under the identifier ${quote(declared.pin ?? "")}, ` +
    `which a ${other.type} account has: deleting the old account would delete the new one. Give it another identifier, or take that key out.`;
  return { findings: [manifestError("type-under-pin", message)] };
}
