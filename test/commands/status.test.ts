import { loadManifest, openEnterprise } from "emmctl";
import { describe, expect, onTestFinished, test } from "vitest";
import { newDatabase } from "../support/database.js";
import { EXIT } from "../support/exit-codes.js";
import { CHROME, fleet, googleError } from "../support/fleet.js";

const POS = "com.example.pos";
const SECRET = "s3$&cr.et+(1)";

function manifest({ pos = {}, pilot = { minimumVersion: 510 }, regions = ["north"] } = {}) {
  const till = (androidId, region) => ({ productSet: "till", vars: { region }, devices: { till: { androidId } } });
  return {
    productSets: {
      till: { reports: true, apps: { [CHROME]: {}, [POS]: pos } },
      office: { apps: { [CHROME]: {} } },
      pilot: { apps: { [POS]: { merge: true, ...pilot } } },
    },
    assignments: { pilot: { productSet: "pilot", where: { region: regions }, gate: {} } },
    accounts: {
      n1: till("a1", "north"),
      n2: till("a2", "north"),
      n3: till("a3", "north"),
      s1: till("a4", "south"),
      ana: { productSet: "office" },
    },
  };
}

async function shops({ pos, ...options } = {}) {
  const f = await fleet(options);
  f.env.POS_TOKEN = SECRET;
  await f.givenApplied(manifest({ pos }), { n1: "a1", n2: "a2", n3: "a3", s1: "a4", ana: "b1" });
  return f;
}

const report = (f, name, state) => f.tamper(name, { do: "report", package: POS, severity: "info", ...state });
const fail = (f, name, state = {}) =>
  report(f, name, { key: "login", severity: "error", message: "Timeout", ...state });

/** Checks that it wrote nothing, and that the exit code agrees with the devices. */
async function status(f, flags = "", options = {}) {
  const { code, stdout, stderr } = await f.run(`status --format json ${flags}`.trim(), options);
  expect(f.writes()).toEqual([]);
  expect(stderr).toBe("");
  const result = JSON.parse(stdout);
  expect(code).toBe(result.devices.some(({ health }) => health === "failing") ? EXIT.changes : EXIT.success);
  return result;
}

const healthsIn = ({ devices }) => devices.map(({ account, health }) => `${account} ${health}`);
const accountsIn = (devices) => devices.map(({ account }) => account);
const deviceOf = ({ devices }, name) => devices.find(({ account }) => account === name);

test.each([
  ["yes", "yes", 2],
  ["yes", "no", 5],
  ["no", "yes", 4],
  ["no", "no", 5],
])("with listCarriesReport=%s and listCarriesPolicy=%s, it takes %i more calls", async (reports, policies, calls) => {
  const f = await shops({ switches: { listCarriesReport: reports, listCarriesPolicy: policies } });
  await fail(f, "n1");
  await report(f, "n2");
  const result = await status(f);
  expect(f.count("devices.get")).toBe(calls);
  expect(healthsIn(result)).toEqual(["ana unknown", "n1 failing", "n2 ok", "n3 unknown", "s1 unknown"]);
  expect(deviceOf(result, "n1")).toMatchObject({
    androidId: "a1",
    reportedAt: expect.stringMatching(/Z$/),
    states: [{ package: POS, key: "login", severity: "error", message: "Timeout", at: expect.stringMatching(/Z$/) }],
  });
  expect(result).toMatchObject({
    format: 1,
    enterprise: f.id,
    counts: { ok: 1, failing: 1, unknown: 3 },
    assignments: [{ assignment: "pilot", ok: 1, failing: 1, unknown: 1 }],
    apps: [
      { package: CHROME, ok: 0, failing: 0, unknown: 5 },
      { package: POS, ok: 1, failing: 1, unknown: 2 },
    ],
    silent: [{ account: "n3" }, { account: "s1" }],
    reportsOff: [{ account: "ana", androidId: "b1" }],
  });
});

