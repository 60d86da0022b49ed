import { expect, onTestFinished, test } from "vitest";
import { IS_SAMPLE, SCHEDULES } from "../support/crash-rig.js";
import { Simulation } from "../support/simulation.js";

async function open() {
  const simulation = await new Simulation().open();
  onTestFinished(() => simulation.close());
  return simulation;
}

/**
 * Every instant of one seed's apply, each followed by the same manifest and by the old one. A sample takes only the odd
 * instants, which are those just after an effect.
 */
async function* schedulesOf(simulation, seed, followUps = ["same", "reverted"]) {
  await simulation.prepare(seed);
  for (let instant = IS_SAMPLE ? 1 : 0; ; instant += IS_SAMPLE ? 2 : 1) {
    for (const then of followUps) {
      const faults = await simulation.run(instant, then);
      if (!faults) return;
      yield { faults, name: `seed ${seed}, instant ${instant}, then ${then}` };
    }
  }
}

test(
  "an apply that dies at any instant loses nothing",
  async () => {
    const simulation = await open();
    let count = 0;
    for (let seed = Number(process.env.EMMCTL_SEED ?? 0); count < SCHEDULES; seed++) {
      for await (const { faults, name } of schedulesOf(simulation, seed)) {
        expect(faults, name).toEqual([]);
        count += 1;
      }
    }
    console.log(`${count} crash schedules held.`);
  },
  6 * 3_600_000,
);

test("without the write-ahead intent, the simulation finds an untracked account", async () => {
  const simulation = await open();
  simulation.dropsIntents = true;
  const found = [];
  for await (const { faults } of schedulesOf(simulation, 0, ["reverted"])) {
    found.push(...faults.filter((fault) => fault.startsWith("untracked")));
    if (found.length > 0) break;
  }
  expect(found).not.toEqual([]);
});
