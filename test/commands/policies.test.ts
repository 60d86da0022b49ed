import { describe, expect, test } from "vitest";
import { CHAT, CHROME, fleet, googleError, manyAccounts } from "../support/fleet.js";
import { codesOf } from "../support/notices.js";
import { WORLDS } from "../support/switches.js";

const withSet = (set, more = {}) => ({ productSets: { set }, accounts: { ana: { productSet: "set" } }, ...more });
const config = {
  flag: false,
  count: 0,
  text: "",
  url: "https://example.com",
  list: ["b", "a"],
  none: [],
  map: { deep: 7 },
  hollow: {},
  maps: [{ n: 2 }, { n: 1 }],
};
const EVERYTHING = {
  availability: "all",
  maintenanceWindow: { start: "00:00", duration: "1h30m" },
  reports: false,
  apps: {
    [CHAT]: {},
    [CHROME]: {
      install: "once",
      update: "highPriority",
      priority: 3,
      minimumVersion: 420,
      tracks: ["2", "1"],
      installWhen: { network: "unmetered", charging: true },
      config,
    },
  },
};

test("every field reaches Play in Play's words", async () => {
  const f = await fleet();
  await f.givenApplied(withSet(EVERYTHING), { ana: "a1" });
  expect(f.policy("a1")).toEqual({
    productAvailabilityPolicy: "all",
    deviceReportPolicy: "deviceReportDisabled",
    maintenanceWindow: { startTimeAfterMidnightMs: "0", durationMs: "5400000" },
    productPolicy: [
      {
        productId: `app:${CHROME}`,
        autoUpdateMode: "autoUpdateHighPriority",
        trackIds: ["1", "2"],
        autoInstallPolicy: {
          autoInstallMode: "autoInstallOnce",
          autoInstallPriority: 3,
          minimumVersionCode: 420,
          autoInstallConstraint: [
            {
              networkTypeConstraint: "unmeteredNetwork",
              chargingStateConstraint: "chargingRequired",
              deviceIdleStateConstraint: "deviceIdleNotRequired",
            },
          ],
        },
        managedConfiguration: {
          managedProperty: [
            { key: "count", valueInteger: 0 },
            { key: "flag", valueBool: false },
            { key: "hollow", valueBundle: { managedProperty: [] } },
            { key: "list", valueStringArray: ["b", "a"] },
            { key: "map", valueBundle: { managedProperty: [{ key: "deep", valueInteger: 7 }] } },
            {
              key: "maps",
              valueBundleArray: [2, 1].map((valueInteger) => ({ managedProperty: [{ key: "n", valueInteger }] })),
            },
            { key: "none", valueStringArray: [] },
            { key: "text", valueString: "" },
            { key: "url", valueString: "https://example.com" },
          ],
        },
      },
      { productId: `app:${CHAT}` },
    ],
  });
});

describe.each(WORLDS)("with %s", (_, switches) => {
  test("how a policy reads back is no change", async () => {
    const f = await fleet({ switches });
    await f.givenApplied(withSet(EVERYTHING), { ana: "a1" });
    await f.expectNoDrift();
  });

  test("each edit to an app is one changed field", async () => {
    const f = await fleet({ switches });
    await f.givenApplied(withSet(EVERYTHING), { ana: "a1" });
    const chrome = EVERYTHING.apps[CHROME];
    const edits = [
      [{ priority: 0 }, "priority"],
      [{ installWhen: { network: "unmetered" } }, "installWhen.charging"],
      [{ config: { ...config, flag: true } }, "config.flag"],
      [{ config: { ...config, map: { deep: "7" } } }, "config.map.deep"],
      [{ config: { ...config, maps: [{ n: 2 }] } }, "config.maps.[1].n"],
      [{ config: { ...config, list: ["a"] } }, "config.list"],
    ];
    for (const [edit, field] of edits) {
      f.declare(withSet({ ...EVERYTHING, apps: { ...EVERYTHING.apps, [CHROME]: { ...chrome, ...edit } } }));
      const [{ fields }] = (await f.json("plan")).changes;
      expect(fields.map(({ path }) => path.slice(2).join("."))).toEqual([field]);
    }
  });

  test("an app that Play does not know blocks the plan, before any device has it", async () => {
    const f = await fleet({ switches });
    f.act({ do: "unpublish", package: "com.example.typo" });
    f.declare(withSet({ apps: { "com.example.typo": {} } }));
    expect(codesOf((await f.expectBlocked("plan")).blockers)).toEqual(["unknown-product"]);
    await f.expectBlocked("apply --auto-approve");
    expect(f.writes()).toEqual([]);
  });
});

