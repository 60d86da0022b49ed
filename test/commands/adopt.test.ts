import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { newDatabase } from "../support/database.js";
import { EXIT } from "../support/exit-codes.js";
import { CHAT, CHROME, fleet, googleError } from "../support/fleet.js";
import { codesOf } from "../support/notices.js";
import { WORLDS } from "../support/switches.js";

const LIVE = {
  productAvailabilityPolicy: "whitelist",
  deviceReportPolicy: "deviceReportEnabled",
  maintenanceWindow: { startTimeAfterMidnightMs: "7200000", durationMs: "5400000" },
  productPolicy: [
    {
      productId: `app:${CHROME}`,
      trackIds: ["0471"],
      autoInstallPolicy: {
        autoInstallMode: "forceAutoInstall",
        autoInstallConstraint: [{ chargingStateConstraint: "chargingRequired" }],
      },
      managedConfiguration: {
        managedProperty: [
          { key: "token", valueString: "007" },
          { key: "blank", valueString: "" },
          { key: "null", valueInteger: 80 },
          { key: "hosts", valueBundleArray: [{ managedProperty: [{ key: "on", valueBool: true }] }] },
        ],
      },
    },
  ],
};

/** Accounts made elsewhere: two alike, one with mixed devices, and one whose device has no policy. */
function legacy(f) {
  const devices = {
    a: [["a1", LIVE]],
    b: [["b1", LIVE]],
    "007": [
      ["12e4567890123456", LIVE],
      ["c2", { productAvailabilityPolicy: "all" }],
    ],
    d: [["d1"]],
  };
  const rows = Object.entries(devices).map(([name, list]) => {
    const user = f.addUser(`asset#${name.charCodeAt(0)}`, { displayName: "Old Shop" });
    for (const [androidId, policy] of list) {
      f.act({ do: "enroll", user, androidId });
      f.setPolicy(androidId, policy);
    }
    return `${name};${user}`;
  });
  return f.path("mapping.csv", ["Account;Play User ID", ...rows, rows[0]].join("\r\n"));
}

describe.each(WORLDS)("import, with %s", (_, switches) => {
  test("prints a manifest whose plan writes nothing, and keeps what the file held", async () => {
    const f = await fleet({ switches });
    await f.givenApplied({ enterprise: { displayName: "Shop" }, accounts: { kept: {} } });
    const { code, stdout, stderr } = await f.run(`import --from ${legacy(f)}`);
    expect(code).toBe(EXIT.success);
    expect(f.writes()).toEqual([]);
    const { accounts, productSets } = parse(stdout);
    expect(Object.keys(productSets)).toEqual(["base", "lean", "imported-1", "imported-2"]);
    expect(accounts).toMatchObject({
      kept: {},
      a: { productSet: "imported-1", identifier: "asset#97" },
      b: { productSet: "imported-1" },
    });
    expect(productSets["imported-1"].apps[CHROME].config.token).toEqual({ $env: "COM_ANDROID_CHROME_TOKEN" });
    expect(stderr).toContain("COM_ANDROID_CHROME_TOKEN");

    writeFileSync(f.file, stdout);
    f.env.COM_ANDROID_CHROME_TOKEN = "007";
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
    await f.expectNoDrift();
  });

  test("with --reveal, for a directory, writes a file that needs no variable", async () => {
    const f = await fleet({ switches });
    f.declare({ accounts: {} });
    f.file = f.folder;
    await f.expectSuccess(`import --from ${legacy(f)} --reveal --out ${f.path("imported.yaml")}`);
    expect(readFileSync(f.path("imported.yaml"), "utf8")).toContain('token: "007"');
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
  });
});

test("thousands are imported in one go", async () => {
  const f = await fleet();
  f.declare({ accounts: {} });
  const rows = Array.from({ length: 2000 }, (_, index) => `n${index},${f.addUser(`asset#${index + 5000}`)}\n`);
  const { accounts } = await f.json(`import --from ${f.path("m.csv", `name,userId\n${rows.join("")}`)}`);
  expect(accounts).toHaveLength(2000);
  expect(await f.accounts()).toHaveLength(2000);
});

test("an imported account is never deleted or replaced before an apply has seen it declared", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { kept: {} } });
  await f.expectSuccess(`import old --user-id ${f.addUser("asset#1")}`);
  expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
  expect((await f.json("plan")).warnings[0].message).toContain('"old": { type: user, identifier: "asset#1" }');
  f.declare({ accounts: { kept: {}, old: { type: "device" } } });
  expect(codesOf((await f.expectBlocked("plan")).blockers)).toEqual(["not-yet-declared"]);
  f.declare({ accounts: { kept: {}, old: {} } });
  expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
  f.declare({ accounts: { kept: {} } });
  expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: ["users.delete"] });
});

test("an import with bad rows names each and imports nothing", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ana: {}, ben: {} } });
  const rows = `name,userId\ngood,${f.addUser("x1")}\nghost,999\nana,${f.addUser("x2")}\nalias,${await f.userId("ben")}\n`;
  expect(await f.expectRefusal(`import --from ${f.path("m.csv", rows)}`)).toMatch(
    /no account with the userId 999.*\n.*managed already, as "ben".*\n.*already manages another account named "ana"/,
  );
  expect(await f.accounts()).toHaveLength(2);
});

test("an import refuses a userId that a spreadsheet has rounded", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ana: {}, ben: {} } });
  expect(await f.expectRefusal(`import --from ${f.path("m.csv", "name,userId\nx,1.08235E+20\n")}`)).toMatch(
    /m.csv:2:3: a spreadsheet has turned/,
  );
  expect(await f.accounts()).toHaveLength(2);
});

