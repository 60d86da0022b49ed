// The promises. Each function throws a `Fault` if its promise is broken.

import { Fault } from "./fault.js";

const describe = (account) => `${account.owner.mark}'s account ${account.id}`;

/** What must hold after every command. `stored` is what `show` lists. */
export function expectPromisesKept({ truth, repository }, stored) {
  const live = new Map(truth.liveAccounts().map((account) => [account.id, account]));
  for (const account of truth.accounts.values()) {
    const now = live.get(account.id);
    if (now && now.mark !== account.owner.mark) throw new Fault("passed", `${describe(account)} went to ${now.mark}`);
    const isWanted = repository.entryOf(account.owner) || (account.owner.isSetAside && !now);
    if (isWanted) expectNotEnded(truth, account, now?.state ?? "deleted");
    if (account.isRestoredByAdmin) expectAdminNotUndone(account, now, stored);
    if (now && account.isManaged) expectTracked(account, now, stored);
  }
  for (const phone of truth.phones) expectStillRevoked(truth, phone);
}

/** A renewal asks for the end of the old account, once no phone needs it. */
function expectNotEnded(truth, account, state) {
  if (state === account.state || state === "active") return;
  const isInUse = truth.phones.some((phone) => phone.account === account && !phone.isSignedOut && !phone.isLockedOut);
  if (account.isRetired && !isInUse) return;
  throw new Fault("deleted", `${describe(account)} was ${state}, though they are declared`);
}

/** That lasts until an apply has taken them back, or they are forgotten. */
function expectAdminNotUndone(account, now, stored) {
  account.isRestoredByAdmin = stored.some(({ userId, status }) => userId === account.id && status === "suspended");
  if (account.isRestoredByAdmin && now?.state !== "active")
    throw new Fault("deleted", `${describe(account)} was ended again, after an admin had restored it`);
}

/** After a crash the store may have only the intent, which names the identifier or the address. */
function expectTracked(account, { id, identifier, email }, stored) {
  const isIntent = (row) =>
    row.userId === null && (identifier ? row.accountIdentifier === identifier : row.email === email);
  if (stored.some((row) => row.userId === id || isIntent(row))) return;
  throw new Fault("untracked", `the store does not have ${describe(account)}`);
}

function expectStillRevoked(truth, phone) {
  const listing = truth.listingOf(phone);
  if (!listing) return;
  if ((phone.isCutOff || phone.isLockedOut) && listing.isEnabled)
    throw new Fault("back", `the revoked phone ${phone.androidId} is enabled`);
  if (phone.isLockedOut && listing.hasApps) throw new Fault("back", `the revoked phone ${phone.androidId} has apps`);
}

/** For a command about one person: each account that it wrote to, or named in its result, must be theirs. */
export function expectOwnAccounts(truth, person, ids) {
  const foreign = ids.map((id) => truth.accounts.get(id)).find((account) => account && account.owner !== person);
  if (foreign) throw new Fault("passed", `a command for ${person.mark} reached ${describe(foreign)}`);
}

/** After a whole apply: everyone declared has a working account of their own, and nobody else has one. */
export function expectAllInPlace({ truth, repository }, stored) {
  for (const { name, person } of repository.entries) {
    const row = stored.find((each) => each.name === name && each.status === "active");
    const account = truth.accounts.get(row?.userId);
    if (account?.state !== "active") throw new Fault("stuck", `${person.mark} has no working account as ${name}`);
    expectOwnAccounts(truth, person, [account.id]);
  }
  for (const account of truth.accounts.values()) {
    const isDue = account.isManaged && account.owner.wasApplied && !repository.entryOf(account.owner);
    if (isDue && account.state === "active" && !account.isRestoredByAdmin)
      throw new Fault("stuck", `${describe(account)} outlives their entry`);
  }
}
