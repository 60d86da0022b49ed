import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { act } from "../../src/sandbox/actions.js";
import { Sandbox } from "../../src/sandbox/server.js";
import { World } from "../../src/sandbox/world.js";
import { cli, launch, scratch } from "../support/cli.js";
import { departures, hasDiscovery } from "../support/discovery.js";
import { EXIT } from "../support/exit-codes.js";
import { HEAD } from "../support/manifests.js";
import { until } from "../support/programs.js";

async function start(world = new World()) {
  const sandbox = await new Sandbox(world).listen();
  onTestFinished(() => sandbox.close());
  const call = async (method, path, body) => {
    const response = await fetch(`${sandbox.url}androidenterprise/v1/enterprises/E${path}`, {
      method,
      headers: { authorization: "Bearer t" },
      body: JSON.stringify(body),
    });
    return { status: response.status, ...(response.status === 204 ? {} : await response.json()) };
  };
  const { id } = await call("POST", "/users", {
    accountIdentifier: "x",
    accountType: "userAccount",
    displayName: "Shop",
  });
  act(world, { do: "enroll", enterprise: "E", user: id, androidId: "a1" });
  return { world, call, id, user: `/users/${id}` };
}

const policy = (productId = "app:a.b") => ({ policy: { productPolicy: [{ productId }] } });

test.each([
  ["GET", "/users/1/availableProductSet"],
  ["PUT", "/users/1/entitlements/app:a.b"],
  ["GET", "/users/1/devices/a1/installs"],
  ["GET", "/users/1/devices/a1/installs/app:a.b"],
  ["PUT", "/users/1/devices/a1/installs/app:a.b"],
  ["GET", "/users/1/devices/a1/managedConfigurationsForDevice"],
  ["GET", "/users/1/managedConfigurationsForUser"],
  ["GET", "/groupLicenses/1/users"],
  ["POST", "/serviceAccountKeys"],
  ["POST", "/products/app:a.b/approve"],
  ["GET", "/products"],
])("the retired %s %s is refused", async (method, path) => {
  expect(await (await start()).call(method, path)).toMatchObject({
    status: 403,
    error: { message: "This method has been turned off." },
  });
});

test.each([
  [
    "policyReadBack",
    "defaultsAdded",
    async ({ call, user }) => (await call("PUT", `${user}/devices/a1`, policy())).policy.deviceReportPolicy,
    [undefined, "deviceReportDisabled"],
  ],
  [
    "listCarriesPolicy",
    "no",
    async ({ call, user }) => {
      await call("PUT", `${user}/devices/a1`, policy());
      return "policy" in (await call("GET", `${user}/devices`)).device[0];
    },
    [true, false],
  ],
  [
    "updateBeforeEnrolment",
    "accepted",
    async ({ call, user }) => (await call("PUT", `${user}/devices/a2`, policy())).status,
    [404, 200],
  ],
  [
    "unknownProduct",
    "accepted",
    async ({ call, user }) => (await call("PUT", `${user}/devices/a1`, policy("nonsense"))).status,
    [400, 200],
  ],
  [
    "insertOtherType",
    "returnsOld",
    async ({ call }) =>
      (await call("POST", "/users", { accountIdentifier: "x", accountType: "deviceAccount" })).accountType,
    [undefined, "userAccount"],
  ],
  ["getCarriesDisplayName", "no", async ({ call, user }) => (await call("GET", user)).displayName, ["Shop", undefined]],
  ["listMiss", "notFound", async ({ call }) => (await call("GET", "/users?email=a@example.com")).status, [200, 404]],
  [
    "ineffectiveSetState",
    "refused",
    async ({ call, user }) => (await call("PUT", `${user}/devices/a1/state`, { accountState: "enabled" })).status,
    [200, 400],
  ],
  [
    "reads",
    "lagging",
    async ({ call, user }) => {
      await call("DELETE", user);
      return (await call("GET", user)).status;
    },
    [404, 200],
  ],
  [
    "devicesAfterRevoke",
    "listed",
    async ({ call, user }) => {
      await call("DELETE", `${user}/deviceAccess`);
      return "device" in (await call("GET", `${user}/devices`));
    },
    [false, true],
  ],
  [
    "sharedDevicePolicy",
    "two",
    async ({ world }) => world.policyKey("E", "1", "a1") === world.policyKey("E", "2", "a1"),
    [true, false],
  ],
  [
    "updateWithMask",
    "merges",
    async ({ call, user }) => {
      await call("PUT", `${user}/devices/a1`, policy("app:a.old"));
      return (await call("PUT", `${user}/devices/a1?updateMask=policy`, policy())).policy.productPolicy.length;
    },
    [1, 2],
  ],
])("the switch %s=%s changes what it does", async (name, setting, observe, outcomes) => {
  const [usual, switched] = [await start(), await start()];
  act(switched.world, { do: "setSwitch", name, setting });
  expect([await observe(usual), await observe(switched)]).toEqual(outcomes);
});

