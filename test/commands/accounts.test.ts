import { describe, expect, test } from "vitest";
import { newDatabase } from "../support/database.js";
import { fleet, manyAccounts } from "../support/fleet.js";
import { codesOf } from "../support/notices.js";
import { WORLDS } from "../support/switches.js";

describe.each(WORLDS)("accounts, with %s", (_, switches) => {
  test("are created with one write each", async () => {
    const f = await fleet({ switches });
    f.declare({ enterprise: { displayName: "Shop" }, accounts: { ana: {}, till: { type: "device" } } });
    expect(await f.plan()).toEqual(["account create ana manifest", "account create till manifest"]);
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: ["users.insert", "users.insert"] });
    expect(
      f
        .users()
        .map((user) => `${user.accountType} ${user.displayName}`)
        .sort(),
    ).toEqual(["deviceAccount Shop", "userAccount Shop"]);
  });

  test("a new display name and a removal take one write each", async () => {
    const f = await fleet({ switches });
    await f.givenApplied({ enterprise: { displayName: "Shop" }, accounts: { ana: {}, till: { type: "device" } } });
    f.declare({ enterprise: { displayName: "Shop" }, accounts: { ana: { displayName: "Depot" } } });
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: ["users.delete", "users.update"] });
    expect(f.users()).toMatchObject([{ id: await f.userId("ana"), displayName: "Depot" }]);
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
  });

  test("one that is gone is created again, as drift", async () => {
    const f = await fleet({ switches });
    await f.givenApplied({ accounts: { ana: { productSet: "base" }, ben: {} } }, { ana: "a1" });
    await f.tamper("ana", { do: "deleteAccount" });
    expect(await f.plan()).toEqual(["account create ana drift"]);
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: ["users.insert"] });
    expect((await f.accounts())[0].devices).toEqual([]);
  });

  test("a pin never takes over or deletes an account of another type", async () => {
    const f = await fleet({ switches });
    const foreign = f.addUser("asset#1", { accountType: "deviceAccount" });
    f.declare({ accounts: { ana: { identifier: "asset#1" }, ben: {} } });
    expect((await f.expectFailure("apply --auto-approve")).changes.map((change) => change.status)).toEqual([
      "failed",
      "done",
    ]);
    f.declare({ accounts: { ben: {} } });
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
    expect(f.users().map((user) => user.id)).toContain(foreign);
  });
});

