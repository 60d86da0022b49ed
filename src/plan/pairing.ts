import type { DeclaredAccount, Desired } from "../model/declared.js";
import { wantedIdentifier } from "../model/identifier.js";
import { nameOf, type Subject } from "../model/live.js";
import type { Applied, StoredAccount } from "../model/stored.js";
import { compareText } from "../model/text.js";

/** Decides which stored account each declared one is. A row that nobody claims is a subject of its own. */
export function pairAccounts(desired: Desired, applied: Applied): Subject[] {
  const active = applied.accounts.filter((row) => row.status === "active");
  const byName = new Map(active.map((row) => [row.name, row]));
  const pairs = new Map<DeclaredAccount, StoredAccount>();
  const claimed = new Set<StoredAccount>();
  const claim = (account: DeclaredAccount, row: StoredAccount | undefined): void => {
    if (!row || claimed.has(row) || pairs.has(account)) return;
    pairs.set(account, row);
    claimed.add(row);
  };

  // Renames go first, since the old name may be in use again for someone else.
  for (const [account, row] of renames(desired, byName)) claim(account, row);
  for (const account of desired.accounts) claim(account, byName.get(account.name));

  // A new name under the same pin, or with the same address, is a rename too.
  const rest = applied.accounts.filter((row) => !claimed.has(row) && row.status !== "forgotten");
  const byPin = new Map(rest.filter((row) => row.status === "active").map((row) => [row.pin ?? row.identifier, row]));
  const byEmail = new Map(
    rest.filter((row) => ["active", "suspended"].includes(row.status)).map((row) => [row.email, row]),
  );
  for (const account of desired.accounts) {
    if (account.pin !== undefined) claim(account, byPin.get(account.pin));
    if (account.email !== undefined) claim(account, byEmail.get(account.email));
  }

  const unclaimed = rest.filter((row) => !claimed.has(row) && row.status !== "suspended");
  return [
    ...desired.accounts.map((declared): Subject => ({ declared, stored: pairs.get(declared) })),
    ...unclaimed.map((stored): Subject => ({ stored })),
  ].sort((a, b) => compareText(nameOf(a), nameOf(b)));
}

/** The rows that `renamedFrom` still points to, the surest first. */
function renames(desired: Desired, byName: ReadonlyMap<string, StoredAccount>): [DeclaredAccount, StoredAccount][] {
  const renamed = desired.accounts.filter((account) => account.renamedFrom);
  if (renamed.length === 0) return [];
  const declared = new Map(desired.accounts.map((account) => [account.name, account]));
  const isOwn = (account: DeclaredAccount | undefined, row: StoredAccount): boolean =>
    account !== undefined &&
    (account.type === "google"
      ? account.email === row.email
      : wantedIdentifier(desired.enterprise, account) === row.identifier);

  const sure: [DeclaredAccount, StoredAccount][] = [];
  const likely: [DeclaredAccount, StoredAccount][] = [];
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
export function rejoinByGoogleId(subjects: readonly Subject[], applied: Applied): Subject[] {
  const leaving = subjects.flatMap(({ declared, stored }) => (!declared && stored?.status === "active" ? stored : []));
  const free = [...leaving, ...applied.accounts.filter((row) => row.status === "suspended")].filter(
    (row) => row.type === "google",
  );
  if (free.length === 0) return [...subjects];
  const byUserId = new Map(free.map((row) => [row.userId, row]));
  const byDirectoryId = new Map(free.map((row) => [row.directoryId, row]));
  const taken = new Set(subjects.flatMap(({ declared, stored }) => (declared && stored) ?? []));

  const joined = subjects.map((subject) => {
    const { declared, stored, live } = subject;
    if (declared?.type !== "google" || stored) return subject;
    const row =
      (live?.user && byUserId.get(live.user.id)) || (live?.directoryUser && byDirectoryId.get(live.directoryUser.id));
    if (!row || taken.has(row)) return subject;
    taken.add(row);
    return { ...subject, stored: row };
  });
  return joined.filter(({ declared, stored }) => declared || !stored || !taken.has(stored));
}
