import { describe, expect, test } from "vitest";
import { EXIT } from "../support/exit-codes.js";
import { fleet, googleError } from "../support/fleet.js";
import { WORLDS } from "../support/switches.js";

const GOOGLE = {
  directory: { mode: "verify" },
  accounts: { ana: {}, chen: { type: "google", email: "chen@example.com" } },
};
const failures = (report) =>
  report.checks.filter((check) => check.status === "failed").map((check) => `${check.name}: ${check.message}`);

test("doctor exits 0 when all is well", async () => {
  const f = await fleet();
  await f.givenApplied(GOOGLE);
  expect((await f.json("doctor")).checks.map((check) => `${check.name} ${check.status}`)).toEqual(
    ["manifest", "credentials", "secrets", "enterprise", "directory", "store", "lock", "recovery"].map(
      (name) => `${name} ok`,
    ),
  );
});

test.each([
  ["an unknown manifest version", (f) => f.path("emmctl.yaml", "version: 2"), /^manifest: .*version cannot be "2"/s],
  [
    "missing credentials",
    (f) => Object.assign(f.env, { EMMCTL_ACCESS_TOKEN: undefined }),
    /^credentials: .*Set GOOGLE_APPLICATION_CREDENTIALS/,
  ],
  ["a deleted enterprise", (f) => f.act({ do: "setEnterprise", state: "deleted" }), /^enterprise: .*Check its id/],
  [
    "an enterprise without a Google domain",
    (f) => f.act({ do: "setEnterprise", state: "playAccountsOnly" }),
    /^enterprise: .*need a managed Google domain/,
  ],
  [
    "a Directory that refuses",
    (f) => f.intercept((call) => (call.name.startsWith("directory") ? googleError(403) : undefined)),
    /^directory: .*domain-wide delegation/,
  ],
  [
    "a database that is down",
    (f) => Object.assign(f.env, { EMMCTL_DATABASE_URL: "postgres://127.0.0.1:1/x" }),
    /^store: .*Check that the server is up/,
  ],
  [
    "a changed salt",
    (f) => f.declare({ ...GOOGLE, enterprise: { identifierSalt: "another-salt-altogether" } }),
    /^store: .*restore the old one/,
  ],
  [
    "a secret that is not set",
    (f) =>
      f.declare({
        productSets: { s: { apps: { "a.b": { config: { k: { $env: "KEY" } } } } } },
        accounts: { ana: { productSet: "s" } },
      }),
    /^secrets: .*KEY/,
  ],
])("doctor says how to mend %s", async (_, damage, message) => {
  const f = await fleet();
  await f.givenApplied(GOOGLE);
  damage(f);
  expect(failures(await f.expectFailure("doctor"))).toEqual([expect.stringMatching(message)]);
});

test("doctor gives the line that pins each account which a lost store would lose, and those lines change nothing", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { plain: {}, old: {}, renewed: {} } });
  await f.expectSuccess(`import imported --user-id ${f.addUser("asset#1")}`);
  await f.tamper("renewed", { do: "refuseTokens" });
  await f.expectSuccess("enroll renewed --renew");
  await f.givenApplied({ accounts: { plain: {}, renamed: { renamedFrom: "old" }, renewed: {}, imported: {} } });
  f.declare({ accounts: { plain: {}, renamed: {}, renewed: {}, imported: {} } });
  const recovery = async () => (await f.json("doctor")).checks.find((check) => check.name === "recovery");
  const pins = [...(await recovery()).message.matchAll(/"(\w+)":\n +identifier: "(.+)"/g)];
  expect(pins.map(([, name]) => name)).toEqual(["imported", "renamed", "renewed"]);
  f.declare({
    accounts: { plain: {}, ...Object.fromEntries(pins.map(([, name, identifier]) => [name, { identifier }])) },
  });
  expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
  expect((await recovery()).status).toBe("ok");
});

describe.each(WORLDS)("probe, with %s", (_, switches) => {
  test("asks before it writes", async () => {
    const f = await fleet({ switches });
    await f.givenApplied({ accounts: { ana: {} } });
    expect(await f.expectRefusal("probe")).toContain("--auto-approve");
  });

  test("passes, with no trace of the run in its report, Play or the store", async () => {
    const f = await fleet({ switches });
    await f.givenApplied({ accounts: { ana: {} } });
    const { code, stdout } = await f.run("probe", { answer: "yes" });
    expect(code).toBe(EXIT.success);
    expect(stdout.match(/^ok /gm)).toHaveLength(8);
    expect(stdout).not.toMatch(new RegExp(`${f.id}|\\d{10}|emmctl-probe`));
    expect(f.users()).toHaveLength(1);
    expect(await f.accounts()).toHaveLength(1);
    expect(await f.plan()).toEqual([]);
  });
});

test("probe notices an insert that is no upsert, and deletes the twin too", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: {} });
  f.intercept((call) => {
    if (call.name === "users.insert") f.world.userIds.set(`${f.id}/${call.body.accountIdentifier}`, undefined);
  });
  expect(failures(await f.expectFailure("probe --auto-approve"))).toEqual([
    expect.stringContaining("upsert: A repeated insert made a second account"),
  ]);
  expect(f.users()).toEqual([]);
});

test("an account that probe could not delete is deleted by the next apply", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ana: {} } });
  f.intercept((call) => (call.name === "users.delete" ? googleError(400) : undefined));
  await f.expectFailure("probe --auto-approve");
  f.intercept(undefined);
  await f.applyAndExpectEmptyPlan();
  expect(f.users()).toHaveLength(1);
});
