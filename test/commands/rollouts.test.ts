import { describe, expect, test } from "vitest";
import { cli } from "../support/cli.js";
import { EXIT } from "../support/exit-codes.js";
import { fleet } from "../support/fleet.js";
import { devicesOf, POS, tillSet, tills } from "../support/tills.js";

const newer = (settings) => ({ apps: { [POS]: { merge: true, ...settings } } });
const SETS = { till: tillSet({ key: { $env: "KEY" } }), "pos-510": newer({ minimumVersion: 510 }) };
const GATE = { maxFailingPercent: 10 };
const PILOT = { productSet: "pos-510", where: { store: "01" }, gate: GATE };
const WIDE = { ...PILOT, where: { store: ["01", "02", "03"] } };
const codesOf = (notices) => notices.map(({ code }) => code);
const updates = (...numbers) => numbers.map((number) => `devices.update a${number}`);

/** Six tills, of which `u1` and `u2` have the pilot. */
async function piloted(pilot = PILOT) {
  const f = await fleet();
  f.env.KEY = "hunter2";
  const declare = (assignments, more = {}) =>
    f.declare({ productSets: SETS, accounts: tills(6), assignments, ...more });
  await f.givenApplied({ productSets: SETS, accounts: tills(6) }, devicesOf(6));
  declare({ pilot });
  await f.applyAndExpectEmptyPlan();
  async function report(severity, more = {}) {
    for (const name of ["u1", "u2"]) await f.tamper(name, { do: "report", package: POS, severity, ...more });
  }
  return { f, declare, report };
}

async function failing() {
  const made = await piloted();
  await made.report("error", { key: "login", message: "refused hunter2" });
  return made;
}

test("pilot, errors, the widening blocked, a fix, the widening passes", async () => {
  const { f, declare, report } = await failing();
  declare({ pilot: WIDE });
  const [blocker] = (await f.expectBlocked("apply --auto-approve")).blockers;
  expect(f.writes()).toEqual([]);
  expect(blocker.code).toBe("rollout-failing");
  expect(blocker.message).toContain(`On 2 devices: ${POS}, "login": "refused (secret $KEY)"`);

  const fixed = { productSets: { ...SETS, "pos-510": newer({ minimumVersion: 511 }) } };
  declare({ pilot: PILOT }, fixed);
  expect((await f.applyAndExpectEmptyPlan()).writes).toEqual(updates(1, 2));
  declare({ pilot: WIDE }, fixed);
  expect(codesOf((await f.expectBlocked("plan")).blockers)).toEqual(["rollout-inconclusive"]);

  // The error under the key `login` is still in each report.
  await report("info", { key: "sync" });
  expect((await f.json("plan")).gates).toMatchObject([
    { result: "passed", devices: 2, reported: 2, failing: 0, joining: 4 },
  ]);
  for (const format of ["text", "markdown"]) {
    expect((await f.run(`plan --format ${format}`)).stdout).toContain("Failing: 0 of 2 devices (0%)");
  }
  expect((await f.applyAndExpectEmptyPlan()).writes).toEqual(updates(3, 4, 5, 6));
});

test("the gate reads only the devices that have the assignment", async () => {
  const { f, declare } = await failing();
  declare({ pilot: WIDE });
  await f.expectBlocked("plan --refresh changed");
  expect(
    f.calls
      .filter(({ name }) => name === "devices.get")
      .map(({ params }) => params.at(-1))
      .sort(),
  ).toEqual(["a1", "a2"]);
});

