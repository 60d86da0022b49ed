import { expect, onTestFinished } from "vitest";
import * as applying from "./apply-steps.js";
import * as phones from "./phone-steps.js";
import { YAML } from "./repository.js";
import { Rig } from "./rig.js";
import * as staff from "./staff-steps.js";
import { STEPS } from "./steps.js";
import { pruneHistory } from "./store-steps.js";
import { typeFor, Walk } from "./walk.js";

const STEPS_IN_A_WALK = 12;

/** Two people with phones, and bystanders, who keep each roster and the manifest from becoming empty. */
async function found(walk) {
  const { truth, repository, directory, setting } = walk;
  const bystander = () => Object.assign(truth.newPerson(setting.type), { isBystander: true });
  for (const roster of repository.rosters) directory.put(bystander(), { login: `${roster}@x.test`, roster });
  if (repository.rosters.length === 0)
    walk.commit("A bystander", [{ person: bystander(), file: YAML, name: "boss", email: "boss@x.test" }]);
  staff.hire(walk);
  staff.hire(walk);
  await staff.pull(walk);
  repository.squash();
  await applying.applyWhole(walk);
  await phones.enrol(walk);
  await phones.enrol(walk);
}

async function takeSteps(walk, { isPruned }) {
  await found(walk);
  let stepsTaken = 0;
  while (stepsTaken < STEPS_IN_A_WALK) {
    const { name, take } = walk.dice.pickByWeight(STEPS);
    if (!(await take(walk))) continue;
    walk.count(name);
    stepsTaken += 1;
    if (isPruned) await pruneHistory(walk);
  }
  await applying.applyWhole(walk);
  await applying.expectEmptyPlan(walk);
}

/** Takes a walk for each seed, and yields each that fails: the `kind` of its fault, and its `story`. */
export async function* failuresOf(seeds, tally = new Map()) {
  const rig = await new Rig().open();
  onTestFinished(() => rig.close());
  for (const seed of seeds) {
    await rig.reset();
    const walk = new Walk(rig, seed, tally);
    try {
      await takeSteps(walk, { isPruned: seed % 5 === 0 });
    } catch (error) {
      const heading = `Seed ${seed}. To repeat it, set EMMCTL_SEED=${seed} EMMCTL_WALKS=1.`;
      const story = [heading, ...walk.story, error.kind ? error.message : error.stack].join("\n");
      yield { seed, kind: error.kind, story };
    }
  }
}

/** Fewer walks than this may miss something by chance. */
const ENOUGH_TO_REACH_ALL = 100;
const SMALLEST_SAMPLE = 20;

/**
 * Takes this run's walks among accounts of one type. They must reach each step, and each of `outcomes`. Unless
 * EMMCTL_WALKS gives their number, they end once they have, and `rareSeeds`, which reach what few others do, go first.
 */
export async function expectWalksHold(type, outcomes, rareSeeds = []) {
  const { EMMCTL_SEED = 0, EMMCTL_WALKS } = process.env;
  const allSeeds = Array.from({ length: Number(EMMCTL_WALKS ?? 300) }, (_, index) => Number(EMMCTL_SEED) + index);
  const firstSeeds = EMMCTL_WALKS === undefined ? rareSeeds : [];
  const seeds = [...new Set([...firstSeeds, ...allSeeds])].filter((seed) => typeFor(seed) === type);
  const steps = STEPS.filter((step) => (step.type ?? type) === type).map(({ name }) => name);
  const tally = new Map();
  const missed = () => [...steps, ...outcomes].filter((what) => !tally.has(what));
  let walks = 0;
  function* seedsToWalk() {
    for (const seed of seeds) {
      if (EMMCTL_WALKS === undefined && walks >= SMALLEST_SAMPLE && missed().length === 0) return;
      walks += 1;
      yield seed;
    }
  }
  for await (const { story } of failuresOf(seedsToWalk(), tally)) expect.fail(story);
  console.log(`${walks} walks among ${type} accounts held.`);

  if (seeds.length >= ENOUGH_TO_REACH_ALL) expect(missed(), "never reached").toEqual([]);
}
