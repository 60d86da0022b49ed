// The ways to apply. Each follows the advice of whatever blocks it, until it gets through.

import { followAdvice, obstaclesIn } from "./advice.js";
import { expectAllInPlace } from "./checks.js";
import { applyWithCrash } from "./crash.js";
import { Fault } from "./fault.js";
import { enrol, renew, revokeAccount, revokePhone } from "./phone-steps.js";

/** One blocker may hide another, so a few rounds of advice are fair. */
const MOST_ROUNDS = 6;

/** Returns the outcome of the first run that nothing blocked. */
async function runUntilUnblocked(walk, what, command) {
  let advised;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const outcome = await walk.run(what, command);
    const obstacles = obstaclesIn(outcome);
    if (obstacles.length === 0) return outcome;
    for (const { code, message } of outcome.result?.blockers ?? []) walk.tell(`    blocked (${code}): ${message}`);
    await walk.check();
    const messages = obstacles.map(({ message }) => message).join("\n");
    if (messages === advised) throw new Fault("advice", "the advice was followed, and changed nothing");
    advised = messages;
    await followAdvice(walk, obstacles, (refresh) => applyWithRefresh(walk, refresh));
  }
  throw new Fault("advice", `still blocked after ${MOST_ROUNDS} rounds of advice`);
}

/** `entries` are those that the apply may have stored. Only a plan that has gone stale may be refused. */
async function conclude(walk, { result: report, refusal }, entries) {
  for (const change of report?.changes ?? []) walk.tell(`    ${describeChange(change)}`);
  if (refusal && refusal.code !== "stale-plan") throw new Fault("stuck", "that was refused, with no way on");
  for (const entry of refusal ? [] : entries) {
    entry.person.storedAs.push(entry);
    entry.person.isKnownLeaver = false;
  }
  await walk.check();
  if (report?.changes.some(({ status }) => status !== "done"))
    throw new Fault("stuck", `a change failed. ${report.stopped?.message ?? ""}`);
}

function describeChange({ status, action, kind, account, androidId, userId, error }) {
  return [`${status}:`, action, kind, account, androidId, userId, error].filter(Boolean).join(" ");
}

export async function applyWhole(walk) {
  const outcome = await runUntilUnblocked(walk, "apply", (manifest) => walk.rig.apply(manifest));
  await conclude(walk, outcome, walk.repository.entries);
  expectAllInPlace(walk, walk.stored);
  for (const person of walk.truth.people) {
    const entry = walk.repository.entryOf(person);
    if (entry) Object.assign(person, { storedAs: [entry], wasApplied: true, isRenamedAtGoogle: false });
    else
      person.isKnownLeaver = !walk.truth
        .accountsOf(person)
        .some((each) => each.isManaged && each.state === "active" && !each.isRestoredByAdmin);
  }
  walk.isSettled = true;
  return true;
}

export async function applyWithRefresh(walk, refresh) {
  if (refresh === "all") return applyWhole(walk);
  const command = (manifest) => walk.rig.apply(manifest, { refresh });
  await conclude(walk, await runUntilUnblocked(walk, `apply --refresh ${refresh}`, command), walk.repository.entries);
  return true;
}

export async function applyByTarget(walk) {
  const { dice, repository } = walk;
  const names = [...walk.cast, ...walk.stored.filter(({ status }) => status === "active")].map(({ name }) => name);
  const target = dice.pick(names);
  const refresh = dice.pick(["all", "all", "changed", "none"]);
  walk.targets = [target];
  const command = (manifest) => walk.rig.apply(manifest, { targets: walk.targets, refresh });
  const outcome = await runUntilUnblocked(walk, `apply --target ${target} --refresh ${refresh}`, command);
  // Advice may have taken the target's name away.
  if (outcome.refusal?.code === "usage") return false;
  const changed = [...walk.targets, ...(outcome.result?.changes ?? []).map(({ account }) => account)];
  const reached = repository.entries.filter(({ name }) => changed.includes(name));
  await conclude(walk, outcome, reached);
  return true;
}

/** While the plan waits for its review, the phones do not. */
export async function applySavedPlan(walk) {
  const { rig, dice } = walk;
  const refresh = dice.pick(["all", "all", "changed", "none"]);
  const save = (manifest) => rig.plan(manifest, { out: rig.planPath, refresh });
  const { refusal } = await runUntilUnblocked(walk, `plan --out --refresh ${refresh}`, save);
  if (refusal) throw new Fault("stuck", "that was refused, with no way on");
  if (dice.chance(0.6)) await dice.pick([enrol, renew, revokeAccount, revokePhone])(walk);
  const outcome = await walk.run("apply the saved plan", () => rig.applySavedPlan());
  // What a plan did not read may still block it. The next apply meets the same obstacle, and follows its advice.
  if (obstaclesIn(outcome).length > 0) await walk.check();
  else await conclude(walk, outcome, walk.repository.entries);
  return true;
}

export async function applyAndCrash(walk) {
  const instant = walk.dice.below(12);
  const command = (manifest) => applyWithCrash(walk.rig, manifest, instant);
  const outcome = await runUntilUnblocked(walk, `apply, to crash at instant ${instant}`, command);
  const hasCrashed = !outcome.result && !outcome.refusal;
  if (hasCrashed) walk.tell("    crashed");
  await conclude(walk, outcome, walk.repository.entries);
  return hasCrashed;
}

export async function expectEmptyPlan(walk) {
  const { result } = await walk.run("plan", (manifest) => walk.rig.plan(manifest));
  if (result?.changes.length === 0 && result.blockers.length === 0) return;
  throw new Fault("stuck", `the plan after an apply is not empty: ${JSON.stringify(result)}`);
}
