import { expect, test } from "vitest";
import { Progress } from "../../cmd/progress.js";
import { loadManifest, openEnterprise } from "../../src/index.js";
import { fleet } from "../support/fleet.js";

// A shape is how many were done at each whole second. These two were recorded against `sandbox serve --latency 150`.
const READ_IN_WAVES = [
  0, 0, 0, 85, 185, 200, 200, 285, 385, 400, 400, 485, 585, 600, 600, 685, 785, 800, 800, 885, 985, 1000, 1000, 1085,
  1185, 1200, 1200, 1285, 1385, 1400, 1400, 1485, 1585, 1600, 1600, 1685, 1785, 1800, 1800, 1885, 1985, 2000,
];
const READ_OVER_QUOTA = [
  0, 0, 0, 0, 0, 0, 45, 103, 143, 176, 209, 254, 311, 311, 319, 348, 374, 391, 398, 428, 488, 530, 565, 596, 640, 694,
  705, 713, 739, 764, 783, 796, 809, 870, 921, 955, 988, 1027, 1078, 1134, 1196, 1200,
];

/** Each stretch is so many seconds, at so many a second. */
function shapeOf(...stretches) {
  const shape = [0];
  for (const [seconds, pace] of stretches) for (let i = 0; i < seconds; i++) shape.push(shape.at(-1) + pace);
  return shape;
}

/** Plays a shape on a fake clock, with 20 calls a second. `inStoreAt` gives `leftInStore` from `done`. */
function play(shape, { isTTY = true, inStoreAt = () => undefined } = {}) {
  const lines = [];
  let now = 0;
  const write = (text) => {
    const [, amount, unit] = /about (\d+) (s|min) left/.exec(text) ?? [];
    const said = amount && amount * (unit === "min" ? 60 : 1);
    if (text.includes("calls/s")) lines.push({ text, at: now / 1000, said, truth: shape.length - 1 - now / 1000 });
  };
  const { onEvent } = new Progress({ isTTY, write }, false, () => now);
  const report = (done) =>
    onEvent({ type: "progress", phase: "apply", done, total: shape.at(-1), leftInStore: inStoreAt(done) });
  let done = 0;
  report(done);
  for (now = 50; now <= (shape.length - 1) * 1000; now += 50) {
    const [before, after] = [shape[Math.floor(now / 1000)], shape[Math.ceil(now / 1000)]];
    onEvent({ type: "call" });
    while (done + 1 <= before + ((after - before) * (now % 1000)) / 1000) report(++done);
  }
  return lines;
}

/** The slack allows for half a wave, and for the rounding to 5 seconds or to a minute. */
const isOff = ({ said, truth }) => !(Math.abs(said - truth) <= truth * 0.2 + (said > 90 ? 30 : 10));

const LONG_WAVES = shapeOf(
  ...Array.from({ length: 12 }, () => [
    [10, 0],
    [2, 200],
  ]).flat(),
);

test.each([
  ["a steady job", shapeOf([80, 100]), 6, {}],
  ["a slow one", shapeOf([300, 0.25]), 26, {}],
  ["a start of 8 seconds", shapeOf([8, 0], [80, 100]), 25, {}],
  ["a read in waves", READ_IN_WAVES, 7, {}],
  ["waves of 12 seconds", LONG_WAVES, 31, {}],
  ["a read over the quota", READ_OVER_QUOTA, 17, {}],
  ["store-only changes first", shapeOf([2, 5000], [80, 100]), 7, { inStoreAt: (done) => Math.max(0, 10_000 - done) }],
  ["store-only changes last", shapeOf([80, 100], [1, 9000]), 6, { inStoreAt: (done) => Math.min(9000, 17_000 - done) }],
  ["only store-only changes", shapeOf([20, 500]), 6, { inStoreAt: (done) => 10_000 - done }],
])("the time left of %s is absent at first, and then stays near the truth", (_, shape, knownAt, options) => {
  const lines = play(shape, options);
  const first = lines.findIndex(({ said }) => said !== undefined);
  expect(lines[first].at).toBeGreaterThanOrEqual(5);
  expect(lines[first].at).toBeLessThanOrEqual(knownAt);
  expect(lines.slice(first).filter(isOff)).toEqual([]);
});

test("the time left follows a rate that halves, and does not overshoot", () => {
  const lines = play(shapeOf([40, 100], [100, 50])).filter(({ at }) => at > 40);
  expect(lines.filter(({ said, truth }) => said > truth + 6)).toEqual([]);
  expect(lines.filter(({ at }) => at > 60).filter(isOff)).toEqual([]);
});

test.each([
  [false, 2, "Applying changes: 99/300, 20 calls/s, about 25 s left\n"],
  [true, 149, "\rApplying changes: 1/300, 20 calls/s\x1b[K"],
])("progress is shown now and then (terminal: %s)", (isTTY, amount, first) => {
  const lines = play(shapeOf([30, 10]), { isTTY });
  expect([lines.length >= amount, lines.length <= amount + 1, lines[0].text]).toEqual([true, true, first]);
});

test("an apply says how many of its changes need no call to Google", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ana: {}, ben: {} } });
  f.declare({ accounts: { anna: { renamedFrom: "ana" }, ben: {}, cy: {}, di: {} } });
  const events = [];
  const enterprise = openEnterprise(await loadManifest(f.file), { env: f.env });
  await enterprise.apply({ confirm: () => true, onEvent: (event) => events.push(event) });
  await enterprise.close();
  const applying = events.filter(({ phase }) => phase === "apply");
  expect([applying[0], applying.at(-1)]).toMatchObject([
    { done: 0, total: 3, leftInStore: 1 },
    { done: 3, total: 3, leftInStore: 0 },
  ]);
});
