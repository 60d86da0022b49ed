import { describe, expect, test } from "vitest";
import { newDatabase, sql } from "../support/database.js";
import { EXIT } from "../support/exit-codes.js";
import { CHAT, fleet } from "../support/fleet.js";
import { CERTIFICATE } from "../support/real-till.mjs";

const PRUNE_ALL = "state prune --older-than 0s --auto-approve";
const withConfig = (config, more = {}) => ({
  productSets: { s: { apps: { [CHAT]: { config }, ...more } } },
  accounts: { ana: { productSet: "s" }, ben: { productSet: "s" } },
});
const stateOf = async (f) => JSON.parse((await f.run("state export")).stdout);

/** The first policy had a secret and a certificate, and the present one has another certificate. */
async function editedOnce(database) {
  const f = await fleet({ database: database ?? (await newDatabase()) });
  f.env.KEY = "hunter2";
  await f.givenApplied(withConfig({ key: { $env: "KEY" }, ca: `old ${CERTIFICATE}` }, { "com.example.gone": {} }), {
    ana: "a1",
  });
  f.declare(withConfig({ ca: `new ${CERTIFICATE}` }));
  await f.applyAndExpectEmptyPlan();
  return f;
}

test("it deletes only what is older, after asking, and records that it ran", async () => {
  const f = await editedOnce();
  const url = f.env.EMMCTL_DATABASE_URL;
  await sql(
    url,
    "update emmctl.runs set started_at = '2020-01-01T00:00:00.000Z' where id <> (select revision from emmctl.enterprises)",
  );
  await sql(
    url,
    "update emmctl.changes set at = '2020-01-01T00:00:00.000Z' where run_id <> (select revision from emmctl.enterprises)",
  );
  const { history } = await f.json("history");

  expect(await f.expectRefusal("state prune --older-than 400d")).toContain("Add --auto-approve");
  const declined = await f.run("state prune --older-than 400d", { answer: "no" });
  expect(declined).toMatchObject({ code: EXIT.failure, stderr: expect.stringContaining("3 changes and 2 runs") });
  expect((await f.json("history")).history).toEqual(history);

  expect(await f.json("state prune --older-than 400d", { answer: "yes" })).toMatchObject({ changes: 3, runs: 2 });
  expect((await f.json("history")).history).toEqual(history.slice(0, 1));
  expect((await f.json("history --runs")).runs.map(({ command }) => command)).toEqual(["state prune", "apply"]);
  expect((await f.run("state prune --older-than 400d")).stdout).toMatch(/^There is no history from before/);
});

describe.each([
  ["on a server", undefined],
  ["in the embedded store", "embedded"],
])("%s", (_, database) => {
  test("it frees what nothing uses, and the keys that were secrets stay known", async () => {
    const f = await editedOnce(database);
    await f.expectSuccess("status --app com.example.gone");
    await f.expectSuccess(PRUNE_ALL);
    const state = await stateOf(f);
    expect(state.policies).toHaveLength(1);
    expect(JSON.stringify(state)).not.toContain("old -----BEGIN");
    expect((await f.json("history")).history).toEqual([]);
    expect(await f.plan()).toEqual([]);

    f.env.EMMCTL_DATABASE_URL = await newDatabase();
    await f.expectSuccess(`state import ${f.path("backup.json", JSON.stringify(state))}`);
    delete f.env.KEY;
    await f.tamper("ana", { do: "editConfig", package: CHAT, set: { key: "hunter2", banner: "plain" } });
    const { stdout } = await f.run("drift --reveal");
    expect([stdout.includes("plain"), stdout.includes("hunter2")]).toEqual([true, false]);
  });
});

test("a policy that was pruned can be applied again", async () => {
  const f = await editedOnce();
  await f.expectSuccess(PRUNE_ALL);
  f.declare(withConfig({ key: { $env: "KEY" }, ca: `old ${CERTIFICATE}` }, { "com.example.gone": {} }));
  expect((await f.applyAndExpectEmptyPlan()).writes).toEqual(["devices.update a1"]);
});

test("a device that only a token tells of is still known under its account", async () => {
  const f = await editedOnce();
  await f.expectSuccess("enroll ben --android-id b1");
  for (const _ of ["once", "again"]) await f.expectSuccess(PRUNE_ALL);
  expect((await f.json("show --android-id b1")).accounts).toMatchObject([{ name: "ben" }]);
});

test("it leaves other enterprises alone", async () => {
  const f = await editedOnce();
  const other = await editedOnce(f.env.EMMCTL_DATABASE_URL);
  const before = await stateOf(other);
  await f.expectSuccess(PRUNE_ALL);
  expect(await stateOf(other)).toEqual(before);
});

test.each([
  ["state prune --auto-approve", "required option '--older-than"],
  ["state prune --older-than 400", "a length such as"],
  [PRUNE_ALL, "has never seen"],
])("`%s` is refused", async (line, message) => {
  const f = await fleet();
  f.declare({ accounts: {} });
  expect(await f.expectRefusal(line)).toContain(message);
});
