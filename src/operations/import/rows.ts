import { newAccountOf } from "../../identity/account-row.js";
import { withAppliedNames } from "../../identity/former-names.js";
import { type Holders, holdersOf } from "../../identity/holders.js";
import { isActive, isForgotten } from "../../identity/lifecycle.js";
import { pairAccounts } from "../../identity/pairing.js";
import type { AccountRow, AppliedState } from "../../model/applied.js";
import type { DeclaredState } from "../../model/declared.js";
import type { Holder } from "../../model/holder.js";
import type { LiveDevice } from "../../model/live.js";
import { printable, quote } from "../../util/text.js";
import type { ImportedAccount } from "./read-account.js";

export interface ImportedRow {
  readonly row: AccountRow;
  readonly devices: readonly LiveDevice[];
}

/** The store's rows for the accounts that it does not have yet, and why any of them cannot be imported. */
export function toRows(
  found: readonly ImportedAccount[],
  declaredState: DeclaredState,
  appliedState: AppliedState,
): { rows: ImportedRow[]; conflicts: string[] } {
  const { accounts } = appliedState;
  const holders = holdersOf(appliedState);
  const byName = rowsByName(declaredState, appliedState);
  const byUserId = new Map(accounts.map((row) => [row.userId, row]));
  const byKey = new Map(accounts.map((row) => [row.key, row]));
  const displayNames = new Map(declaredState.accounts.map((account) => [account.name, account.displayName]));
  const returned = new Set<Holder | undefined>();
  const rows: ImportedRow[] = [];
  const conflicts: string[] = [];
  for (const account of found) {
    const { name, user, devices } = account;
    const same = byUserId.get(user.id) ?? byKey.get(user.identifier ?? "");
    const namesake = byName.get(name);
    const isImportedAlready = namesake === same && same?.userId === user.id;
    if (isImportedAlready) continue;
    const conflict = conflictOf(account, same, namesake);
    if (conflict) conflicts.push(conflict);
    // Google's id says whose account it was, and so their revocations hold again.
    const known = same ? holders.withId(same.lineage) : holders.withGoogleId(user.id);
    const isFree = !returned.has(known) && (!known?.account || known.account === same);
    const holder = isFree ? known : undefined;
    returned.add(holder);
    const displayName = displayNames.get(name) ?? declaredState.enterprise.displayName;
    const row = rowFor(account, { same, holder, holders }, displayName);
    rows.push({ row, devices });
    // So that a later entry of the same list is checked against this one too.
    byName.set(name, row);
    byUserId.set(user.id, row);
  }
  return { rows, conflicts };
}

/** A name is taken by the account that has it in the store, and by one that the manifest is about to give it. */
function rowsByName(declaredState: DeclaredState, appliedState: AppliedState): Map<string, AccountRow> {
  const pairs = pairAccounts(withAppliedNames(declaredState, appliedState.accounts), appliedState);
  const active = pairs.flatMap(({ declared, applied }) => (applied && isActive(applied) ? { declared, applied } : []));
  return new Map([
    ...active.map(({ declared, applied }) => [(declared ?? applied).name, applied] as const),
    ...active.map(({ applied }) => [applied.name, applied] as const),
  ]);
}

/** `same` is the store's row for this Play account, and `namesake` the row that holds its name. */
function conflictOf({ name, user }: ImportedAccount, same?: AccountRow, namesake?: AccountRow): string | undefined {
  if (namesake === same) return undefined;
  if (namesake) {
    const id = namesake.userId === null ? "" : ` (${namesake.userId})`;
    return `emmctl already manages another account named ${quote(name)}${id}. Choose another name.`;
  }
  if (!same || isForgotten(same)) return undefined;
  return `The account ${user.id} is managed already, as ${quote(same.name)}. To rename it, use renamedFrom in the manifest.`;
}

function rowFor(
  { name, type, user, person }: ImportedAccount,
  { same, holder, holders }: { same?: AccountRow; holder?: Holder; holders: Holders },
  declaredDisplayName: string | undefined,
): AccountRow {
  const key = same?.key ?? user.identifier ?? `user:${user.id}`;
  // Where Play does not tell the name, it is taken to be right, so that adopting writes nothing.
  const displayName = user.displayName === undefined ? declaredDisplayName : printable(user.displayName);
  const declared = { name, type, generation: 1, protect: false, pin: user.identifier, email: user.email };
  return {
    ...newAccountOf({ declared, holder }, key, holders),
    renewedFrom: same?.renewedFrom ?? [],
    identifier: user.identifier ?? null,
    userId: user.id,
    displayName: type === "google" ? null : (displayName ?? null),
    seenDeclared: false,
    declaration: null,
    directoryId: person?.id ?? null,
    createdByUs: person?.createdByUs ?? false,
  };
}