describe("forget", () => {
  async function withAnaForgotten() {
    const f = await fleet();
    await f.givenApplied({ accounts: { ana: {}, ben: {} } });
    const userId = await f.userId("ana");
    const { stdout } = await f.run("forget ana");
    return { f, userId, stdout };
  }

  test("keeps the name from taking the account over", async () => {
    const { f } = await withAnaForgotten();
    expect(codesOf((await f.expectBlocked("plan")).blockers)).toEqual(["identifier-taken"]);
  });

  test("leaves the account in Play, where the userId that it prints imports it again", async () => {
    const { f, userId, stdout } = await withAnaForgotten();
    expect(stdout).toContain(userId);
    f.declare({ accounts: { ben: {} } });
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
    expect(f.users()).toHaveLength(2);
    await f.expectSuccess(`import ana --user-id ${userId}`);
    f.declare({ accounts: { ana: {}, ben: {} } });
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
  });

  test("suggests a name for a misspelt one", async () => {
    const f = await fleet();
    await f.givenApplied({ accounts: { ana: {}, ben: {} } });
    expect(await f.expectRefusal("forget bem")).toContain('did you mean "ben"?');
  });
});

describe("state export and import", () => {
  async function exported() {
    const f = await fleet();
    f.env.KEY = "secret";
    await f.givenApplied(
      {
        productSets: { s: { apps: { [CHAT]: { config: { k: { $env: "KEY" }, nul: "a\0b" } } } } },
        accounts: { ana: { productSet: "s", protect: true } },
      },
      { ana: "a1" },
    );
    const text = (await f.run("state export")).stdout;
    return { f, text, file: f.path("state.json", text) };
  }

  test("never overwrite an enterprise", async () => {
    const { f, file } = await exported();
    expect(await f.expectRefusal(`state import ${file}`)).toContain("an import never overwrites");
  });

  test.each([
    ["the embedded store", () => undefined],
    ["another server", newDatabase],
  ])("move an enterprise to %s whole, or not at all", async (_, emptyStore) => {
    const { f, text, file } = await exported();
    f.env.EMMCTL_DATABASE_URL = await emptyStore();
    expect(await f.expectRefusal("state export")).toContain("has never seen");
    expect(await f.expectRefusal(`state import ${f.path("cut.json", text.slice(0, -20))}`)).toContain("cut short");
    await f.expectSuccess(`state import ${file}`);
    expect((await f.run(`state export --out ${file}`)).code).toBe(EXIT.success);
    expect(readFileSync(file, "utf8")).toBe(text);
    expect(await f.plan()).toEqual([]);
  });
});

test("history tells who took an app off a phone, when and in which commit, across a rename, failures too", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ben: { productSet: "base" }, other: {} } }, { ben: "b1" });
  const git = (...args) =>
    execFileSync("git", ["-C", f.folder, "-c", "user.name=t", "-c", "user.email=t@example.com", ...args], {
      encoding: "utf8",
    });
  git("init", "-q");
  git("commit", "-q", "--allow-empty", "-m", "x");
  f.env.EMMCTL_ACTOR = "reviewer";
  f.declare({ accounts: { ben: { productSet: "lean" }, other: {} } });
  f.intercept((call) => (call.name === "devices.update" ? googleError(400) : undefined));
  await f.expectFailure("apply --auto-approve");
  f.intercept(undefined);
  await f.applyAndExpectEmptyPlan();
  f.declare({ accounts: { benedikt: { productSet: "lean", renamedFrom: "ben" }, other: {} } });
  await f.applyAndExpectEmptyPlan();

  const { history } = await f.json("history benedikt");
  expect(history.map((entry) => `${entry.actor} ${entry.action} ${entry.status}`)).toEqual([
    "reviewer record done",
    "reviewer update done",
    "reviewer update failed",
    "tester update done",
    "tester create done",
  ]);
  expect(history[1]).toMatchObject({
    androidId: "b1",
    gitCommit: git("rev-parse", "HEAD").trim(),
    fields: [{ path: ["apps", CHAT], op: "remove" }],
  });
  expect((await f.run("history ben")).stdout).toMatch(
    /\dZ {2}reviewer {2}\(apply, commit \w{12} with uncommitted edits\)\n {2}update ben\/b1: done.*\n {4}- com.example.chat/,
  );
});

test("control characters from Google are printed as escapes that read back the same, into a file of several documents", async () => {
  const f = await fleet();
  f.declare({ accounts: {} });
  writeFileSync(
    f.file,
    `${readFileSync(f.file, "utf8").replace("accounts: {}", "---\naccounts: { 007: { displayName: 1e5 } }")}`,
  );
  await f.applyAndExpectEmptyPlan();
  const user = f.addUser("asset#1");
  f.act({ do: "enroll", user, androidId: "a1" });
  const managedProperty = [{ key: "k\x9b", valueString: "a\x1b[2J\t\u202e\n\x85b" }];
  f.setPolicy("a1", {
    productAvailabilityPolicy: "all",
    productPolicy: [{ productId: "app:a.b", managedConfiguration: { managedProperty } }],
  });
  const { stdout } = await f.run(`import old --user-id ${user} --reveal`);
  writeFileSync(f.file, stdout);
  expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
  expect(stdout + (await f.run("state export")).stdout + (await f.run("history")).stdout).not.toMatch(
    /[^\P{Cc}\n]|\u202e/u,
  );
});