describe("identity", () => {
  test("after the loss of the store, an apply finds the same accounts", async () => {
    const accounts = {
      ana: { productSet: "base" },
      benedikt: { renamedFrom: "ben", generation: 2 },
      old: { identifier: "asset#1" },
    };
    const f = await fleet();
    await f.givenApplied({ accounts }, { ana: "a1" });
    const before = (await f.accounts()).map((account) => account.userId);
    f.env.EMMCTL_DATABASE_URL = await newDatabase();
    await f.expectSuccess("apply --auto-approve");
    expect((await f.accounts()).map((account) => account.userId)).toEqual(before);
    expect(f.users()).toHaveLength(3);
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
  });

  test("an account's name is never sent to Google", async () => {
    const f = await fleet();
    f.declare({ accounts: { "zed.zebra": {} } });
    await f.expectSuccess("apply --auto-approve");
    expect(f.count("users.insert")).toBe(1);
    expect(JSON.stringify(f.calls)).not.toContain("zebra");
  });

  test.each([[{ generation: 2 }], [{ type: "device" }], [{ identifier: "asset#9" }]])(
    "%j creates the new account before it deletes the old one",
    async (change) => {
      const f = await fleet();
      await f.givenApplied({ accounts: { ana: {}, ben: {} } });
      const old = await f.userId("ana");
      f.declare({ accounts: { ana: change, ben: {} } });
      expect(await f.plan()).toEqual(["account replace ana manifest"]);
      await f.expectSuccess("apply --auto-approve");
      expect(f.calls.filter((call) => call.verb !== "GET").map((call) => [call.name, call.params[1]])).toEqual([
        ["users.insert", undefined],
        ["users.delete", old],
      ]);
      expect(await f.plan()).toEqual([]);
      expect(await f.userId("ana")).not.toBe(old);
    },
  );

  test("pinning the stored identifier, raising generation under it, and removing the pin change nothing", async () => {
    const f = await fleet();
    await f.givenApplied({ accounts: { ana: {} } });
    const [{ accountIdentifier: identifier }] = await f.accounts();
    for (const ana of [{ identifier }, { identifier, generation: 2 }, { generation: 2 }]) {
      f.declare({ accounts: { ana } });
      expect(await f.plan()).toEqual([]);
      expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
    }
  });

  test("a new type under the same pin is refused", async () => {
    const f = await fleet();
    await f.givenApplied({ accounts: { ana: { identifier: "asset#1" } } });
    f.declare({ accounts: { ana: { identifier: "asset#1", type: "device" } } });
    expect(await f.expectRefusal("plan")).toContain("deleting the old account would delete the new one");
  });

  test("a new name under the same pin is a rename", async () => {
    const f = await fleet();
    await f.givenApplied({ accounts: { ana: { identifier: "asset#1" } } });
    f.declare({ accounts: { anna: { identifier: "asset#1" } } });
    expect(await f.plan()).toEqual(["account record anna manifest"]);
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
  });

  test("a rename is never a create and a delete, through a chain and after its line is removed", async () => {
    const f = await fleet();
    await f.givenApplied({ accounts: { a: { productSet: "base" } } }, { a: "a1" });
    const userId = await f.userId("a");
    for (const accounts of [{ c: { renamedFrom: ["a", "b"] } }, { d: { renamedFrom: "c" } }, { d: {} }]) {
      const [[name, account]] = Object.entries(accounts);
      f.declare({ accounts: { [name]: { ...account, productSet: "base" } } });
      expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
      expect(await f.accounts()).toMatchObject([{ name, userId, devices: [{ androidId: "a1" }] }]);
    }
  });

  test("two accounts can swap names", async () => {
    const f = await fleet();
    await f.givenApplied({ accounts: { a: {}, b: {} } });
    const [a, b] = [await f.userId("a"), await f.userId("b")];
    f.declare({ accounts: { a: { renamedFrom: "b" }, b: { renamedFrom: "a" } } });
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
    expect(await f.userId("a")).toBe(b);
    expect(await f.userId("b")).toBe(a);
  });

  test("a name used again never takes over the renamed account", async () => {
    const f = await fleet();
    await f.givenApplied({ accounts: { ben: {} } });
    const first = await f.userId("ben");
    f.declare({ accounts: { benedikt: { renamedFrom: "ben" }, ben: {} } });
    const { blockers } = await f.expectBlocked("plan");
    expect(blockers).toMatchObject([{ code: "identifier-taken", message: expect.stringContaining("generation: 2") }]);

    f.declare({ accounts: { benedikt: { renamedFrom: "ben" }, ben: { generation: 2 } } });
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: ["users.insert"] });
    expect(await f.userId("benedikt")).toBe(first);

    f.declare({ accounts: { benedikt: { renamedFrom: "ben" } } });
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: ["users.delete"] });
    expect(f.users().map((user) => user.id)).toEqual([first]);
  });

  test("renaming onto an account that exists is blocked, and deletes neither", async () => {
    const f = await fleet();
    await f.givenApplied({ accounts: { a: {}, b: {} } });
    f.declare({ accounts: { b: { renamedFrom: "a" } } });
    const plan = await f.expectBlocked("plan");
    expect(codesOf(plan.blockers)).toEqual(["name-taken"]);
    expect(plan.changes).toEqual([]);
  });

  test("a changed salt blocks the plan", async () => {
    const f = await fleet();
    await f.givenApplied({ accounts: { ana: {} } });
    f.declare({ enterprise: { identifierSalt: "another-salt-altogether" }, accounts: { ana: {} } });
    expect(codesOf((await f.expectBlocked("apply --auto-approve")).blockers)).toEqual(["salt-changed"]);
  });

  test("names such as __proto__ and SQL are just names", async () => {
    const names = ["'; drop table emmctl.accounts; --", "__proto__", "constructor", "null", "名前"];
    const f = await fleet();
    await f.givenApplied({ accounts: Object.fromEntries(names.map((name) => [name, {}])) });
    expect((await f.accounts()).map((account) => account.name)).toEqual(names);
  });
});

