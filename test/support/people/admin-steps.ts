// An admin edits a suspended leaver at Google, and tells nobody.

import { Fault } from "./fault.js";

const EDITS = {
  restores: () => ({ do: "editUser", suspended: false }),
  "changes the address of": (truth) => ({ do: "editUser", email: truth.unusedAddress() }),
  deletes: () => ({ do: "deleteAccount" }),
};

export async function editLeaver(walk) {
  const { dice, truth, repository } = walk;
  const leavers = walk.stored
    .filter(({ status }) => status === "suspended")
    .map(({ userId }) => truth.accounts.get(userId));
  const account = dice.pick(leavers.filter((each) => each?.state === "suspended" && !repository.entryOf(each.owner)));
  if (!account) return false;
  const verb = dice.pick(["restores", ...Object.keys(EDITS)]);
  walk.tell(`An admin ${verb} ${account.owner.mark}'s user ${account.id}`);
  truth.act({ ...EDITS[verb](truth), user: account.id });
  truth.noteChangedAccounts();
  account.isRestoredByAdmin = verb === "restores";

  const { name } = walk.stored.find(({ userId }) => userId === account.id);
  const { result } = await walk.run("drift", (manifest) => walk.rig.drift(manifest));
  const isTold = result.changes.some((change) => change.account === name && change.fields[0]?.path[0] === "suspended");
  if (account.isRestoredByAdmin && !isTold)
    throw new Fault("back", `drift is silent on ${name}, who can sign in again`);
  await walk.check();
  return true;
}
