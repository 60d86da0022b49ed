// People come, go and change their names. Someone in the YAML file changes by a commit. Someone in a roster changes in
// the directory, and the files follow at the next pull.

import { ROSTERS, YAML } from "./repository.js";

/** Everyone who works here, with the login that they have now. */
function staff(walk) {
  const inYaml = walk.cast.filter(({ file }) => file === YAML);
  const inDirectory = [...walk.directory.members].filter(([person]) => !person.isBystander);
  return [
    ...inYaml.map((entry) => ({ person: entry.person, login: entry.name, file: YAML, entry })),
    ...inDirectory
      .filter(([person]) => !inYaml.some((entry) => entry.person === person))
      .map(([person, { login, roster }]) => ({ person, login, file: roster })),
  ];
}

function renamed(entry, name, email = entry.email) {
  return { ...entry, name, email, renamedFrom: [...(entry.renamedFrom ?? []), entry.name] };
}

/** Half of the time the admin remembers that a name has been used, and raises the generation. */
function newEntry({ truth, dice, setting }, name, email) {
  const person = truth.newPerson(dice.chance(0.9) ? setting.type : dice.pick(["user", "google"]));
  const namesakes = truth.people.flatMap(({ storedAs }) => storedAs).filter((entry) => entry.name === name);
  const entry = { person, file: YAML, name, email };
  if (person.type === "google" || namesakes.length === 0 || dice.chance(0.5)) return entry;
  return { ...entry, generation: 1 + Math.max(...namesakes.map(({ generation = 1 }) => generation)) };
}

function changeDirectory(walk, what, person, changes) {
  walk.tell(`In the directory, ${person.mark} ${what}`);
  if (changes) walk.directory.put(person, changes);
  else walk.directory.remove(person);
  return true;
}

function hireInto(walk, roster, login) {
  const person = walk.truth.newPerson(walk.setting.type);
  return changeDirectory(walk, `is hired as ${login}, for ${roster}`, person, { login, roster });
}

export function hire(walk) {
  const login = walk.freeLogin();
  const file = walk.dice.pick(walk.setting.files);
  if (!login) return false;
  if (file !== YAML) return hireInto(walk, file, login);
  const entry = newEntry(walk, login, walk.dice.chance(0.7) ? login : walk.freeLogin());
  return walk.propose(`${entry.person.mark} is hired`, [...walk.repository.entries, entry]);
}

export function leave(walk) {
  const { person, file } = walk.dice.pick(staff(walk)) ?? {};
  if (!person) return false;
  if (file !== YAML) return changeDirectory(walk, "leaves", person, undefined);
  return walk.propose(`${person.mark} leaves`, walk.repository.without(person));
}

export function comeBack(walk) {
  const present = staff(walk).map(({ person }) => person);
  const away = walk.truth.people.filter(
    (person) => person.lastEntry && !person.isBystander && !present.includes(person),
  );
  const person = walk.dice.pick(away);
  if (!person) return false;
  const { lastEntry } = person;
  const isTaken = staff(walk).some(({ login }) => login === lastEntry.name);
  const login = isTaken ? walk.freeLogin() : lastEntry.name;
  if (!login) return false;
  if (lastEntry.file !== YAML)
    return changeDirectory(walk, `returns as ${login}`, person, { login, roster: lastEntry.file });
  const entry = isTaken ? returningAs(lastEntry, login) : lastEntry;
  return walk.propose(`${person.mark} returns`, [...walk.repository.without(person), entry]);
}

/** Nobody writes a `renamedFrom` for a name that the person was never stored under. */
function returningAs(entry, name) {
  if (entry.person.namesShown.has(entry.name)) return renamed(entry, name);
  return { ...entry, name, renamedFrom: entry.renamedFrom?.at(-1) === name ? undefined : entry.renamedFrom };
}

export function rename(walk) {
  const { person, entry } = walk.dice.pick(staff(walk)) ?? {};
  const login = walk.freeLogin();
  if (!person || !login) return false;
  if (!entry) return changeDirectory(walk, `is renamed to ${login}`, person, { login });
  const email = walk.dice.pick([login, entry.email]);
  return walk.propose(`${person.mark} is renamed`, [...walk.repository.without(person), renamed(entry, login, email)]);
}

/** The entry follows with no `renamedFrom`, so only Google's id shows that it is the same person. */
export function renameAtGoogle(walk) {
  const { truth, repository } = walk;
  const entry = walk.dice.pick(walk.cast.filter(({ person, file }) => person.type === "google" && file === YAML));
  const login = walk.freeLogin();
  if (!entry || !login || truth.world.addresses.get(login)) return false;
  const { person } = entry;
  const user = truth.accountsOf(person).find((each) => each.isManaged && each.email === entry.email);
  const isApplied = person.wasApplied && person.storedAs.every((stored) => stored === entry);
  if (!walk.stored.some(({ userId }) => userId === user?.id) || !isApplied || !person.lastShown.isPresent) return false;
  const followed = { person, file: YAML, name: login, email: login };
  const what = `An admin changes ${person.mark}'s address at Google, and the manifest follows`;
  // The commit is judged as it will stand after the admin's change.
  user.email = login;
  const isCommitted = walk.propose(what, [...repository.without(person), followed]);
  if (isCommitted) truth.act({ do: "editUser", user: entry.email, email: login });
  truth.noteChangedAccounts();
  if (!isCommitted) return false;
  person.storedAs.push(followed);
  person.isRenamedAtGoogle = true;
  return true;
}

