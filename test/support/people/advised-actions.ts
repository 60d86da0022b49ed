// Each thing that a blocker may ask of an admin.

import { parse } from "yaml";
import { Fault } from "./fault.js";
import { readCell, YAML } from "./repository.js";
import { pull } from "./staff-steps.js";
import { importAs } from "./store-steps.js";

const ACTIONS = [
  [/^leave it as it is$/, () => undefined],
  [/^give "(?<name>.+?)" another name$/, giveUnusedName],
  [/^give "(?<name>.+?)" another address$/, (walk, { entry }) => giveOwnAddress(walk, entry)],
  [/^correct "(?<name>.+)"$/, correctAddressOrName],
  [/^give "(?<name>.+?)" (?:in (?<file>\S+) )?(?<key>\w+): (?<value>.+)$/, give],
  [/^take (?<key>\w+) out of "(?<name>.+)"$/, (walk, { entry, key }) => edit(walk, entry, { [key]: undefined })],
  [/^take "(?<name>.+)" out$/, (walk, { entry }) => walk.commit("As advised", walk.repository.without(entry.person))],
  [/^apply once without "(?<name>.+)"$/, (walk, { entry }, apply) => applyOnceWith(walk, entry, [], apply)],
  [/^apply once with the stored "(?<name>.+)" declared$/, applyWithStored],
  [/^run (again|a plan) with --refresh changed\b/, (_walk, _words, apply) => apply("changed")],
  [/^add --target (?<name>\S+)$/, (walk, { name }) => walk.targets.push(name)],
  [/^free (?<address>\S+) in the Admin console$/, freeAddress],
  [/^run `emmctl roster pull --relink`$/, (walk) => pull(walk, { relink: true })],
  [/^run `emmctl import (?<name>\S+) --user-id (?<id>\d+)`$/, importAgain],
];

export async function carryOut(walk, action, apply) {
  const [pattern, perform] = ACTIONS.find(([each]) => each.test(action)) ?? [];
  if (!pattern) throw new Fault("advice", `an admin would not know how to ${action}`);
  const words = { ...pattern.exec(action).groups };
  await perform(walk, { ...words, entry: walk.repository.entryNamed(words.name) }, apply);
}

function edit(walk, entry, changes) {
  walk.commit("As advised", [...walk.repository.without(entry.person), { ...entry, ...changes }]);
}

function give(walk, { entry, file = YAML, key, value }) {
  if (file !== entry.file) throw new Fault("advice", `${entry.name} is not in ${file}`);
  const cell = file === YAML ? [parse(value)].flat().join(" > ") : value;
  edit(walk, entry, { [key]: readCell(key, cell) });
}

/** The address of the Google user that they have, if it is not the declared one. Otherwise a new one. */
function giveOwnAddress(walk, entry) {
  const { person } = entry;
  const own = walk.truth.accountsOf(person).at(-1)?.email;
  const setAside = walk.truth.people.filter(({ isSetAside }) => isSetAside).map(({ lastEntry }) => lastEntry);
  const isUsable = own && ![...walk.repository.entries, ...setAside].some(({ email }) => email === own);
  const email = isUsable ? own : walk.truth.unusedAddress();
  edit(walk, entry, { email });
  changeLogin(walk, person, email);
}

function correctAddressOrName(walk, { entry }) {
  const { person, email } = entry;
  const isOwnAddress = walk.truth.accountsOf(person).some((user) => user.isManaged && user.email === email);
  if (isOwnAddress) edit(walk, entry, { renamedFrom: [person.lastShown.name] });
  else giveOwnAddress(walk, entry);
}

function giveUnusedName(walk, { entry }) {
  const name = walk.truth.unusedAddress();
  edit(walk, entry, { name });
  changeLogin(walk, entry.person, name);
}

/** Or else the next pull would undo the edit. */
function changeLogin({ directory }, person, login) {
  if (directory.members.has(person) && !directory.logins.includes(login)) directory.put(person, { login });
}

/** The person still works here meanwhile, so advice that costs them their account is at fault. */
async function applyOnceWith(walk, entry, standIns, apply) {
  const { person } = entry;
  walk.commit("As advised, for one apply", [...walk.repository.without(person), ...standIns]);
  person.isSetAside = true;
  await apply("all");
  person.isSetAside = false;
  const others = walk.repository.without(person, ...standIns.map((each) => each.person));
  const isAddressTaken =
    person.type === "google" && others.some((other) => other.person.type === "google" && other.email === entry.email);
  walk.commit("And back again", [...others, isAddressTaken ? { ...entry, email: walk.truth.unusedAddress() } : entry]);
  walk.repository.squash();
}

/** An account that `enroll` or `import` stored cannot be replaced until an apply has seen it declared. */
function applyWithStored(walk, { entry, name }, apply) {
  const { userId } = walk.stored.find((row) => row.name === name && row.status === "active");
  const { owner, identifier } = walk.truth.accounts.get(userId);
  return applyOnceWith(walk, entry, [{ person: owner, file: YAML, name, identifier }], apply);
}

function freeAddress(walk, { address }) {
  walk.tell(`As advised, ${address} is freed in the Admin console`);
  walk.truth.freeAddress(address);
}

async function importAgain(walk, { name, id }) {
  const isImported = await importAs(walk, name, walk.truth.accounts.get(id));
  if (!isImported) throw new Fault("advice", "the import that was advised is refused");
}
