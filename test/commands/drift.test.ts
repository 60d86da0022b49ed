import { describe, expect, test } from "vitest";
import { dumpTables, newDatabase, sql, uniqueName } from "../support/database.js";
import { EXIT } from "../support/exit-codes.js";
import { CHAT, fleet, summaryOf } from "../support/fleet.js";

const MANIFEST = {
  enterprise: { displayName: "Shop" },
  accounts: { ana: { productSet: "base" }, ben: { productSet: "base", devices: {} } },
};

async function appliedFleet(options) {
  const f = await fleet(options);
  await f.givenApplied(MANIFEST, { ana: "a1" });
  return f;
}

test.each([
  ["ana", { do: "deleteAccount" }, "account create ana drift"],
  ["ana", { do: "setDisplayName", displayName: "Other" }, "account update ana drift"],
  ["ana", { do: "removeApp", package: CHAT }, "device update ana a1 drift"],
  ["ana", { do: "enroll", androidId: "a2" }, "device update ana a2 enrolled"],
  ["ben", { do: "enroll", androidId: "b1" }, "device lockOut ben b1 enrolled"],
])("%s %j is drift, in the exit code and the text, until an apply", async (name, action, change) => {
  const f = await appliedFleet();
  await f.tamper(name, action);
  expect((await f.expectDrift()).changes.map(summaryOf)).toEqual([change]);
  expect(await f.run("drift")).toMatchObject({
    code: EXIT.drift,
    stdout: expect.stringContaining("Drift: 1 difference"),
  });
  await f.applyAndExpectEmptyPlan();
  expect(await f.run("drift")).toMatchObject({
    code: EXIT.success,
    stdout: "No drift. Google matches what was last applied.\n",
  });
});

test("an edit to the manifest neither is drift nor hides it", async () => {
  const f = await appliedFleet();
  f.declare({ enterprise: { ignoreApps: ["com.example.other"] }, accounts: { zoe: {} } });
  await f.expectNoDrift();
  await f.tamper("ana", { do: "removeApp", package: CHAT });
  await f.expectDrift();
});

test.each(["plan", "plan --detailed-exitcode", "drift"])(
  "%s fails on a bad token or a missing enterprise, even with nothing to read",
  async (command) => {
    const empty = await fleet();
    await empty.givenApplied({ accounts: {} });
    for (const f of [await appliedFleet(), empty]) {
      expect(await f.expectRefusal(command, { env: { EMMCTL_ACCESS_TOKEN: "invalid" } })).toContain(
        "does not accept the credentials in EMMCTL_ACCESS_TOKEN",
      );
      f.act({ do: "setEnterprise", state: "deleted" });
      expect(await f.expectRefusal(command)).toContain("Play does not know the enterprise");
    }
  },
);

test("the commands that only read write nothing to Google or to an empty database", async () => {
  const database = await newDatabase();
  const f = await fleet({ database });
  f.declare(MANIFEST);
  for (const command of ["plan", "validate", "doctor", "show", "history"]) {
    await f.expectSuccess(command);
    expect(f.writes()).toEqual([]);
  }
  expect(await sql(database, "select 1 from pg_namespace where nspname = 'emmctl'")).toEqual([]);
});

describe("with a read-only role", () => {
  async function driftedFleet() {
    const database = await newDatabase();
    const f = await appliedFleet({ database });
    const role = uniqueName("reader");
    await sql(
      database,
      `create role ${role} login password 'p'; grant usage on schema emmctl to ${role}; grant select on all tables in schema emmctl to ${role}`,
    );
    await f.tamper("ana", { do: "removeApp", package: CHAT });
    f.env.EMMCTL_DATABASE_URL = database.replace(/\/\/.*@/, `//${role}:p@`);
    return { f, database, before: await dumpTables(database) };
  }

  test("plan, drift and doctor work", async () => {
    const { f, database, before } = await driftedFleet();
    await f.expectChanges(`plan --detailed-exitcode --out ${f.path("p")}`);
    await f.expectDrift();
    await f.expectSuccess("doctor");
    expect(await dumpTables(database)).toBe(before);
  });

  test("apply says what it lacks", async () => {
    const { f, database, before } = await driftedFleet();
    expect(await f.expectRefusal("apply --auto-approve")).toMatch(/permission denied.*Grant the role/);
    expect(await dumpTables(database)).toBe(before);
  });
});

test("drift refuses a store that has never seen the enterprise", async () => {
  const f = await fleet();
  f.declare(MANIFEST);
  expect(await f.expectRefusal("drift")).toContain(`has never seen ${f.id}`);
});

test("a plan opens with a warning when the store has never seen the enterprise", async () => {
  const f = await fleet();
  f.declare(MANIFEST);
  expect((await f.run("plan")).stdout).toMatch(/^Warning: This store has never seen/);
});

test("a stand-in's store is refused for Google", async () => {
  const f = await appliedFleet();
  expect(await f.expectRefusal("plan --refresh none", { env: { EMMCTL_API_URL: undefined } })).toContain(
    "from a stand-in on localhost, but this run talks to Google",
  );
});

test.each([
  [{ EMMCTL_DATABASE_URL: "" }, "set but empty"],
  [{ EMMCTL_DATABASE_URL: "mysql://x" }, "must have the form postgres://"],
  [{ EMMCTL_DATABASE_URL: undefined, EMMCTL_API_URL: undefined, CI: "true" }, "In CI the embedded store would vanish"],
  [{ EMMCTL_API_URL: "http://example.com" }, "must be an https URL, or http on localhost"],
  [{ EMMCTL_API_URL: "http://127.0.0.1:1/play" }, "can only be a root"],
])("%j is refused", async (env, message) => {
  const f = await fleet();
  f.declare(MANIFEST);
  expect(await f.expectRefusal("plan --refresh none", { env })).toContain(message);
});