describe("a failing rollout is not widened", () => {
  test.each(["--refresh none", "--refresh changed", "--target u5"])(
    "by an apply with %s, however often",
    async (flags) => {
      const { f, declare } = await failing();
      declare({ pilot: WIDE });
      await f.expectBlocked(`apply --auto-approve ${flags}`);
      await f.expectBlocked(`apply --auto-approve ${flags}`);
      expect(f.writes()).toEqual([]);
    },
  );

  test.each([
    ["under a new name", { wide: WIDE }],
    ["by a second assignment of its set", { pilot: PILOT, wide: WIDE }],
    ["by taking where out", { pilot: { productSet: "pos-510", gate: GATE } }],
    ["by another set under its name", { pilot: { ...WIDE, productSet: "copy" } }],
  ])("%s", async (_, assignments) => {
    const { f, declare } = await failing();
    declare(assignments, { productSets: { ...SETS, copy: SETS["pos-510"] } });
    expect(codesOf((await f.expectBlocked("plan")).blockers)).toEqual(["rollout-failing"]);
  });

  test("after a targeted apply elsewhere, which is not held up", async () => {
    const { f, declare } = await failing();
    declare({ pilot: WIDE }, { accounts: { ...tills(6), office: {} } });
    await f.applyAndExpectEmptyPlan("--target office");
    await f.expectBlocked("apply --auto-approve");
  });

  test("after a targeted apply that passed the gate", async () => {
    const { f, declare, report } = await piloted();
    await report("info");
    declare({ pilot: WIDE });
    expect((await f.applyAndExpectEmptyPlan("--target u3")).writes).toEqual(updates(3));
    await report("error");
    await f.expectBlocked("apply --auto-approve");
  });

  test.each(["all", "none"])("by a plan that was saved before the errors, with --refresh %s", async (mode) => {
    const { f, declare, report } = await piloted();
    await report("info");
    declare({ pilot: WIDE });
    const { warnings } = await f.json(`plan --refresh ${mode} --out ${f.path("saved")}`);
    expect(codesOf(warnings).includes("gate-unjudged")).toBe(mode === "none");
    await report("error");
    const { code, stdout } = await cli(`apply ${f.path("saved")}`, { env: f.env });
    expect([code, f.writes()]).toEqual([EXIT.blocked, []]);
    expect(stdout).not.toMatch(/passes its gate|not judged/);
  });
});

describe("a failing rollout does not hold up", () => {
  test("a new device", async () => {
    const { f } = await piloted({ ...PILOT, where: { store: ["01", "04"] } });
    await f.tamper("u1", { do: "report", package: POS, severity: "error" });
    const assignments = { pilot: { ...PILOT, where: { store: ["01", "04"] } } };
    await f.givenApplied({ productSets: SETS, accounts: tills(7), assignments }, { u7: "a7" });
    expect((await f.accounts())[6].devices[0].productSets).toEqual(["till", "pos-510"]);
  });

  test("an edited variable, even beside a narrowing", async () => {
    const { f, declare } = await failing();
    const accounts = tills(6);
    accounts.u3.vars.store = "01";
    declare({ pilot: { ...PILOT, where: { store: "01", "account.name": ["u1", "u3"] } } }, { accounts });
    expect((await f.applyAndExpectEmptyPlan()).writes).toEqual(updates(2, 3));
  });

  test("a new name", async () => {
    const { f, declare } = await failing();
    declare({ renamed: PILOT });
    expect((await f.json("plan")).warnings).toEqual([]);
    expect((await f.applyAndExpectEmptyPlan()).writes).toEqual([]);
  });
});

test("a healthy pilot waits for its soak", async () => {
  const gate = { soak: "12h" };
  const { f, declare, report } = await piloted({ ...PILOT, gate });
  await report("info");
  declare({ pilot: { ...WIDE, gate } });
  expect((await f.expectBlocked("plan")).blockers[0].message).toContain("for the soak to end on 2 devices");
});

