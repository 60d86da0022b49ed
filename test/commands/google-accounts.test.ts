import { describe, expect, test } from "vitest";
import { CHAT, CHROME, fleet, manyAccounts, summaryOf } from "../support/fleet.js";
import { codesOf } from "../support/notices.js";
import { WORLDS } from "../support/switches.js";

const EMAIL = "chen@example.com";
const chen = (more = {}) => ({ type: "google", email: EMAIL, productSet: "base", ...more });
const only = (...ids) => chen({ devices: Object.fromEntries(ids.map((androidId) => [androidId, { androidId }])) });

async function withChen(switches, manifest = {}) {
  const f = await fleet({ switches });
  f.act({ do: "addUser", email: EMAIL, aliases: ["c@example.com"] });
  await f.givenApplied({ accounts: { chen: chen(), other: {} }, ...manifest }, { chen: ["c1", "c2"] });
  return f;
}

describe.each(WORLDS)("with %s", (_, switches) => {
  test("a missing account waits, without blocking others, until it is found in any letter case", async () => {
    const f = await fleet({ switches });
    f.declare({ accounts: { chen: chen({ email: "Chen@Example.COM" }), other: {} } });
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: ["users.insert"] });
    expect(await f.json("plan")).toMatchObject({
      waiting: [{ account: "chen" }],
      warnings: [{ code: "account-missing" }],
    });
    f.act({ do: "addUser", email: EMAIL });
    await f.enroll(EMAIL, "c1");
    expect(await f.plan()).toEqual(["account record chen manifest", "device update chen c1 enrolled"]);
    expect(f.calls.filter((call) => call.name.startsWith("directory."))).toEqual([]);
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: ["devices.setState c1", "devices.update c1"] });
    expect(f.isEnabled(EMAIL, "c1")).toBe(true);
    expect(f.apps("c1")).toEqual([CHROME, CHAT]);
  });

  test("a lock-out disables the device, and its end enables it", async () => {
    const f = await withChen(switches);
    f.declare({ accounts: { chen: only("c1"), other: {} } });
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: ["devices.setState c2", "devices.update c2"] });
    await f.tamper("chen", { do: "setState", androidId: "c2", enabled: true });
    expect((await f.expectDrift()).changes.map(summaryOf)).toEqual(["device lockOut chen c2 drift"]);
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: ["devices.setState c2"] });
    expect(f.isEnabled(EMAIL, "c2")).toBe(false);
    f.declare({ accounts: { chen: only("c1", "c2"), other: {} } });
    await f.applyAndExpectEmptyPlan();
    expect(f.isEnabled(EMAIL, "c2")).toBe(true);
  });

  test("a device that someone else disabled stays so, even through a lock-out", async () => {
    const f = await withChen(switches);
    await f.tamper("chen", { do: "setState", androidId: "c2", enabled: false });
    for (const account of [chen(), only("c1"), chen()]) {
      f.declare({ accounts: { chen: account, other: {} } });
      expect((await f.applyAndExpectEmptyPlan()).writes).not.toContain("devices.setState c2");
    }
  });

  test("a setState without effect fails that change alone, and names the likely cause", async () => {
    const f = await withChen(switches);
    f.act({ do: "ignoreState", orgUnit: "/" });
    await f.enroll("chen", "c3");
    f.declare({ accounts: { chen: chen(), other: {}, zoe: {} } });
    const { changes } = await f.expectFailure("apply --auto-approve");
    expect(changes).toMatchObject([
      { status: "failed", error: expect.stringContaining("third-party Android management") },
      { status: "done" },
    ]);
    f.world.showAllWrites();
    expect((await f.json("plan")).changes).toMatchObject([{ androidId: "c3", fields: [{ path: ["state"] }] }]);
  });

  test("only --undo ends a revoke, for the devices that it disabled", async () => {
    const f = await withChen(switches);
    await f.tamper("chen", { do: "setState", androidId: "c2", enabled: false });
    await f.expectSuccess("revoke chen --auto-approve");
    expect(f.writes()).toEqual(["devices.setState c1"]);
    for (const account of [only(), chen()]) {
      f.declare({ accounts: { chen: account, other: {} } });
      await f.applyAndExpectEmptyPlan();
      expect(f.isEnabled(EMAIL, "c1")).toBe(false);
    }
    await f.expectSuccess("revoke chen --undo --auto-approve");
    expect(f.isEnabled(EMAIL, "c1")).toBe(true);
    expect(f.isEnabled(EMAIL, "c2")).toBe(false);
  });
});

