import type { AccountRow, AppliedState } from "../model/applied.js";
import type { DeclaredAccount, DeclaredState } from "../model/declared.js";
import { type AccountSides, nameOf } from "../model/sides.js";
import { compareText } from "../util/text.js";
import { declaredIdentifier } from "./identifier.js";

/** Decides which stored account each declared one is. A row that nobody claims is a subject of its own. */
export function pairAccounts(declaredState: DeclaredState, appliedState: AppliedState): AccountSides[] {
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
  for (const account of declaredState.accounts) claim(account, byName.get(account.name));

  // A new name under the same pin, or with the same address, is a rename too.
  const rest = appliedState.accounts.filter((row) => !claimed.has(row) && row.status !== "forgotten");
  const byPin = new Map(rest.filter((row) => row.status === "active").map((row) => [row.pin ?? row.identifier, row]));
  const byEmail = new Map(
    rest.filter((row) => ["active", "suspended"].includes(row.status)).map((row) => [row.email, row]),
  );
  for (const account of declaredState.accounts) {
    if (account.pin !== undefined) claim(account, byPin.get(account.pin));
    if (account.email !== undefined) claim(account, byEmail.get(account.email));
  }

  const unclaimed = rest.filter((row) => !claimed.has(row) && row.status !== "suspended");
  return [
    ...declaredState.accounts.map((declared): AccountSides => ({ declared, applied: pairs.get(declared) })),
    ...unclaimed.map((applied): AccountSides => ({ applied })),
  ].sort((a, b) => compareText(nameOf(a), nameOf(b)));
}

/** The rows that `renamedFrom` still points to, the surest first. */
function renames(
  declaredState: DeclaredState,
  byName: ReadonlyMap<string, AccountRow>,
): [DeclaredAccount, AccountRow][] {
  const renamed = declaredState.accounts.filter((account) => account.renamedFrom);
  if (renamed.length === 0) return [];
  const declared = new Map(declaredState.accounts.map((account) => [account.name, account]));
  const isOwn = (account: DeclaredAccount | undefined, row: AccountRow): boolean =>
    account !== undefined &&
    (account.type === "google"
      ? account.email === row.email
      : declaredIdentifier(declaredState.enterprise, account) === row.identifier);

  const sure: [DeclaredAccount, AccountRow][] = [];
  const likely: [DeclaredAccount, AccountRow][] = [];
  for (const account of renamed) {
    const alreadyDone = byName.get(account.name)?.formerNames ?? [];
    for (const name of account.renamedFrom?.toReversed() ?? []) {
      const row = byName.get(name);
      if (!row || (alreadyDone.includes(name) && !row.formerNames.includes(account.name))) continue;
      if (isOwn(account, row)) sure.push([account, row]);
      else if (!alreadyDone.includes(name) && !isOwn(declared.get(name), row)) likely.push([account, row]);
    }
  }
  return [...sure, ...likely];
}

/** A google account is known by Google's id, which shows only after a read: join what turns out to be one person. */
export function rejoinByGoogleId(accountSides: readonly AccountSides[], appliedState: AppliedState): AccountSides[] {
  const leaving = accountSides.flatMap(({ declared, applied }) =>
    !declared && applied?.status === "active" ? applied : [],
  );
  const free = [...leaving, ...appliedState.accounts.filter((row) => row.status === "suspended")].filter(
    (row) => row.type === "google",
  );
  if (free.length === 0) return [...accountSides];
  const byUserId = new Map(free.map((row) => [row.userId, row]));
  const byDirectoryId = new Map(free.map((row) => [row.directoryId, row]));
  const taken = new Set(accountSides.flatMap(({ declared, applied }) => (declared && applied) ?? []));

  const joined = accountSides.map((sides) => {
    const { declared, applied, live } = sides;
    if (declared?.type !== "google" || applied) return sides;
    const row =
      (live?.user && byUserId.get(live.user.id)) || (live?.directoryUser && byDirectoryId.get(live.directoryUser.id));
    if (!row || taken.has(row)) return sides;
    taken.add(row);
    return { ...sides, applied: row };
  });
  return joined.filter(({ declared, applied }) => declared || !applied || !taken.has(applied));
}
