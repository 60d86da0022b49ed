import { describe, expect, test } from "vitest";
import { CHAT, CHROME, fleet } from "../support/fleet.js";
import { codesOf } from "../support/notices.js";
import { WORLDS } from "../support/switches.js";

const closed = (...ids) => ({
  productSet: "base",
  devices: Object.fromEntries(ids.map((androidId) => [`d-${androidId}`, { androidId }])),
});

describe.each(WORLDS)("devices, with %s", (_, switches) => {
  test("a declared device waits, unwritten, until it enrols", async () => {
    const f = await fleet({ switches });
    f.declare({ accounts: { ana: closed("a1") } });
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: ["users.insert"] });
    f.declare({ accounts: { ana: closed("a1", "a2") } });
    expect(await f.json("plan --detailed-exitcode")).toMatchObject({
      changes: [],
      waiting: [{ androidId: "a1" }, { androidId: "a2" }],
    });
    await f.enroll("ana", "a1");
    expect(await f.plan()).toEqual(["device update ana a1 enrolled"]);
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: ["devices.update a1"] });
    expect(f.apps("a1")).toEqual([CHROME, CHAT]);
  });

  describe("an undeclared device of a closed account", () => {
    const enterprise = { ignoreApps: ["com.android.vending"] };

    async function withA2Undeclared() {
      const f = await fleet({ switches });
      await f.givenApplied({ enterprise, accounts: { ana: closed("a1", "a2") } }, { ana: ["a1", "a2"] });
      await f.tamper("ana", { do: "addApp", package: "com.android.vending" });
      f.declare({ enterprise, accounts: { ana: closed("a1") } });
      return f;
    }

    test("is locked out, keeping only its ignored apps", async () => {
      const f = await withA2Undeclared();
      expect(await f.plan()).toEqual(["device lockOut ana a2 manifest"]);
      expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: ["devices.update a2"] });
      expect(f.policy("a2").productAvailabilityPolicy).toBe("whitelist");
      expect(f.apps("a2")).toEqual(["com.android.vending"]);
      await f.expectNoDrift();
    });

    test("stays locked out after the account opens, until it has a product set", async () => {
      const f = await withA2Undeclared();
      await f.applyAndExpectEmptyPlan();
      f.declare({ enterprise, accounts: { ana: {} } });
      expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
      expect(codesOf((await f.json("plan")).warnings)).toEqual(["lock-out-stays"]);
      f.declare({ enterprise, accounts: { ana: { productSet: "base" } } });
      expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: ["devices.update a2"] });
    });
  });

  test("a vanished device is a warning, and waits again", async () => {
    const f = await fleet({ switches });
    await f.givenApplied({ accounts: { ana: closed("a1") } }, { ana: "a1" });
    await f.tamper("ana", { do: "removeDevice" });
    expect(await f.expectNoDrift()).toMatchObject({
      changes: [],
      waiting: [{ androidId: "a1" }],
      warnings: [{ code: "device-vanished" }],
    });
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
    expect((await f.json("plan")).warnings).toEqual([]);
  });
});

test("ids are compared as numbers, and a call uses Play's spelling", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ana: closed("0x00AB") } });
  await f.enroll("ana", "0ab");
  expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: ["devices.update 0ab"] });
  expect(f.apps("0ab")).toEqual([CHROME, CHAT]);
});

test("taking productSet away changes nothing on the device", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ana: { productSet: "base" } } }, { ana: "a1" });
  f.declare({ accounts: { ana: {} } });
  expect(await f.plan()).toEqual(["device record ana a1 manifest"]);
  expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
  expect(f.apps("a1")).toEqual([CHROME, CHAT]);
});

test("apps: {} empties a device that was left unmanaged", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ana: { productSet: "base" } } }, { ana: "a1" });
  await f.givenApplied({ accounts: { ana: {} } });
  f.declare({ productSets: { none: { apps: {} } }, accounts: { ana: { productSet: "none" } } });
  expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: ["devices.update a1"] });
  expect(f.apps("a1")).toEqual([]);
});

describe.each(["one", "two"])("a device under two accounts, with %s policies", (sharedDevicePolicy) => {
  test("is left to the account that declares it", async () => {
    const f = await fleet({ switches: { sharedDevicePolicy } });
    await f.givenApplied({ accounts: { ana: closed(), ben: closed("a1"), cy: { productSet: "lean" } } });
    for (const name of ["ana", "ben", "cy"]) await f.enroll(name, "a1");
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: ["devices.update a1"] });
    expect(f.apps("a1", await f.userId("ben"))).toEqual([CHROME, CHAT]);
  });

  test("that nobody declares is not fought over", async () => {
    const f = await fleet({ switches: { sharedDevicePolicy } });
    await f.givenApplied(
      { accounts: { ana: closed(), ben: { productSet: "lean" }, cy: { productSet: "base" } } },
      { ana: "a1", ben: "a1", cy: "a1" },
    );
    expect(f.apps("a1", await f.userId("ben"))).toEqual([CHROME]);
    expect(codesOf((await f.expectNoDrift()).warnings)).toEqual(["device-shared", "device-shared"]);
  });
});
