import { expect, onTestFinished, test } from "vitest";
import { SCHEDULES } from "../support/crash-rig.js";
import { JOINERS, PILOTS, RolloutRig } from "../support/rollout-rig.js";

// Each test takes a share of the schedules, and at least one seed.
const SHARE = SCHEDULES / 15;
const HOURS = 3_600_000;

/**
 * Yields the rig after each crash of an apply: at every instant, and last with no crash. `setUp` is called before each
 * apply, and returns its `manifest` and options.
 */
async function* crashesOf(setUp, firstSeed = 0) {
  const rig = await new RolloutRig().open();
  onTestFinished(() => rig.close());
  let count = 0;
  for (let seed = Number(process.env.EMMCTL_SEED ?? firstSeed); count < SHARE; seed++) {
    await rig.prepare(seed);
    for (let instant = 0, hasCrashed = true; hasCrashed; instant++) {
      await rig.restore(rig.start);
      const { manifest, ...options } = setUp(rig);
      hasCrashed = await rig.crashAt(instant, manifest, { refresh: rig.refresh, ...options });
      count += 1;
      yield { rig, manifest, name: `seed ${seed}, instant ${instant}` };
    }
  }
  console.log(`${count} crash schedules held.`);
}

const widening = (rig) => ({ manifest: rig.manifest({ stores: 2 }) });
const leftIn = (rig) => JOINERS.filter((androidId) => !rig.having().includes(androidId));
const HELD = { blockers: ["rollout-failing"], written: [] };

test(
  "a stopped widening is finished unjudged once its rule is recorded, and judged again until then",
  async () => {
    const outcomes = new Set();
    for await (const { rig, manifest, name } of crashesOf(widening)) {
      const left = leftIn(rig);
      const isRecorded = await rig.hasRecordedRuleOf(manifest);
      rig.report(PILOTS, "error");
      const next = await rig.applyAgain(manifest);
      if (isRecorded) {
        expect([next.blockers, next.gates, next.written], name).toEqual([[], undefined, left]);
        expect((await rig.plan(manifest)).changes, name).toEqual([]);
      } else {
        expect(left, name).toEqual(JOINERS);
        expect(next, name).toMatchObject(HELD);
      }
      outcomes.add(isRecorded ? `${left.length} left` : "judged again");
    }
    expect([...outcomes]).toEqual(expect.arrayContaining(["judged again", "3 left", "0 left"]));
    expect(outcomes.has("1 left") || outcomes.has("2 left")).toBe(true);
  },
  6 * HOURS,
);

test(
  "no crash gets a widening past a gate that fails",
  async () => {
    const failing = (rig) => {
      rig.report(PILOTS, "error");
      return widening(rig);
    };
    for await (const { rig, manifest, name } of crashesOf(failing, 1)) {
      expect(await rig.applyAgain(manifest), name).toMatchObject(HELD);
      expect(rig.having(), name).toEqual(PILOTS);
    }
  },
  6 * HOURS,
);

test(
  "a targeted widening is judged again wherever it stopped, with the target or without",
  async () => {
    const targets = ["c"];
    for await (const { rig, manifest, name } of crashesOf((each) => ({ ...widening(each), targets }))) {
      rig.report(PILOTS, "error");
      const isTargetDone = leftIn(rig).length === 1;
      expect(await rig.applyAgain(manifest, { targets }), name).toMatchObject(isTargetDone ? { written: [] } : HELD);
      expect(await rig.applyAgain(manifest), name).toMatchObject(HELD);
    }
  },
  6 * HOURS,
);

test(
  "no report from before a device joined counts for it, however its write was recorded",
  async () => {
    const failJustBefore = (rig) => (call) => {
      if (call.name === "devices.update") rig.report([call.params[2]], "error", new Date(Date.now() - 1));
    };
    const setUp = (rig) => ({ ...widening(rig), beforeCall: failJustBefore(rig) });
    for await (const { rig, manifest, name } of crashesOf(setUp, 1)) {
      await rig.applyAgain(manifest, { beforeCall: failJustBefore(rig) });
      const widest = rig.manifest({ stores: 3 });
      expect((await rig.plan(widest)).gates, name).toMatchObject([{ devices: 5, reported: 2, failing: 0 }]);
      rig.report(JOINERS, "error");
      expect((await rig.plan(widest)).gates, name).toMatchObject([{ devices: 5, reported: 5, failing: 3 }]);
    }
  },
  6 * HOURS,
);

test(
  "no report on the old version counts for a new one that a stopped apply wrote",
  async () => {
    for await (const { rig, name } of crashesOf((each) => ({ manifest: each.manifest({ stores: 1, version: 520 }) }))) {
      const reported = rig.having(510).length;
      const next = await rig.applyAgain(rig.manifest({ stores: 2, version: 520 }));
      const result = reported === 0 ? "rollout-inconclusive" : "passed";
      expect(next.gates, name).toMatchObject([{ devices: 2, reported, result }]);
    }
  },
  6 * HOURS,
);

test(
  "the errors of a device that a stopped apply wrote hold the next widening up, recorded or not",
  async () => {
    for await (const { rig, name } of crashesOf(widening)) {
      const joined = JOINERS.filter((androidId) => rig.having().includes(androidId));
      if (joined.length === 0) continue;
      rig.report(joined, "error");
      const next = await rig.applyAgain(rig.manifest({ stores: 3 }));
      expect(next, name).toMatchObject({ ...HELD, gates: [{ failing: joined.length }] });
    }
  },
  6 * HOURS,
);