describe.each([[undefined], [{ mode: "verify" }]])("with the directory %j", (directory) => {
  test("an alias is an error that names the primary address", async () => {
    const f = await withChen({}, { directory });
    f.declare({ directory, accounts: { fresh: chen({ email: "c@example.com" }), other: {} } });
    expect(await f.expectRefusal("plan")).toContain(`is an alias. Declare the primary address, ${EMAIL}`);
  });

  test("a new name for the same address is a rename", async () => {
    const f = await withChen({}, { directory });
    f.declare({ directory, accounts: { li: chen(), other: {} } });
    expect(await f.plan()).toEqual(["account record li manifest"]);
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
  });

  test("a new name and address for the same Google account is a rename", async () => {
    const f = await withChen({}, { directory });
    f.act({ do: "editUser", user: EMAIL, email: "wei@example.com" });
    expect((await f.expectDrift()).changes[0].fields).toMatchObject([{ path: ["email"], after: "wei@example.com" }]);
    f.declare({ directory, accounts: { wei: chen({ email: "wei@example.com" }), other: {} } });
    expect(await f.plan()).toEqual(["account record wei manifest"]);
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
  });

  test("a new address that is someone else's is an error", async () => {
    const f = await withChen({}, { directory });
    f.act({ do: "addUser", email: "dee@example.com" });
    f.declare({ directory, accounts: { chen: chen({ email: "dee@example.com" }), other: {} } });
    expect(await f.expectRefusal("plan")).toContain("belongs to another Google account");
  });

  test("an account that Google loses is drift, and waits until it is back", async () => {
    const f = await withChen({}, { directory });
    await f.tamper("chen", { do: "deleteAccount" });
    await f.expectDrift();
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
    await f.expectNoDrift();
    f.act({ do: "addUser", email: EMAIL });
    await f.applyAndExpectEmptyPlan();
    expect(await f.userId("chen")).toBe(f.person(EMAIL).id);
  });

  test("an account that leaves the manifest is released, untouched", async () => {
    const f = await withChen({}, { directory });
    f.declare({ directory, accounts: { other: {} } });
    expect((await f.json("plan")).changes).toMatchObject([{ action: "record", removal: true }]);
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
    expect(f.person(EMAIL).suspended).toBe(false);
    expect(await f.accounts()).toHaveLength(1);
  });

  test("a change of type to and from google is a replacement", async () => {
    const f = await withChen({}, { directory });
    f.declare({ directory, accounts: { chen: {}, other: {} } });
    expect(await f.plan()).toEqual(["account replace chen manifest"]);
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: ["users.insert"] });
    f.declare({ directory, accounts: { chen: chen(), other: {} } });
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: ["users.delete"] });
    expect(f.users()).toHaveLength(1);
  });
});

describe("verify mode, with a large directory", () => {
  async function planned() {
    const f = await fleet();
    const accounts = manyAccounts(600, (number) => ({ type: "google", email: `u${number}@example.com` }));
    for (const { email } of Object.values(accounts)) f.act({ do: "addUser", email });
    f.act({ do: "editUser", user: "u600@example.com", suspended: true });
    f.declare({ directory: { mode: "verify" }, accounts });
    return { f, plan: await f.json("plan") };
  }

  test("warns of a suspended user", async () => {
    const { plan } = await planned();
    expect(codesOf(plan.warnings)).toEqual(["new-store", "user-suspended"]);
  });

  test("lists the users in place of asking for each", async () => {
    const { f } = await planned();
    expect(f.count("directory.users.list")).toBe(2);
    expect(f.count("directory.users.get")).toBe(0);
  });
});

test("importing a google account leaves a disabled device disabled", async () => {
  const f = await fleet();
  f.declare({ accounts: {} });
  f.act({ do: "addUser", email: EMAIL });
  await f.enroll(EMAIL, "c1");
  f.path("emmctl.yaml", (await f.json(`import chen --user-id ${f.person(EMAIL).id}`)).yaml);
  expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
});
