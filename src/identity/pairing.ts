// Decides which row of the store each declared account is. The evidence is tried in this order, and a row or an
// account that is paired is out of the running: `renamedFrom`, the name, and then a pin or an address.

import type { AccountRow, AppliedState } from "../model/applied.js";
import type { DeclaredAccount, DeclaredState } from "../model/declared.js";
import type { LiveAccount } from "../model/live.js";
import { type AccountSides, isDeclared, nameOf } from "../model/sides.js";
import { compareText } from "../util/text.js";
import { declaredIdentifier } from "./identifier.js";

type Pair = readonly [DeclaredAccount, AccountRow | undefined];

/** Sorted by name. A row that nobody claims comes without a declared side, unless it is forgotten or suspended. */
export function pairAccounts(declaredState: DeclaredState, appliedState: AppliedState): AccountSides[] {
  const { accounts } = declaredState;
  const active = appliedState.accounts.filter((row) => row.status === "active");
  const byName = new Map(active.map((row) => [row.name, row]));
  const pairs = new Map<DeclaredAccount, AccountRow>();
  const claimed = new Set<AccountRow>();
  const claim = (account: DeclaredAccount, row: AccountRow | undefined): void => {
    if (!row || claimed.has(row) || pairs.has(account)) return;
    pairs.set(account, row);
    claimed.add(row);
  };

  // Renames go first, since the old name may be in use again for someone else.
  for (const [account, row] of renames(declaredState, byName)) claim(account, row);
  for (const account of accounts) claim(account, byName.get(account.name));
  const rest = appliedState.accounts.filter((row) => !claimed.has(row) && row.status !== "forgotten");
  for (const [account, row] of byPinOrAddress(accounts, rest)) claim(account, row);

  const unclaimed = rest.filter((row) => !claimed.has(row) && row.status !== "suspended");
  return [
    ...accounts.map((declared): AccountSides => ({ declared, applied: pairs.get(declared) })),
    ...unclaimed.map((applied): AccountSides => ({ applied })),
  ].sort((a, b) => compareText(nameOf(a), nameOf(b)));
}

/** A new name under the same pin, or with the same address, is a rename too. */
function* byPinOrAddress(accounts: readonly DeclaredAccount[], rows: readonly AccountRow[]): Generator<Pair> {
  const byPin = new Map(rows.filter((row) => row.status === "active").map((row) => [row.pin ?? row.identifier, row]));
  const byEmail = new Map(
    rows.filter((row) => ["active", "suspended"].includes(row.status)).map((row) => [row.email, row]),
  );
  for (const account of accounts) {
    if (account.pin !== undefined) yield [account, byPin.get(account.pin)];
    if (account.email !== undefined) yield [account, byEmail.get(account.email)];
  }
}

/**
 * The rows that `renamedFrom` points to. A rename is *sure* where the account's own identifier or address is the row's.
 * It is *likely* where it has not been applied yet, and whoever is declared under the old name has no such proof.
 */
function renames({ accounts, enterprise }: DeclaredState, byName: ReadonlyMap<string, AccountRow>): Pair[] {
  const renamed = accounts.filter((account) => account.renamedFrom);
  if (renamed.length === 0) return [];
  const declaredByName = new Map(accounts.map((account) => [account.name, account]));
  const hasProof = (account: DeclaredAccount | undefined, row: AccountRow): boolean => {
    if (!account) return false;
    return account.type === "google"
      ? account.email === row.email
      : declaredIdentifier(enterprise, account) === row.identifier;
  };

  const candidates = renamed.flatMap((account) => formerRowsOf(account, byName));
  const sure = candidates.filter(({ account, row }) => hasProof(account, row));
  const likely = candidates.filter(
    ({ row, wasApplied }) => !wasApplied && !hasProof(declaredByName.get(row.name), row),
  );
  return [...sure, ...likely].map(({ account, row }) => [account, row]);
}

interface FormerRow {
  readonly account: DeclaredAccount;
  readonly row: AccountRow;
  /** The row under the account's present name has had this row's name, so the rename is already in the store. */
  readonly wasApplied: boolean;
}

/** The rows that have one of the account's former names, the latest name first. */
function formerRowsOf(account: DeclaredAccount, byName: ReadonlyMap<string, AccountRow>): FormerRow[] {
  const appliedRenames = byName.get(account.name)?.formerNames ?? [];
  return (account.renamedFrom ?? []).toReversed().flatMap((name) => {
    const row = byName.get(name);
    const wasApplied = appliedRenames.includes(name);
    // After an applied rename the old name is a newcomer's, unless the two accounts have swapped names.
    return row && (!wasApplied || row.formerNames.includes(account.name)) ? { account, row, wasApplied } : [];
  });
}

/** A google account is known by Google's id, which shows only after a read: join what turns out to be one person. */
export function rejoinByGoogleId(accounts: readonly AccountSides[], appliedState: AppliedState): AccountSides[] {
  const leaving = accounts.flatMap(({ declared, applied }) =>
    !declared && applied?.status === "active" ? applied : [],
  );
  const suspended = appliedState.accounts.filter((row) => row.status === "suspended");
  const free = [...leaving, ...suspended].filter((row) => row.type === "google");
  if (free.length === 0) return [...accounts];
  const byUserId = new Map(free.map((row) => [row.userId, row]));
  const byDirectoryId = new Map(free.map((row) => [row.directoryId, row]));
  const rowOf = ({ user, directoryUser }: LiveAccount): AccountRow | undefined =>
    (user ? byUserId.get(user.id) : undefined) ?? (directoryUser ? byDirectoryId.get(directoryUser.id) : undefined);

  const taken = new Set(accounts.filter(isDeclared).map((sides) => sides.applied));
  const joined: AccountSides[] = [];
  for (const sides of accounts) {
    const row = sides.declared?.type === "google" && !sides.applied && sides.live ? rowOf(sides.live) : undefined;
    joined.push(row && !taken.has(row) ? { ...sides, applied: row } : sides);
    if (row) taken.add(row);
  }
  return joined.filter(({ declared, applied }) => declared || !applied || !taken.has(applied));
}
