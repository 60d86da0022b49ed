// Accounts enter and leave the store without an apply.

import { expectOwnAccounts } from "./checks.js";
import { takesOver } from "./look-alikes.js";
import { ENTERPRISE, YAML } from "./repository.js";

/** Returns whether the account was imported. */
export async function importAs(walk, name, account) {
  const { owner } = account;
  const command = (manifest) => walk.rig.import(manifest, name, account.id);
  const result = await walk.runFor(owner, `import ${name} --user-id ${account.id}`, command);
  if (result) {
    Object.assign(account, { isManaged: true, isRetired: false });
    Object.assign(owner, { isKnownLeaver: false, wasApplied: false });
    // An imported account takes whatever generation it is first declared with.
    owner.storedAs.push({ person: owner, name, identifier: account.identifier, isOfAnyGeneration: true });
    walk.isSettled = false;
  }
  await walk.check();
  return result !== undefined;
}

/** Someone whose Play account was made elsewhere is imported, and then declared as `import` prints it. */
export async function importNewcomer(walk) {
  const { truth, repository } = walk;
  const name = walk.freeLogin();
  if (!name) return false;
  const person = truth.newPerson("user");
  const account = makeElsewhere(truth, person);
  if (await importAs(walk, name, account)) {
    const entry = { person, file: YAML, name, email: name, identifier: account.identifier };
    walk.propose(`${person.mark} is declared`, [...repository.entries, entry]);
  }
  return true;
}

function makeElsewhere(truth, person) {
  const { world } = truth;
  const id = world.nextId();
  const accountIdentifier = `elsewhere-${person.mark}`;
  world.users.set(`${ENTERPRISE}/${id}`, {
    id,
    accountType: "userAccount",
    accountIdentifier,
    displayName: person.mark,
  });
  world.userIds.set(`${ENTERPRISE}/${accountIdentifier}`, id);
  truth.noteNewAccounts();
  return Object.assign(truth.accounts.get(id), { isManaged: false });
}

/** The entry goes too, unless the admin overlooks it. */
export async function forget(walk) {
  const { truth, repository, dice } = walk;
  const { person, name, file } = dice.pick(walk.cast.filter((entry) => entry.person.lastShown?.isPresent)) ?? {};
  const isCoveted = (account) => repository.entries.some((entry) => takesOver(entry, account));
  // `forget` does not ask Google, and so cannot know a name that only Google's id links to the store.
  if (!person || person.isRenamedAtGoogle || truth.accountsOf(person).some(isCoveted)) return false;
  // Until a replacement is done, its name means the account that it replaces.
  if (walk.stored.some((row) => row.name === name && row.status === "pending")) return false;
  const rows = await walk.runFor(person, `forget ${name}`, (manifest) => walk.rig.forget(manifest, name), {
    isOwed: true,
  });
  if (rows) {
    const ids = rows.map(({ userId }) => userId);
    expectOwnAccounts(truth, person, ids);
    for (const account of truth.accountsOf(person)) account.isManaged = false;
    person.isKnownLeaver = true;
    walk.isSettled = false;
  }
  await walk.check();
  if (rows && file === YAML && dice.chance(0.6))
    walk.propose(`${person.mark}'s entry is taken out`, repository.without(person));
  return true;
}

/** The history also says whose a device is, so no promise may depend on the part of it that goes. */
export async function pruneHistory(walk) {
  walk.tell("state prune --older-than 0s");
  await walk.rig.prune();
  await walk.check();
}
