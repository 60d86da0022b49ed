import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { loadManifest, openEnterprise } from "../../src/index.js";
import { EXIT } from "../support/exit-codes.js";
import { CHAT, CHROME, SETS } from "../support/fleet.js";
import { ACCOUNTS, edit, expectKept, givenTills, hotFix, POS, TILL, TOKEN } from "../support/hot-fix.js";

const REMOTE = "com.example.remote";
const addRemote = { do: "addApp", package: REMOTE };
const setConfig = (set, unset = []) => ({ do: "editConfig", package: POS, set, unset });
const entryIn = (policy, name) => policy.productPolicy.find(({ productId }) => productId === `app:${name}`);
const propertyIn = (policy, key) =>
  entryIn(policy, POS).managedConfiguration.managedProperty.find((property) => property.key === key);
const posSet = (entry) => ({ apps: { [POS]: entry } });

describe("each kind of edit is declared alone, and kept", () => {
  const { lane: _lane, ...withoutLane } = TILL.apps[POS].config;
  test.each([
    ["an added app", addRemote, { apps: { [REMOTE]: {} } }],
    ["a removed app", { do: "removeApp", package: CHAT }, { apps: { [CHAT]: false } }],
    ["a changed key", setConfig({ store: "0999" }), posSet({ merge: true, config: { store: "0999" } })],
    [
      "added keys",
      setConfig({ retries: 3, debug: true }),
      posSet({ merge: true, config: { debug: true, retries: 3 } }),
    ],
    ["a removed key", setConfig({}, ["lane"]), posSet({ merge: false, install: "forced", config: withoutLane })],
    [
      "an app's settings",
      (policy) => {
        entryIn(policy, POS).autoInstallPolicy = { minimumVersionCode: 7 };
      },
      posSet({ merge: true, install: "available", minimumVersion: 7 }),
    ],
    [
      "a key inside a map",
      (policy) => {
        propertyIn(policy, "printer").valueBundle.managedProperty[0].valueString = "spare";
      },
      posSet({ merge: true, config: { printer: { host: "spare" } } }),
    ],
    [
      "a list, with its variable and its secret",
      (policy) => propertyIn(policy, "peers").valueBundleArray.unshift({ managedProperty: [] }),
      posSet({ merge: true, config: { peers: [{}, ...TILL.apps[POS].config.peers] } }),
    ],
    [
      "the device's settings",
      (policy) =>
        Object.assign(policy, {
          productAvailabilityPolicy: "all",
          deviceReportPolicy: "deviceReportDisabled",
          maintenanceWindow: { startTimeAfterMidnightMs: "14400000", durationMs: "3600000" },
        }),
      { availability: "all", reports: false, maintenanceWindow: { start: "04:00", duration: "1h" } },
    ],
  ])("%s", async (_, action, set) => {
    const f = await givenTills();
    await (typeof action === "function" ? edit(f, "1001", action) : f.tamper("t1", action));
    const { yaml, stderr, code } = await hotFix(f, "--reveal");
    expect(yaml).toEqual({
      productSets: { "hotfix-1": set },
      assignments: { "hotfix-1": { productSet: "hotfix-1", priority: 100, where: { "device.androidId": ["1001"] } } },
    });
    expect([code, stderr]).toEqual([EXIT.drift, expect.stringMatching(/^The YAML declares edits of 1 device\. /)]);
    await expectKept(f);
  });
});

test("devices with the same edit share a set, whatever their variables, and later edits still reach them", async () => {
  const f = await givenTills();
  for (const name of ["t1", "t2"]) await f.tamper(name, setConfig({}, ["lane"]));
  await f.tamper("ana", { ...addRemote, androidId: "a1" });
  const { yaml } = await hotFix(f);
  expect(Object.values(yaml.assignments).map(({ where }) => where)).toEqual([
    { "account.name": ["ana"], "device.androidId": ["a1"] },
    { "device.androidId": ["1001", "0012e4"] },
  ]);
  await expectKept(f);
  expect(JSON.stringify(await f.json("explain ben"))).not.toContain("hotfix");
  f.declare({ productSets: { base: SETS.lean, till: TILL }, accounts: ACCOUNTS });
  await f.applyAndExpectEmptyPlan();
  expect([f.apps("a1"), f.apps("a2")]).toEqual([[CHROME, REMOTE], [CHROME]]);
});

test("with no drift, the file loads and declares nothing", async () => {
  const f = await givenTills();
  expect(await hotFix(f)).toMatchObject({
    code: EXIT.success,
    yaml: { productSets: {} },
    stderr: "No drift. The YAML declares nothing.\n",
  });
  await expectKept(f);
});

test("a second hot fix lies on top of the first", async () => {
  const f = await givenTills({ assignments: { "hotfix-2": { productSet: "lean", priority: 500 } } });
  await f.tamper("t1", setConfig({ store: "first" }));
  await hotFix(f, "--reveal");
  await expectKept(f);
  await f.tamper("t1", setConfig({ store: "second" }));
  const { yaml } = await hotFix(f, "--reveal", "second.yaml");
  expect(yaml.assignments).toMatchObject({ "hotfix-3": { priority: 502 } });
  await expectKept(f);
});