test("silence is neither failure nor health, and the text names who is silent", async () => {
  const f = await shops();
  const { code, stdout } = await f.run("status");
  expect(code).toBe(EXIT.success);
  expect(stdout).toMatchInlineSnapshot(`
    "By assignment (as a gate counts: a report from before a device's last policy change is unknown):
                  ok  failing  unknown
      pilot        0        0        3

    By app (only some apps report, and one that has sent nothing is unknown):
                               ok  failing  unknown
      com.android.chrome        0        0        5
      com.example.pos           0        0        4

    Silent: 4 devices (no report since the last policy change):
      n1/till, n2/till, n3/till, s1/till

    Reports off: 1 device (a product set turns them on with \`reports: true\`):
      ana/b1

    Status of 5 devices: 0 ok, 0 failing, 5 unknown.
    "
  `);
});

test("the counts by assignment are the gate's", async () => {
  const f = await shops();
  await fail(f, "n1");
  await fail(f, "n2", { package: CHROME });
  await f.tamper("n3", { do: "removeDevice", androidId: "a3" });
  f.declare(manifest({ regions: ["north", "south"] }));
  expect((await f.expectBlocked("plan")).gates).toMatchObject([{ devices: 3, reported: 2, failing: 1 }]);
  expect(await status(f)).toMatchObject({
    assignments: [{ ok: 1, failing: 1, unknown: 1 }],
    unlisted: [{ account: "n3" }],
  });
});

test("an old error lasts through silence, and clears with the first report on a newer policy", async () => {
  const f = await shops();
  await fail(f, "n1");
  await report(f, "n2");
  f.declare(manifest({ pilot: { minimumVersion: 511 } }));
  await f.applyAndExpectEmptyPlan();
  const before = await status(f);
  expect(healthsIn(before)).toEqual(expect.arrayContaining(["n1 failing", "n2 ok"]));
  expect(before.assignments).toMatchObject([{ ok: 0, failing: 0, unknown: 3 }]);
  expect(accountsIn(before.silent)).toEqual(["n1", "n2", "n3", "s1"]);

  await report(f, "n1");
  expect(deviceOf(await status(f), "n1")).toMatchObject({
    health: "ok",
    states: [{ key: "login", earlier: true }, {}],
  });
  expect((await f.run("status")).stdout).toMatch(/Earlier errors.*\n.*"Timeout"/);
});

test("an error clears when its app leaves the policy", async () => {
  const f = await shops();
  await fail(f, "s1");
  f.declare(manifest({ pos: false }));
  await f.applyAndExpectEmptyPlan();
  expect(deviceOf(await status(f), "s1")).toMatchObject({ health: "ok", states: [{ earlier: true }] });
});

test("a report is never drift, and no change", async () => {
  const f = await shops();
  await f.expectSuccess(`sandbox report --target n* --app ${POS} --error Timeout`);
  expect((await status(f)).counts.failing).toBe(3);
  await f.expectNoDrift();
  expect(await f.plan()).toEqual([]);
});

test("a device that no apply has seen counts, and one under two accounts counts once", async () => {
  const f = await shops();
  await f.enroll("ana", "b2");
  await f.enroll("ana", "a1");
  await fail(f, "n1");
  const { devices } = await status(f);
  expect(devices.map(({ account, androidId }) => `${account}/${androidId}`).join(" ")).toBe(
    "ana/b1 ana/b2 n1/a1 n2/a2 n3/a3 s1/a4",
  );
});

test("the filters narrow what is read, shown and judged", async () => {
  const f = await shops();
  await fail(f, "n1");
  await report(f, "s1");
  expect(healthsIn(await status(f, "--where region=SOUTH"))).toEqual(["s1 ok"]);
  expect(f.count("devices.list")).toBe(1);
  expect(healthsIn(await status(f, "--where device.androidId=b1"))).toEqual(["ana unknown"]);
  expect(healthsIn(await status(f, "--target n1 --target s?"))).toEqual(["n1 failing", "s1 ok"]);
  expect(healthsIn(await status(f, `--app ${POS}`))).toEqual(["n1 failing", "n2 unknown", "n3 unknown", "s1 ok"]);
  expect(await status(f, `--app ${CHROME}`)).toMatchObject({ counts: { ok: 0, unknown: 5 }, assignments: [] });
  expect((await f.run("status --where region=west")).stdout).toBe("Status: no enrolled device matches.\n");
});

