// Runs the planner on a *scene*: the arguments of `statesOf`, with `live`, `targets`, `env` and `passwords`.
import { changesOf } from "../../src/engine/account-plan.js";
import { compare } from "../../src/engine/plan/compare.js";
import { selectTargets } from "../../src/engine/plan/scope.js";
import { pairAccounts } from "../../src/identity/pairing.js";
import { secretsWith, statesOf } from "./states.js";

/** `live` is what was read, by account. A retired row shares its name, so it goes by "ann (renewed)". */
export function planOf({ live = {}, targets = [], env, passwords, ...scene }) {
  const states = statesOf(scene);
  const { targeted, untargeted } = selectTargets(pairAccounts(states.declaredState, states.appliedState), targets);
  const read = targeted.map((sides) => ({ ...sides, live: live[labelOf(sides)] }));
  const comparison = compare({ ...states, targeted: read, untargeted, secrets: secretsWith(env, passwords) });
  return { ...states, ...comparison, changes: comparison.plans.flatMap(changesOf) };
}

function labelOf({ declared, applied }) {
  if (declared) return declared.name;
  return applied.status === "active" ? applied.name : `${applied.name} (${applied.status})`;
}

const pathOf = ({ account, androidId }) => (androidId ? `${account}/${androidId}` : account);

/** Such as "update ann/a1 (drift)" or "suspend user ann". The cause is left out where it is the manifest. */
function inShort(change) {
  const what = change.kind === "directoryUser" ? `user ${change.account}` : pathOf(change);
  const cause = change.cause === "manifest" ? "" : ` (${change.cause})`;
  return `${change.action} ${what}${cause}`;
}

/** All that a reviewer would see of the scene's plan, a line for each, such as "create ann" or "blocked: protected". */
export function outlineOf(scene) {
  const { changes, waiting, gone, errors, blockers, warnings } = planOf(scene);
  return [
    ...changes.map(inShort),
    ...waiting.map((each) => `waiting: ${pathOf(each)}`),
    ...gone.map((name) => `gone: ${name}`),
    ...errors.map(({ code }) => `error: ${code}`),
    ...blockers.map(({ code }) => `blocked: ${code}`),
    ...warnings.map(({ code }) => `warning: ${code}`),
  ];
}