test("an applied hot fix that the manifest has lost is declared again, unless it was not read", async () => {
  const f = await givenTills();
  await f.tamper("t1", setConfig({ store: "first" }));
  const first = await hotFix(f, "--reveal");
  await expectKept(f);
  rmSync(f.path("hotfix.yaml"));
  expect((await f.run("drift --as-yaml --target t2")).stderr).toMatch(/t1\/till.* again without --target/);
  expect(await hotFix(f)).toMatchObject({
    code: EXIT.success,
    stdout: first.stdout,
    stderr: expect.stringContaining("no longer has the applied hotfix-1"),
  });
  await expectKept(f);
});

test("--target leaves the other accounts out", async () => {
  const f = await givenTills();
  for (const name of ["t1", "t2"]) await f.tamper(name, addRemote);
  await hotFix(f, "--target t2");
  expect(await f.plan()).toEqual(["device update t1 1001 drift", "device record t2 0012e4 drift"]);
});

test("a device that two open accounts list is matched only where it was edited", async () => {
  const f = await givenTills({}, { switches: { sharedDevicePolicy: "two" } });
  await f.enroll("ben", "a1");
  await f.applyAndExpectEmptyPlan();
  await f.tamper("ana", { ...addRemote, androidId: "a1" });
  await f.tamper("ben", { ...addRemote, androidId: "b1" });
  const { yaml } = await hotFix(f);
  expect(Object.values(yaml.assignments).map(({ productSet, where }) => [productSet, where])).toEqual([
    ["hotfix-1", { "account.name": ["ana"], "device.androidId": ["a1"] }],
    ["hotfix-1", { "account.name": ["ben"], "device.androidId": ["b1"] }],
  ]);
  await expectKept(f);
});

test("an app that another system owns is no edit", async () => {
  const f = await givenTills({ enterprise: { ignoreApps: ["com.example.theirs"] } });
  await f.tamper("t1", { do: "addApp", package: "com.example.theirs" });
  await f.tamper("t1", addRemote);
  expect((await hotFix(f)).yaml.productSets).toEqual({ "hotfix-1": { apps: { [REMOTE]: {} } } });
  await expectKept(f);
});

test("an edit of the manifest is not undone, but named; a renamed account has its new name", async () => {
  const f = await givenTills();
  await f.tamper("ana", { ...addRemote, androidId: "a1" });
  const { ana, ...others } = ACCOUNTS;
  const base = { apps: { ...SETS.lean.apps, [CHAT]: { install: "removed" } } };
  f.declare({ productSets: { base, till: TILL }, accounts: { ...others, anna: { ...ana, renamedFrom: "ana" } } });
  const { yaml, stderr } = await hotFix(f);
  expect(yaml.productSets).toEqual({ "hotfix-1": { apps: { [REMOTE]: {} } } });
  expect(stderr).toMatch(/are not applied yet.*\n {2}com.example.chat, on 1 device \(anna\/a1\)\n/);
  await f.applyAndExpectEmptyPlan();
  expect(f.apps("a1")).toEqual([CHROME, REMOTE]);
});

describe("what is left out is named, and is all that the plan writes", () => {
  const writtenPaths = async (f) =>
    (await f.json("plan")).changes
      .filter(({ action }) => action !== "record")
      .flatMap(({ fields }) => fields.map(({ path }) => path.at(-1)));

  test("a text or a number, without --reveal", async () => {
    const f = await givenTills();
    await f.tamper("t1", setConfig({ store: "hush-hush", pin: 48151623, debug: true }));
    const { yaml, stdout, stderr } = await hotFix(f);
    expect(yaml.productSets["hotfix-1"]).toEqual(posSet({ merge: true, config: { debug: true } }));
    expect(stderr).toContain(`--reveal.\n  config.pin of ${POS}, config.store of ${POS}, on 1 device (t1/till)\n`);
    expect(stdout).toContain(`# Left out, so an apply overwrites it: config.pin of ${POS}, on 1 device.`);
    expect(stdout + stderr + (await f.run("drift --as-yaml --format json")).stdout).not.toMatch(/hush|48151623/);
    expect(await writtenPaths(f)).toEqual(["pin", "store"]);
  });

  test("a value where $env stands or stood, and a secret under another key, even with --reveal", async () => {
    const f = await givenTills();
    const { peers: _peers, ...config } = TILL.apps[POS].config;
    f.declare({ productSets: { ...SETS, till: posSet({ config }) }, accounts: ACCOUNTS });
    await f.applyAndExpectEmptyPlan();
    await f.tamper("t1", setConfig({ token: "hush-1", copy: TOKEN, store: "0999" }));
    edit(f, "1001", (policy) => {
      const managedProperty = [{ key: "key", valueString: "hush-2" }];
      entryIn(policy, POS).managedConfiguration.managedProperty.push({
        key: "peers",
        valueBundleArray: [{ managedProperty }],
      });
    });
    for (const env of [{}, { POS_TOKEN: undefined }]) {
      const { stdout, stderr } = await f.run("drift --as-yaml --reveal --format json", { env });
      expect(stdout + stderr).not.toMatch(new RegExp(`hush|${TOKEN}`));
      expect(JSON.parse(stdout).warnings).toMatchObject([
        { code: "edit-secret", message: expect.stringMatching(/config.copy .* config.peers .* config.token /) },
      ]);
    }
    await hotFix(f, "--reveal");
    expect(await writtenPaths(f)).toEqual(["copy", "key", "token"]);
  });

  test("a window that was taken away, and reports that a gate needs", async () => {
    const f = await givenTills({ assignments: { pilot: { productSet: "lean", where: { store: "0101" }, gate: {} } } });
    edit(f, "1001", (policy) =>
      Object.assign(policy, { maintenanceWindow: undefined, deviceReportPolicy: "deviceReportDisabled" }),
    );
    const { yaml, stderr } = await hotFix(f);
    expect(yaml).toEqual({ productSets: {} });
    expect(stderr).toMatch(/No layer can.*\n {2}maintenanceWindow, on.*\n.*A gate needs.*\n {2}reports, on/);
    expect(await writtenPaths(f)).toEqual(["maintenanceWindow", "reports"]);
  });
});

