import type { DeclaredAccount } from "../model/declared.js";
import { wantedIdentifier } from "../model/identifier.js";
import type { Subject } from "../model/live.js";
import { type Change, type FieldChange, fieldChange } from "../model/plan.js";
import { hasNewIdentity, newAccount, type StoredAccount } from "../model/stored.js";
import { didYouMean, quote } from "../model/text.js";
import type { AccountStep, Work } from "../model/work.js";
import { ADOPTED, amended, carryOver, formerNamesOf, recordedFields } from "./carry-over.js";
import { planDevices } from "./devices.js";
import { planReplaced } from "./leavers.js";
import type { Planning } from "./planning.js";

/** Plans a declared `user` or `device` account. */
export function planPlayAccount(planning: Planning, subject: Subject, declared: DeclaredAccount): Work | undefined {
  const { stored, live } = subject;
  if (!stored) return create(planning, subject, declared);
  let row = carryOver(stored, declared);
  const isGone = stored.userId !== null && live?.user === null;

  if (hasNewIdentity(stored, declared) || (isGone && stored.identifier === null)) {
    if (wantedIdentifier(planning.desired.enterprise, declared) !== stored.identifier)
      return create(planning, subject, declared);
    if (stored.type !== declared.type) return rejectSharedPin(planning, declared, stored);
    row = { ...row, generation: declared.generation };
  }
  const target = amended(row, { displayName: declared.displayName ?? null });
  if (stored.userId === null || isGone) {
    if (isGone) planning.gone.push(declared.name);
    planning.awaitDevices(declared);
    const change: Change = {
      kind: "account",
      action: "create",
      account: declared.name,
      cause: isGone ? "drift" : "manifest",
      fields: [...creationFields(declared), ...recordedFields(stored, declared)],
      note: isGone
        ? "Play no longer has this account. Its devices have to enrol again."
        : "An earlier run began to create it.",
    };
    return { subject, target, accountStep: { op: "insert", change, existing: stored } };
  }
  const holder = { declared, key: stored.key, rows: planning.devicesOf(stored), listed: live?.devices };
  return { subject, target, accountStep: update(subject, declared, stored), ...planDevices(planning, holder) };
}

function update({ live }: Subject, declared: DeclaredAccount, stored: StoredAccount): AccountStep | undefined {
  const wanted = declared.displayName;
  const actual = live?.user?.displayName ?? stored.displayName;
  const hasDrifted = wanted !== undefined && stored.displayName !== null && actual !== stored.displayName;
  const isWritten = wanted !== undefined && wanted !== actual;
  const fields = recordedFields(stored, declared);
  if (isWritten || hasDrifted)
    fields.push(...fieldChange("displayName", isWritten ? actual : stored.displayName, wanted));
  if (fields.length === 0 && stored.declaration !== null) return undefined;
  const change: Change = {
    kind: "account",
    action: isWritten ? "update" : "record",
    account: declared.name,
    cause: hasDrifted ? "drift" : "manifest",
    fields,
    ...(stored.declaration === null && ADOPTED),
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
function create(planning: Planning, subject: Subject, declared: DeclaredAccount): Work | undefined {
  const { stored } = subject;
  const identifier = wantedIdentifier(planning.desired.enterprise, declared);
  const existing = planning.rowWith("identifier", identifier);
  if (existing && existing.type !== declared.type && declared.pin !== undefined)
    return rejectSharedPin(planning, declared, existing);
  const holder =
    planning.reused.get(identifier) ??
    (existing && !isOwnLeftover(planning, existing, subject) ? describe(existing) : undefined);
  if (holder !== undefined) return blockTakeover(planning, declared, holder);
  planning.reused.set(identifier, `the new account ${quote(declared.name)}`);
  planning.awaitDevices(declared);

  const fresh = newAccount(identifier, declared);
  if (!stored) {
    warnOfMissedRename(planning, declared);
    const fields = [...creationFields(declared), ...recordedFields(undefined, declared)];
    const change: Change = { kind: "account", action: "create", account: declared.name, cause: "manifest", fields };
    return {
      subject,
      target: { ...fresh, lineage: existing?.lineage ?? identifier },
      accountStep: { op: "insert", change, existing },
    };
  }
  const removal = planReplaced(planning, subject, declared, stored);
  if (!removal) return undefined;
  const target = { ...fresh, lineage: stored.lineage, formerNames: formerNamesOf(stored, declared) };
  return { subject, target, accountStep: { op: "insert", change: removal.change, existing }, removal };
}

/** A misspelt `renamedFrom` would turn a rename into a creation and a deletion. */
function warnOfMissedRename(planning: Planning, { name, renamedFrom }: DeclaredAccount): void {
  const former = renamedFrom?.at(-1);
  if (former === undefined || planning.applied.accounts.length === 0) return;
  const hint = didYouMean(former, planning.undeclaredNames());
  planning.warn(
    "rename-missed",
    `${quote(name)} is created as a new account, since the store has no ${quote(former)}${hint} to rename.`,
  );
}

/** The other half of a replacement that stopped midway, which is to be finished or undone. */
function isOwnLeftover(planning: Planning, row: StoredAccount, { declared, stored }: Subject): boolean {
  if (row.status !== "incoming" && row.status !== "replaced") return false;
  return stored
    ? row.lineage === stored.lineage
    : row.name === declared?.name && !planning.activeRowWith("lineage", row.lineage);
}

function describe(row: StoredAccount): string {
  const adjective = row.status === "forgotten" ? "forgotten " : row.status === "active" ? "" : "retired ";
  return `the ${adjective}account ${quote(row.name)}`;
}

function blockTakeover(planning: Planning, declared: DeclaredAccount, holder: string): undefined {
  const isTaken = (generation: number): boolean =>
    planning.rowWith(
      "identifier",
      wantedIdentifier(planning.desired.enterprise, { ...declared, pin: undefined, generation }),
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

function rejectSharedPin(planning: Planning, declared: DeclaredAccount, stored: StoredAccount): undefined {
  return planning.reject(
    "type-under-pin",
    `${quote(declared.name)} cannot be a ${declared.type} account under the identifier ${quote(declared.pin ?? "")}, ` +
      `which a ${stored.type} account has: deleting the old account would delete the new one. Pin another identifier, or none.`,
  );
}