test("--skip-gate lets one run through, travels in a saved plan and shows in the runs", async () => {
  const { f, declare } = await failing();
  declare({ pilot: { ...PILOT, where: { store: ["01", "02"] } } });
  expect(await f.expectRefusal("plan --skip-gate pilto")).toContain('(did you mean "pilot"?)');
  expect((await f.run(`plan --skip-gate pilot --out ${f.path("saved")}`)).stdout).toMatch(/^Warning: With --skip-gate/);
  expect((await cli(`apply ${f.path("saved")}`, { env: f.env })).code).toBe(EXIT.success);
  expect((await f.run("history --runs --limit 1")).stdout).toMatch(
    /^\S+ +tester +apply +\S+ +2 done, skipped the gate of "pilot"\n$/,
  );
  declare({ pilot: WIDE });
  await f.expectBlocked("plan");
});

test.each([
  [{ pilot: { ...PILOT, gate: undefined } }, 'removes the gate of "pilot".'],
  [{ pilot: { ...PILOT, gate: { maxFailingPercent: 11 } } }, "maxFailingPercent from 10 to 11"],
  [{ other: { ...PILOT, gate: { ...GATE, minReportingPercent: 0 } } }, "minReportingPercent from 50 to 0"],
  [{ pilot: PILOT, all: { productSet: "pos-510" } }, 'removes the gate of "pilot", for "all"'],
])("a plan with %j says at the top that it weakens the gate", async (assignments, message) => {
  const { f, declare } = await piloted();
  declare(assignments);
  expect((await f.run("plan")).stdout.split("\n")[0]).toContain(message);
});

describe("the way back", () => {
  const folded = { productSets: { till: tillSet({ key: { $env: "KEY" } }, { minimumVersion: 510 }) } };

  test("folding a finished rollout into its base set writes nothing, and warns of nothing", async () => {
    const { f, declare } = await piloted(WIDE);
    declare({}, folded);
    expect(await f.json("plan")).toMatchObject({ changes: [], warnings: [] });
    expect((await f.applyAndExpectEmptyPlan()).writes).toEqual([]);
    await f.expectNoDrift();
  });

  test("folding an unfinished one says that it goes round the gate", async () => {
    const { f, declare } = await piloted();
    declare({}, folded);
    expect((await f.run("plan")).stdout.split("\n")[0]).toContain("on 4 devices that it had not reached");
  });

  test.each([
    ["narrows", { ...PILOT, percent: 0 }, { minimumVersion: 510, tracks: ["beta"] }, 'narrows "pilot"'],
    ["lowers a minimum", PILOT, { minimumVersion: 509, tracks: ["beta"] }, `lowers the minimumVersion of ${POS}`],
    ["leaves a track", PILOT, { minimumVersion: 510, tracks: ["alpha"] }, `leaves a track of ${POS}`],
    ["only goes forward", PILOT, { minimumVersion: 511, tracks: ["alpha", "beta"] }, undefined],
  ])("a plan that %s", async (_, pilot, settings, message) => {
    const { f, declare } = await piloted();
    declare(
      { pilot: PILOT },
      { productSets: { ...SETS, "pos-510": newer({ minimumVersion: 510, tracks: ["beta"] }) } },
    );
    await f.applyAndExpectEmptyPlan();
    declare({ pilot }, { productSets: { ...SETS, "pos-510": newer(settings) } });
    const said = (await f.json("plan")).warnings.filter(({ code }) => code === "no-downgrade");
    expect(said).toMatchObject(message ? [{ message: expect.stringMatching(`${message}.*does not downgrade`) }] : []);
  });
});

test("a ring keeps its members when the fleet grows or an account is renamed", async () => {
  const pilot = { productSet: "pos-510", percent: 50 };
  const { f, declare } = await piloted(pilot);
  const members = (await f.accounts()).filter(({ devices }) => devices[0].productSets.length > 1);
  expect([0, 6]).not.toContain(members.length);
  const renamed = Object.entries(tills(6)).map(([name, account]) => [`new-${name}`, { ...account, renamedFrom: name }]);
  declare({ pilot }, { accounts: Object.fromEntries([...renamed, ...Object.entries(tills(20)).slice(6)]) });
  expect((await f.applyAndExpectEmptyPlan()).writes.filter((write) => write !== "users.insert")).toEqual([]);
});