test.each([
  ["ana", { do: "deleteAccount" }, /1 account \(ana\)\. Google no longer has/],
  ["ana", { do: "setDisplayName", displayName: "Other" }, /\(ana\)\. At Google, displayName changed/],
  ["ana", { do: "enroll", androidId: "a3" }, /1 device \(ana\/a3\)\. They have enrolled/],
  ["t1", { do: "enroll", androidId: "a3" }, /\(t1\/a3\)\. They are not declared/],
])("%s %j is no policy edit", async (name, action, message) => {
  const f = await givenTills({ enterprise: { displayName: "Shop" } });
  await f.tamper(name, action);
  expect(await hotFix(f)).toMatchObject({
    code: EXIT.drift,
    stdout: expect.stringMatching(/\nproductSets: \{\}\n$/),
    stderr: expect.stringMatching(message),
  });
});

test("an edit of a locked-out device is not declared, nor is its state", async () => {
  const f = await givenTills();
  f.act({ do: "addUser", email: "chen@example.com" });
  const chen = { type: "google", email: "chen@example.com", productSet: "base", devices: {} };
  await f.givenApplied({ productSets: { ...SETS, till: TILL }, accounts: { ...ACCOUNTS, chen } }, { chen: "c1" });
  await f.tamper("chen", addRemote);
  await f.tamper("chen", { do: "setState", enabled: true });
  const { yaml, stderr } = await hotFix(f);
  expect(yaml).toEqual({ productSets: {} });
  expect(stderr).toMatch(/chen\/c1.* is locked out.*\n.*chen\/c1.* enabled at Google/);
});

test.each([
  ["its account is gone", {}, "no longer declares"],
  ["its account is replaced", { t1: { ...ACCOUNTS.t1, generation: 2 } }, "no longer declares"],
  ["it is gone", { t1: { ...ACCOUNTS.t1, devices: {} } }, "no longer declares"],
  ["it has no product set", { t1: { ...ACCOUNTS.t1, productSet: undefined } }, "leaves their policies"],
])("an edited device is left out if, in the manifest, %s", async (_, accounts, message) => {
  const f = await givenTills();
  await f.tamper("t1", addRemote);
  f.declare({ productSets: { ...SETS, till: TILL }, accounts });
  const { yaml, stderr } = await hotFix(f);
  expect(yaml).toEqual({ productSets: {} });
  expect(stderr).toMatch(new RegExp(`t1/till.*${message}`));
});

test("it needs no $env variable and opens no $file, and the library gives the same", async () => {
  const f = await givenTills();
  await f.tamper("t1", setConfig({}, ["lane"]));
  const enterprise = openEnterprise(await loadManifest(f.folder), { env: f.env });
  const result = await enterprise.driftAsYaml().finally(() => enterprise.close());
  expect(result).toMatchObject({
    devices: [{ account: "t1", androidId: "1001", productSet: "hotfix-1" }],
    warnings: [],
    drift: await f.expectDrift(),
  });
  rmSync(f.path("ca.pem"));
  mkdirSync(join(f.folder, "ca.pem"));
  const { stdout } = await f.run("drift --as-yaml --format json", { env: { POS_TOKEN: undefined } });
  expect(JSON.parse(stdout)).toEqual(JSON.parse(JSON.stringify(result)));
  expect(parse(result.yaml).productSets["hotfix-1"].apps[POS].config.authority).toEqual({ $file: "ca.pem" });
  expect(f.writes()).toEqual([]);
});

test("another format is refused", async () => {
  const f = await givenTills();
  expect(await f.expectRefusal("drift --as-yaml --format markdown")).toContain("cannot go with --format markdown");
});