test("a misspelt filter, a failed read and a wrong store are errors, not good news", async () => {
  const f = await shops();
  expect(await f.expectRefusal("status --app com.example.pso")).toContain(`(did you mean "${POS}"?)`);
  expect(await f.expectRefusal("status --where regoin=north")).toContain('(did you mean "region"?)');
  expect(await f.expectRefusal("status --target zoe")).toContain("matches no account");
  expect(await f.expectRefusal("status", { env: { EMMCTL_DATABASE_URL: await newDatabase() } })).toContain(
    "never seen",
  );
  f.intercept((call) => (call.name === "devices.list" ? googleError(400) : undefined));
  expect(await f.expectRefusal("status --target n1")).toContain('The account "n1" could not be read');
  f.intercept((call) => (call.name === "devices.list" ? googleError(404) : undefined));
  expect(await f.expectRefusal("status --target n1")).toContain("answers 404 for its devices");
});

describe("a secret in an app's text", () => {
  const everyFormat = async (f, options = {}) => {
    const outputs = [];
    for (const format of ["text", "markdown", "json", "html"]) {
      outputs.push((await f.run(`status --reveal --target * --format ${format}`, options)).stdout);
    }
    return outputs.join("");
  };

  async function leaking() {
    const f = await shops({ pos: { config: { token: { $env: "POS_TOKEN" } } } });
    await fail(f, "n1", { message: `Bad token ${SECRET}`, data: `t=${encodeURIComponent(SECRET)}` });
    await fail(f, "n2", { package: CHROME, message: "No network" });
    return f;
  }

  test("is masked, also in the data, which takes --reveal", async () => {
    const f = await leaking();
    const [plain] = deviceOf(await status(f), "n1").states;
    expect([plain.message, plain.data]).toEqual(["Bad token (secret $POS_TOKEN)", undefined]);
    const revealed = await everyFormat(f);
    expect(revealed.match(/t=\(secret \$POS_TOKEN\)/g)).toHaveLength(4);
    expect(revealed).not.toContain("cr.et");
  });

  test.each([
    ["unset", undefined],
    ["rotated", "another"],
  ])("hides that app's messages when its variable is %s", async (_, value) => {
    const f = await leaking();
    const options = { env: { POS_TOKEN: value } };
    const result = await status(f, "--reveal", options);
    expect(deviceOf(result, "n1")).toMatchObject({ health: "failing", states: [{ hidden: true }] });
    expect(deviceOf(result, "n2").states).toMatchObject([{ message: "No network" }]);
    expect(await everyFormat(f, options)).not.toContain("cr.et");
  });

  test("is hidden on a device that was locked out, when its variable is unset", async () => {
    const f = await leaking();
    await f.expectSuccess("revoke --android-id a1 --only --auto-approve");
    // The sandbox lets no app report that has left the policy, though a real one stays on the device.
    const key = f.world.policyKey(f.id, "", "a1");
    const late = { package: POS, key: "login", severity: "error", message: SECRET, atMs: Date.now() + 1000 };
    f.world.reports.set(key, { atMs: late.atMs, states: [late] });
    expect(deviceOf(await status(f, "", { env: { POS_TOKEN: undefined } }), "n1").states).toMatchObject([
      { hidden: true },
    ]);
  });

  test("stays hidden once the new value is applied", async () => {
    const f = await leaking();
    f.env.POS_TOKEN = "another";
    await f.applyAndExpectEmptyPlan();
    const output = await everyFormat(f);
    expect(output).toContain("(hidden)");
    expect(output).not.toContain("cr.et");
  });
});

test("the library gives the same, and stops on a signal", async () => {
  const f = await shops();
  await fail(f, "n1");
  const enterprise = openEnterprise(await loadManifest(f.file), { env: f.env });
  onTestFinished(() => enterprise.close());
  const { devices } = await enterprise.status({ where: { region: "north" } });
  expect(devices).toEqual((await status(f, "--where region=north")).devices);
  await expect(enterprise.status({ signal: AbortSignal.abort() })).rejects.toMatchObject({ code: "interrupted" });
});
