import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { cli } from "../support/cli.js";
import { EXIT } from "../support/exit-codes.js";
import { fleet, manyAccounts } from "../support/fleet.js";
import { codesOf } from "../support/notices.js";

async function shrinking(before, after, guards = {}) {
  const f = await fleet();
  await f.givenApplied({ guards, accounts: manyAccounts(before) });
  f.declare({ guards, accounts: manyAccounts(after) });
  return f;
}

test.each([
  [10, 7, {}],
  [3, 1, {}],
  [20, 18, { maxRemovals: 2 }],
])("going from %i accounts to %i under %j is allowed", async (before, after, guards) => {
  const f = await shrinking(before, after, guards);
  const plan = await f.expectChanges("plan --detailed-exitcode");
  expect(plan.changes).toHaveLength(before - after);
  expect(codesOf(plan.blockers)).toEqual([]);
});

test.each([
  [10, 6, {}],
  [1, 0, {}],
  [20, 17, { maxRemovals: 2 }],
  [4, 0, { maxRemovalPercent: 100 }],
])("going from %i accounts to %i under %j is blocked", async (before, after, guards) => {
  const f = await shrinking(before, after, guards);
  const plan = await f.expectBlocked("plan --detailed-exitcode");
  expect(plan.changes).toHaveLength(before - after);
  expect(codesOf(plan.blockers)).toEqual(["too-many-removals"]);
});

test("a blocked plan is shown in full with the way to allow it, and is not saved", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: manyAccounts(6) });
  const out = f.path("plan.json");
  await f.expectSuccess(`plan --out ${out}`);
  f.declare({ accounts: manyAccounts(2) });
  const { code, stdout } = await f.run(`plan --out ${out}`);
  expect(code).toBe(EXIT.blocked);
  expect(existsSync(out)).toBe(false);
  expect(stdout.match(/^- delete account u\d$/gm)).toHaveLength(4);
  expect(stdout).toMatch(/4 of 6 accounts, over guards.maxRemovalPercent \(30%\).*--allow-removals 4/);
});

test("an allowance that is too small leaves the apply blocked", async () => {
  const f = await shrinking(6, 2);
  await f.expectBlocked("apply --auto-approve --allow-removals 3");
  expect(f.writes()).toEqual([]);
});

test("a saved plan carries its allowance", async () => {
  const f = await shrinking(6, 2);
  const out = f.path("plan.json");
  await f.expectSuccess(`plan --allow-removals 4 --out ${out}`);
  expect((await cli(`apply ${out}`, { env: f.env })).code).toBe(EXIT.success);
  expect(f.users()).toHaveLength(2);
});

test("an allowance never tightens", async () => {
  const f = await shrinking(10, 8);
  expect((await f.applyAndExpectEmptyPlan("--allow-removals 1")).writes).toHaveLength(2);
});

test("lock-outs count against the number of devices", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ana: { productSet: "base" } } }, { ana: ["a1", "a2", "a3", "a4"] });
  f.declare({ accounts: { ana: { productSet: "base", devices: { one: { androidId: "a1" } } } } });
  expect((await f.expectBlocked("plan")).blockers[0].message).toContain("3 of 4 devices");
});

test("devices that lose apps count against maxDevicesLosingApps", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ana: { productSet: "base" } } }, { ana: ["a1", "a2", "a3", "a4"] });
  f.declare({ guards: { maxDevicesLosingApps: 3 }, accounts: { ana: { productSet: "lean" } } });
  expect(codesOf((await f.expectBlocked("plan")).blockers)).toEqual(["too-many-devices-losing-apps"]);
  f.declare({ guards: { maxDevicesLosingApps: 4 }, accounts: { ana: { productSet: "lean" } } });
  expect((await f.applyAndExpectEmptyPlan()).writes).toHaveLength(4);
});

test("a plan that loosens the guards says so at the top, until it is applied", async () => {
  const f = await fleet();
  await f.givenApplied({ guards: { maxDevicesLosingApps: 5 }, accounts: { ana: {} } });
  f.declare({ guards: { maxRemovals: 99, maxRemovalPercent: 10 }, accounts: { ana: {}, ben: {} } });
  expect((await f.run("plan")).stdout.split("\n")[0]).toBe(
    "Warning: This plan loosens the guards: maxRemovals from 25 to 99, maxDevicesLosingApps from 5 to no limit.",
  );
  await f.applyAndExpectEmptyPlan();
  expect((await f.json("plan")).warnings).toEqual([]);
});

test("protection outlives the account's block, and lifts only with an apply", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { till: { protect: true }, ben: {} } });
  for (const accounts of [{ ben: {} }, { till: { generation: 2 }, ben: {} }]) {
    f.declare({ accounts });
    expect(codesOf((await f.expectBlocked("apply --auto-approve --allow-removals 9")).blockers)).toEqual(["protected"]);
    expect(f.writes()).toEqual([]);
  }
  f.declare({ accounts: { till: {}, ben: {} } });
  expect(await f.plan()).toEqual(["account record till manifest"]);
  await f.applyAndExpectEmptyPlan();
  f.declare({ accounts: { ben: {} } });
  expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: ["users.delete"] });
});

test("when many accounts read as gone, they are not all created again", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: manyAccounts(5) });
  for (const name of ["u1", "u2", "u3"]) await f.tamper(name, { do: "deleteAccount" });
  expect((await f.expectBlocked("apply --auto-approve")).blockers).toMatchObject([
    { code: "too-many-gone", message: expect.stringContaining("Check that the credentials") },
  ]);
  expect((await f.applyAndExpectEmptyPlan("--allow-removals 3")).writes).toHaveLength(3);
});