const entry = (autoInstallPolicy, index = 0) => ({ productId: `app:a.b${index}`, autoInstallPolicy });

test.each([
  ["a maintenance window of one second", { maintenanceWindow: { durationMs: "1000" } }],
  ["an empty install constraint", { productPolicy: [entry({ autoInstallConstraint: [{}] })] }],
  [
    "21 minimum versions",
    { productPolicy: Array.from({ length: 21 }, (_, index) => entry({ minimumVersionCode: 1 }, index)) },
  ],
  [
    "a property of two types",
    {
      productPolicy: [
        {
          productId: "app:a.b",
          managedConfiguration: { managedProperty: [{ key: "k", valueBool: true, valueString: "x" }] },
        },
      ],
    },
  ],
])("it refuses a policy with %s", async (_, bad) => {
  const { call, user } = await start();
  expect((await call("PUT", `${user}/devices/a1`, { policy: bad })).status).toBe(400);
});

test("its state outlives the process, even one that died halfway through a line", async () => {
  const file = join(scratch(), "google.jsonl");
  const first = await start(new World(file));
  first.world.close();
  appendFileSync(file, '["users","E/9",{"id');
  expect((await start(new World(file))).id).toBe(first.id);
});

test("reports and products outlive the process too", async () => {
  const file = join(scratch(), "google.jsonl");
  const first = await start(new World(file));
  await first.call("PUT", `${first.user}/devices/a1`, { policy: { deviceReportPolicy: "deviceReportEnabled" } });
  act(first.world, {
    do: "report",
    enterprise: "E",
    user: first.id,
    package: "com.android.vending",
    severity: "error",
  });
  act(first.world, { do: "editProduct", package: "a.b", tracks: [{ id: "47" }], versions: [{ code: 5 }] });
  first.world.close();
  // The first opening rewrites the file, so only a second shows that it kept everything.
  new World(file).close();
  const { call, user } = await start(new World(file));
  expect((await call("GET", `${user}/devices/a1`)).report.appState).toMatchObject([
    { packageName: "com.android.vending" },
  ]);
  expect(await call("GET", "/products/app:a.b")).toMatchObject({
    appTracks: [{ trackId: "47" }],
    appVersion: [{ versionCode: 5 }],
  });
});

test.runIf(hasDiscovery)("the check against Google's API description can fail", () => {
  const call = {
    name: "users.insert",
    verb: "POST",
    url: new URL("http://127.0.0.1/androidenterprise/v1/enterprises/E/users?x=1"),
    body: { accountType: "user", nope: 1 },
  };
  expect(departures(call, { status: 200, body: { id: 7 } })).toHaveLength(4);
});

test("--sandbox keeps a store of its own, shares a served sandbox, and is emptied by reset", async () => {
  const folder = scratch({
    "emmctl.yaml": `${HEAD}productSets: { s: {} }\naccounts: { a: { productSet: s, devices: { d: { androidId: a1 } } }, b: {} }`,
  });
  const env = {
    EMMCTL_DATABASE_URL: "postgres://127.0.0.1:1/never",
    GOOGLE_APPLICATION_CREDENTIALS: "/never",
    CI: "true",
  };
  const run = (line) => cli(`${line} -f ${folder}`, { env });
  const server = launch(`sandbox serve -f ${folder} --format json --switch listCarriesPolicy=no`);
  await until(() => server.output.stdout.includes("url"));
  expect((await run("apply --sandbox --auto-approve")).code).toBe(EXIT.success);
  expect((await run("sandbox reset")).stderr).toContain("in use by `sandbox serve`");
  server.child.kill("SIGTERM");
  expect((await server.ended).code).toBe(EXIT.success);

  expect((await run("sandbox enroll --waiting")).stdout).toBe("Enrolled 1 device: a1.\n");
  expect((await run("sandbox tamper b --delete")).code).toBe(EXIT.success);
  const { stdout, stderr } = await run("drift --sandbox --verbose");
  expect(stdout).toContain("2 differences");
  expect(stderr).toContain("/devices/a1 200");
  await run("sandbox reset");
  expect((await run("plan --sandbox")).stdout).toContain("Plan: 2 to create");
});
