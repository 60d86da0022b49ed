import { newAccountRow } from "../../identity/account-row.js";
import { declaredIdentifier, hasNewIdentity } from "../../identity/identifier.js";
import type { AccountRow } from "../../model/applied.js";
import type { DeclaredAccount } from "../../model/declared.js";
import { type Change, type FieldChange, fieldChange } from "../../model/report.js";
import type { AccountSides } from "../../model/sides.js";
import { didYouMean } from "../../util/suggest.js";
import { quote } from "../../util/text.js";
import type { AccountPlan, AccountStep } from "../account-plan.js";
import { ADOPTED, amended, carryOver, formerNamesOf, recordedFields } from "./carry-over.js";
import type { PlanContext } from "./context.js";
import { planDevices } from "./devices.js";
import { planReplaced } from "./leavers.js";

/** Plans a declared `user` or `device` account. */
export function planPlayAccount(
  planning: PlanContext,
  sides: AccountSides,
  declared: DeclaredAccount,
): AccountPlan | undefined {
  const { applied, live } = sides;
  if (!applied) return create(planning, sides, declared);
  let row = carryOver(applied, declared);
  const isGone = applied.userId !== null && live?.user === null;

  if (hasNewIdentity(applied, declared) || (isGone && applied.identifier === null)) {
    if (declaredIdentifier(planning.declaredState.enterprise, declared) !== applied.identifier)
      return create(planning, sides, declared);
    if (applied.type !== declared.type) return rejectSharedPin(planning, declared, applied);
    row = { ...row, generation: declared.generation };
  }
  const target = amended(row, { displayName: declared.displayName ?? null });
  if (applied.userId === null || isGone) {
    if (isGone) planning.gone.push(declared.name);
    planning.awaitDevices(declared);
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
    return { sides, target, accountStep: { op: "insert", change, existing: applied } };
  }
  const holder = { declared, key: applied.key, rows: planning.devicesOf(applied), listed: live?.devices };
  return { sides, target, accountStep: update(sides, declared, applied), ...planDevices(planning, holder) };
}

function update({ live }: AccountSides, declared: DeclaredAccount, applied: AccountRow): AccountStep | undefined {
  const wanted = declared.displayName;
  const actual = live?.user?.displayName ?? applied.displayName;
  const hasDrifted = wanted !== undefined && applied.displayName !== null && actual !== applied.displayName;
  const isWritten = wanted !== undefined && wanted !== actual;
  const fields = recordedFields(applied, declared);
  if (isWritten || hasDrifted)
    fields.push(...fieldChange("displayName", isWritten ? actual : applied.displayName, wanted));
  if (fields.length === 0 && applied.declaration !== null) return undefined;
  const change: Change = {
    kind: "account",
    action: isWritten ? "update" : "record",
    account: declared.name,
    cause: hasDrifted ? "drift" : "manifest",
    fields,
    ...(applied.declaration === null && ADOPTED),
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

/** A new account, which replaces the stored one if there is one. */
function create(planning: PlanContext, sides: AccountSides, declared: DeclaredAccount): AccountPlan | undefined {
  const { applied } = sides;
  const identifier = declaredIdentifier(planning.declaredState.enterprise, declared);
  const existing = planning.rowWith("identifier", identifier);
  if (existing && existing.type !== declared.type && declared.pin !== undefined)
    return rejectSharedPin(planning, declared, existing);
  const holder =
    planning.reused.get(identifier) ??
    (existing && !isOwnLeftover(planning, existing, sides) ? describe(existing) : undefined);
  if (holder !== undefined) return blockTakeover(planning, declared, holder);
  planning.reused.set(identifier, `the new account ${quote(declared.name)}`);
  planning.awaitDevices(declared);

  const fresh = newAccountRow(identifier, declared);
  if (!applied) {
    warnOfMissedRename(planning, declared);
    const fields = [...creationFields(declared), ...recordedFields(undefined, declared)];
    const change: Change = { kind: "account", action: "create", account: declared.name, cause: "manifest", fields };
    return {
      sides,
      target: { ...fresh, lineage: existing?.lineage ?? identifier },
      accountStep: { op: "insert", change, existing },
    };
  }
  const removal = planReplaced(planning, sides, declared, applied);
  if (!removal) return undefined;
  const target = { ...fresh, lineage: applied.lineage, formerNames: formerNamesOf(applied, declared) };
  return { sides, target, accountStep: { op: "insert", change: removal.change, existing }, removal };
}

/** A misspelt `renamedFrom` would turn a rename into a creation and a deletion. */
function warnOfMissedRename(planning: PlanContext, { name, renamedFrom }: DeclaredAccount): void {
  const former = renamedFrom?.at(-1);
  if (former === undefined || planning.appliedState.accounts.length === 0) return;
  const hint = didYouMean(former, planning.undeclaredNames());
  planning.warn(
    "rename-missed",
    `${quote(name)} is created as a new account, since the store has no ${quote(former)}${hint} to rename.`,
  );
}

/** The other half of a replacement that stopped midway, which is to be finished or undone. */
function isOwnLeftover(planning: PlanContext, row: AccountRow, { declared, applied }: AccountSides): boolean {
  if (row.status !== "incoming" && row.status !== "replaced") return false;
  return applied
    ? row.lineage === applied.lineage
    : row.name === declared?.name && !planning.activeRowWith("lineage", row.lineage);
}

function describe(row: AccountRow): string {
  const adjective = row.status === "forgotten" ? "forgotten " : row.status === "active" ? "" : "retired ";
  return `the ${adjective}account ${quote(row.name)}`;
}

function blockTakeover(planning: PlanContext, declared: DeclaredAccount, holder: string): undefined {
  const isTaken = (generation: number): boolean =>
    planning.rowWith(
      "identifier",
      declaredIdentifier(planning.declaredState.enterprise, { ...declared, pin: undefined, generation }),
    ) !== undefined;
  let next = declared.generation + 1;
  while (isTaken(next)) next += 1;
  const remedy = declared.pin === undefined ? `set generation: ${next}` : "pin another identifier";
  return planning.block(
    "identifier-taken",
    `${quote(declared.name)} would get the identifier of ${holder}, and so take it over. For a new account, ` +
      `${remedy}. If it is the same one, use renamedFrom or import it.`,
  );
}

function rejectSharedPin(planning: PlanContext, declared: DeclaredAccount, applied: AccountRow): undefined {
  return planning.reject(
    "type-under-pin",
    `${quote(declared.name)} cannot be a ${declared.type} account under the identifier ${quote(declared.pin ?? "")}, ` +
      `which a ${applied.type} account has: deleting the old account would delete the new one. Pin another identifier, or none.`,
  );
}
