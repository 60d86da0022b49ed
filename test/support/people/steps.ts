import { editLeaver } from "./admin-steps.js";
import * as applying from "./apply-steps.js";
import * as phones from "./phone-steps.js";
import { YAML } from "./repository.js";
import * as staff from "./staff-steps.js";
import * as store from "./store-steps.js";

/** A change in the directory is mostly pulled at once, and otherwise piles up with the next. */
const thenMaybePull = (change) => async (walk) => {
  const { entries } = walk.repository;
  const isTaken = change(walk);
  const isInDirectory = isTaken && walk.repository.entries === entries;
  if (isInDirectory && walk.dice.chance(0.7)) await staff.pull(walk);
  return isTaken;
};

/** Everyone gets another `sourceId`. The admin relinks the rosters, or pulls new ones and is told to. */
async function moveToNewDirectory(walk) {
  const { repository, directory, dice } = walk;
  if (!(await staff.pull(walk))) return false;
  await applying.applyWhole(walk);
  const rows = repository.entries.filter(({ file }) => file !== YAML);
  if (rows.some(({ person, name }) => directory.members.get(person)?.login !== name)) return false;
  walk.tell("The company moves to a new directory");
  directory.renumber();
  // Nothing links a leaver to the new directory, and no commit of the old one's time is of use any more.
  for (const person of walk.truth.people) if (!repository.entryOf(person)) person.lastEntry = undefined;
  const relink = dice.chance(0.5);
  const { entries } = repository;
  if (!relink) walk.commit("The rosters are emptied", repository.without(...rows.map(({ person }) => person)));
  if (!(await staff.pull(walk, { relink })) && !relink) walk.commit("The old rosters are put back", entries);
  await applying.applyWhole(walk);
  repository.squash();
  return true;
}

/** Each `take` returns whether the step could be taken. One with a `type` needs an account of that type. */
export const STEPS = [
  { name: "hire", weight: 4, take: thenMaybePull(staff.hire) },
  { name: "leave", weight: 4, take: thenMaybePull(staff.leave) },
  { name: "return", weight: 4, take: thenMaybePull(staff.comeBack) },
  { name: "rename", weight: 3, take: thenMaybePull(staff.rename) },
  { name: "rename at Google", type: "google", weight: 4, take: staff.renameAtGoogle },
  { name: "swap names", weight: 2, take: thenMaybePull(staff.swapNames) },
  { name: "pass a login on", weight: 3, take: thenMaybePull(staff.passLoginOn) },
  { name: "pass an address on", type: "google", weight: 3, take: staff.passAddressOn },
  { name: "move between rosters", weight: 2, take: thenMaybePull(staff.moveBetweenRosters) },
  { name: "move into a roster", weight: 2, take: staff.moveIntoRoster },
  { name: "pull", weight: 2, take: staff.pull },
  { name: "move to a new directory", weight: 1, take: moveToNewDirectory },
  { name: "revert", weight: 5, take: staff.revert },
  { name: "enrol", weight: 5, take: phones.enrol },
  { name: "enrol with --create", type: "user", weight: 3, take: phones.enrolNewcomer },
  { name: "edit a leaver at Google", type: "google", weight: 8, take: editLeaver },
  { name: "renew", type: "user", weight: 7, take: phones.renew },
  { name: "revoke an account", weight: 2, take: phones.revokeAccount },
  { name: "undo an account's revocation", type: "google", weight: 3, take: phones.undoRevokeAccount },
  { name: "revoke one phone", weight: 2, take: phones.revokePhone },
  { name: "undo a phone's revocation", weight: 2, take: phones.undoRevokePhone },
  { name: "import", weight: 1, take: store.importNewcomer },
  { name: "forget", weight: 1, take: store.forget },
  { name: "apply", weight: 7, take: applying.applyWhole },
  { name: "apply by target", weight: 2, take: applying.applyByTarget },
  { name: "apply, reading what changed", weight: 2, take: (walk) => applying.applyWithRefresh(walk, "changed") },
  { name: "apply, reading nothing", weight: 3, take: (walk) => applying.applyWithRefresh(walk, "none") },
  { name: "apply a saved plan", weight: 2, take: applying.applySavedPlan },
  { name: "apply and crash", weight: 3, take: applying.applyAndCrash },
];