test("what a manifest cannot express is written back as it was read", async () => {
  const f = await fleet();
  await f.givenApplied(withSet({ apps: {} }, { enterprise: { ignoreApps: ["com.android.vending"] } }), { ana: "a1" });
  const theirs = {
    productId: "app:com.android.vending",
    managedConfiguration: { managedProperty: [{ key: "allowed_accounts", valueString: "x" }] },
  };
  const unowned = {
    policyId: "7",
    futureField: [1],
    deviceReportPolicy: "deviceReportEnabled",
    maintenanceWindow: { durationMs: "1800000" },
  };
  const entry = {
    productId: `app:${CHROME}`,
    futureFlag: true,
    enterpriseAuthenticationAppLinkConfigs: [{ uri: "https://example.com" }],
    managedConfiguration: { configurationVariables: { mcmId: "4" } },
  };
  f.setPolicy("a1", {
    ...unowned,
    productPolicy: [theirs, { ...entry, autoInstallPolicy: { futureMode: 1, autoInstallPriority: 5 } }],
  });
  f.declare(
    withSet({ apps: { [CHROME]: { install: "forced" } } }, { enterprise: { ignoreApps: ["com.android.vending"] } }),
  );
  await f.applyAndExpectEmptyPlan();
  expect(f.policy("a1")).toEqual({
    ...unowned,
    productAvailabilityPolicy: "whitelist",
    productPolicy: [{ ...entry, autoInstallPolicy: { futureMode: 1, autoInstallMode: "forceAutoInstall" } }, theirs],
  });
});

test("install: removed asks each device until it has succeeded once", async () => {
  const f = await fleet();
  await f.givenApplied(withSet({ apps: { [CHAT]: {} } }), { ana: ["a1", "a2"] });
  f.declare(withSet({ apps: { [CHAT]: { install: "removed" } } }));
  f.intercept((call) => (call.name === "installs.delete" && call.params[2] === "a2" ? googleError(400) : undefined));
  await f.expectFailure("apply --auto-approve");
  expect(f.writes()).toEqual([
    "devices.update a1",
    "devices.update a2",
    `installs.delete a1 app:${CHAT}`,
    `installs.delete a2 app:${CHAT}`,
  ]);
  f.intercept(undefined);
  expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [`installs.delete a2 app:${CHAT}`] });
  f.declare(withSet({ apps: { [CHAT]: { install: "removed" }, [CHROME]: {} } }));
  expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: ["devices.update a1", "devices.update a2"] });
});

test("a hot fix that is then declared is only recorded", async () => {
  const f = await fleet();
  await f.givenApplied(withSet({ apps: {} }), { ana: "a1" });
  await f.tamper("ana", { do: "addApp", package: CHAT });
  expect(await f.plan()).toEqual(["device update ana a1 drift"]);
  f.declare(withSet({ apps: { [CHAT]: {} } }));
  expect(await f.plan()).toEqual(["device record ana a1 drift"]);
  expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
  await f.expectNoDrift();
});

describe("a configuration that disagrees with the app's schema", () => {
  async function declared() {
    const accounts = manyAccounts(4, () => ({ productSet: "set" }));
    const f = await fleet();
    await f.givenApplied(
      { productSets: { set: { apps: { [CHAT]: {} } } }, accounts },
      { u1: "a1", u2: "a2", u3: "a3" },
    );
    const item = {
      key: "item",
      restrictionType: "bundle",
      nestedRestriction: [{ key: "url", restrictionType: "string" }],
    };
    f.act({
      do: "setSchema",
      package: CHROME,
      restrictions: [
        { key: "Homepage", restrictionType: "string" },
        { key: "Port", restrictionType: "integer" },
        { key: "Mode", restrictionType: "choice", entryValue: ["on", "off"] },
        { key: "Links", restrictionType: "bundleArray", nestedRestriction: [item] },
      ],
    });
    const config = { Hompage: "x", Port: "80", Mode: "maybe", Links: [{ url: "x" }, { url: true }] };
    f.declare({ productSets: { set: { apps: { [CHAT]: {}, [CHROME]: { config } } } }, accounts });
    return f;
  }

  test("gets a warning for each disagreement", async () => {
    const f = await declared();
    expect((await f.json("plan")).warnings.map((warning) => warning.message)).toEqual([
      expect.stringContaining('no configuration key "Hompage" (did you mean "Homepage"?)'),
      expect.stringContaining('wants a text for "Links.url", but it is true or false'),
      expect.stringContaining('"Mode" is not among the app\'s choices'),
      expect.stringContaining('wants a whole number for "Port"'),
    ]);
  });

  test("is looked up once, however many devices get it", async () => {
    const f = await declared();
    await f.plan();
    expect(f.count("products.get")).toBe(1);
    expect(f.count("products.getAppRestrictionsSchema")).toBe(1);
  });
});