describe("what is read", () => {
  async function withManagedAndUnmanagedDevices() {
    const f = await fleet();
    await f.givenApplied({ accounts: { ana: { productSet: "base" }, bare: {} } }, { ana: ["a1", "a2"], bare: "b1" });
    return f;
  }

  test("a full refresh makes one call an account: a list of managed devices proves that it exists", async () => {
    const f = await withManagedAndUnmanagedDevices();
    await f.plan();
    expect(f.calls.map((call) => call.name).sort()).toEqual(["devices.list", "users.get"]);
  });

  test.each([
    ["its list is empty", {}, {}, {}],
    ["its display name is managed", { displayName: "Ana" }, {}, { ana: "a1" }],
    ["the account itself changes", {}, { protect: true }, { ana: "a1" }],
  ])("the account is read too where %s", async (_, settings, edit, devices) => {
    const f = await fleet();
    const ana = { productSet: "base", ...settings };
    await f.givenApplied({ accounts: { ana } }, devices);
    f.declare({ accounts: { ana: { ...ana, ...edit } } });
    await f.plan();
    expect(f.calls.map((call) => call.name).sort()).toEqual(["devices.list", "users.get"]);
  });

  test.each([
    ["a 404", undefined],
    ["an empty list", { status: 200, body: {} }],
  ])("an account is found to be gone where Play answers for its devices with %s", async (_, answer) => {
    const f = await withManagedAndUnmanagedDevices();
    await f.tamper("ana", { do: "deleteAccount" });
    f.intercept((call) => (call.name === "devices.list" ? answer : undefined));
    expect(await f.plan()).toEqual(["account create ana drift"]);
  });

  test("where the list carries no policy, each managed device is read too", async () => {
    const f = await withManagedAndUnmanagedDevices();
    f.act({ do: "setSwitch", name: "listCarriesPolicy", setting: "no" });
    await f.plan();
    expect(f.calls).toHaveLength(4);
    expect(f.count("devices.get")).toBe(2);
  });

  test("--refresh changed reads only the edited account", async () => {
    const accounts = manyAccounts(20, () => ({ productSet: "base" }));
    const f = await fleet();
    await f.givenApplied({ accounts }, { u1: "a1", u2: "a2" });
    f.declare({ accounts: { ...accounts, u1: { productSet: "lean" } } });
    expect(await f.plan("--refresh changed")).toEqual(["device update u1 a1 manifest"]);
    expect(f.calls.map((call) => call.name)).toEqual(["devices.list"]);
  });

  async function withForeignPolicyIdAndEdit() {
    const f = await fleet();
    await f.givenApplied({ accounts: { ana: { productSet: "base" } } }, { ana: "a1" });
    f.setPolicy("a1", { ...f.policy("a1"), policyId: "theirs" });
    f.declare({ accounts: { ana: { productSet: "lean" } } });
    return f;
  }

  test("plan --refresh none needs no credentials", async () => {
    const f = await withForeignPolicyIdAndEdit();
    const { changes } = await f.json("plan --refresh none", { env: { EMMCTL_ACCESS_TOKEN: undefined } });
    expect(changes).toHaveLength(1);
    expect(f.calls).toEqual([]);
  });

  test("apply --refresh none still reads a device before writing it", async () => {
    const f = await withForeignPolicyIdAndEdit();
    await f.expectSuccess("apply --auto-approve --refresh none");
    expect(f.calls.map((call) => call.name)).toEqual(["devices.get", "devices.update"]);
    expect(f.policy("a1").policyId).toBe("theirs");
  });

  test("--target limits creations and deletions", async () => {
    const f = await fleet();
    await f.givenApplied({ accounts: { "north-1": {}, "south-1": {}, hq: {} } });
    f.declare({ accounts: { "north-2": {}, "south-2": {}, hq: {} } });
    expect(await f.applyAndExpectEmptyPlan("--target north-*")).toEqual({ writes: ["users.delete", "users.insert"] });
    expect((await f.accounts()).map((account) => account.name)).toEqual(["hq", "north-2", "south-1"]);
  });

  test("a --target that matches nothing is refused", async () => {
    const f = await fleet();
    await f.givenApplied({ accounts: { hq: {} } });
    expect(await f.expectRefusal("plan --target hp")).toContain('matches no account (did you mean "hq"?)');
  });

  test("the same inputs give the same bytes", async () => {
    const accounts = manyAccounts(12, () => ({ productSet: "base" }));
    const f = await fleet();
    await f.givenApplied({ accounts }, { u1: ["b1", "a1"], u7: "c1" });
    f.declare({ accounts: Object.fromEntries(Object.keys(accounts).map((name) => [name, { productSet: "lean" }])) });
    const first = await f.run("plan --format json");
    f.declare({
      accounts: Object.fromEntries(
        Object.keys(accounts)
          .reverse()
          .map((name) => [name, { productSet: "lean" }]),
      ),
    });
    expect((await f.run("plan --format json")).stdout).toBe(first.stdout);
    expect(JSON.parse(first.stdout).changes).toHaveLength(3);
  });
});

test("a misspelt renamedFrom is pointed out", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ben: {}, other: {} } });
  f.declare({ accounts: { benedikt: { renamedFrom: "bne" }, other: {} } });
  expect((await f.json("plan")).warnings).toMatchObject([
    { code: "rename-missed", message: expect.stringContaining('(did you mean "ben"?)') },
  ]);
});