export function swapNames(walk) {
  const one = walk.dice.pick(staff(walk));
  const isPeer = ({ person, file }) => person !== one.person && (file === YAML) === (one.file === YAML);
  const other = one && walk.dice.pick(staff(walk).filter(isPeer));
  if (!other) return false;
  if (one.file !== YAML) {
    changeDirectory(walk, `takes ${other.login} in a swap`, one.person, { login: other.login });
    return changeDirectory(walk, `takes ${one.login} in a swap`, other.person, { login: one.login });
  }
  return walk.propose(`${one.person.mark} and ${other.person.mark} swap names`, [
    ...walk.repository.without(one.person, other.person),
    renamed(one.entry, other.login),
    renamed(other.entry, one.login),
  ]);
}

/** In one go, someone leaves or is renamed, and a newcomer gets their login. */
export function passLoginOn(walk) {
  const { person, login, file, entry } = walk.dice.pick(staff(walk)) ?? {};
  const spare = walk.freeLogin();
  if (!person || !spare) return false;
  const stays = walk.dice.chance(0.5);
  if (entry) {
    const newcomer = newEntry(walk, login, walk.dice.pick([entry.email, spare]));
    return handOver(
      walk,
      entry,
      stays && renamed(entry, spare, newcomer.email === spare ? entry.email : spare),
      newcomer,
    );
  }
  if (stays) changeDirectory(walk, `is renamed to ${spare}`, person, { login: spare });
  else changeDirectory(walk, "leaves", person, undefined);
  return hireInto(walk, file, login);
}

/** Likewise for an address, which the newcomer gets under a name of their own. */
export function passAddressOn(walk) {
  return passLeaversAddressOn(walk) || passColleaguesAddressOn(walk);
}

function passLeaversAddressOn(walk) {
  const user = [...walk.truth.accounts.values()].find(({ state }) => state === "suspended");
  if (!user) return false;
  const newcomer = newEntry(walk, walk.truth.unusedAddress(), user.email);
  return walk.propose(`${newcomer.person.mark} gets a leaver's address`, [...walk.repository.entries, newcomer]);
}

function passColleaguesAddressOn(walk) {
  const entry = walk.dice.pick(walk.cast.filter(({ person, file }) => person.type === "google" && file === YAML));
  const spare = walk.freeLogin();
  if (!entry || !spare) return false;
  return handOver(walk, entry, walk.dice.chance(0.7) && { ...entry, email: spare }, newEntry(walk, spare, entry.email));
}

function handOver(walk, { person }, remaining, newcomer) {
  const entries = [...walk.repository.without(person), remaining, newcomer].filter(Boolean);
  return walk.propose(`${person.mark} makes way for the newcomer ${newcomer.person.mark}`, entries);
}

export function moveBetweenRosters(walk) {
  const { person, file } = walk.dice.pick(staff(walk).filter((member) => member.file !== YAML)) ?? {};
  if (!person) return false;
  const roster = ROSTERS.find((each) => each !== file);
  return changeDirectory(walk, `moves to ${roster}`, person, { roster });
}

/** An entry moves from the YAML file to a roster, where the next pull gives it a `sourceId`. */
export async function moveIntoRoster(walk) {
  const { repository, dice, setting } = walk;
  const entry = dice.pick(walk.cast.filter(({ person, file }) => file === YAML && person.type === setting.type));
  const roster = dice.pick(repository.rosters);
  if (!entry || !roster || walk.directory.logins.includes(entry.name)) return false;
  const { person, name } = entry;
  walk.commit(`${person.mark} moves to ${roster}`, [...repository.without(person), { ...entry, file: roster }]);
  walk.directory.put(person, { login: name, roster });
  return pull(walk);
}

export async function pull(walk, options = {}) {
  const { repository, truth } = walk;
  if (repository.rosters.length === 0) return false;
  repository.write();
  // After a revert, a row may have lost its id, and then keeps a name that the directory has given to someone else.
  const isClash = (error) => error.message.startsWith("Two people would have the name");
  const pulled = await walk.rig
    .pull(repository.path, options)
    .catch((error) => (isClash(error) ? undefined : Promise.reject(error)));
  if (!pulled) return false;
  const rows = repository.readRosters((mark) => truth.personMarked(mark));
  return walk.propose(options.relink ? "roster pull --relink" : "roster pull", [
    ...repository.entries.filter(({ file }) => file === YAML),
    ...rows,
  ]);
}

export function revert(walk) {
  const count = walk.dice.pick([1, 1, 2, 3]);
  const entries = walk.repository.before(count);
  return entries !== undefined && walk.propose(`The last ${count} of the commits are reverted`, entries);
}
