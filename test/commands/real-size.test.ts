// Tills of real size, but fewer of them. bench/real-size.mjs has the ten thousand.
import { readFileSync, statSync } from "node:fs";
import { expect, test } from "vitest";
import { newDatabase, sql } from "../support/database.js";
import { fleet } from "../support/fleet.js";
import {
  extraAppOf,
  MAKER,
  overlappingAssignments,
  realAccounts,
  TILL_APP,
  writeRealFleet,
} from "../support/real-till.mjs";

const SIZE = 120;
const WHOLE_POLICY_BYTES = 42_000;
const occurrences = (text, part) => text.split(part).length - 1;
/** One of the maker's settings, as text shows it. */
const A_SETTING = "config.power.profiles[2].power2Option1: 10";

async function realFleet(form, size = SIZE) {
  const f = await fleet({ database: await newDatabase() });
  const accounts = realAccounts(size);
  const declare = (edits = {}) => writeRealFleet({ id: f.id, file: f.file, accounts }, { ...form, ...edits });
  const textOf = async (line) => (await f.run(line)).stdout;
  async function enrol() {
    await f.expectSuccess("apply --auto-approve");
    const userIds = new Map((await f.accounts()).map(({ name, userId }) => [name, userId]));
    for (const { name, androidId } of accounts) f.act({ do: "enroll", user: userIds.get(name), androidId });
  }
  declare();
  return { f, declare, textOf, enrol };
}

async function bytesInStore(f) {
  const sum = (column, table) => `(select coalesce(sum(length(${column})), 0) from emmctl.${table})`;
  const query = `select ${sum("detail", "changes")} + ${sum("body", "policies")} + ${sum("body", "parts")} as bytes`;
  return Number((await sql(f.env.EMMCTL_DATABASE_URL, query))[0].bytes);
}

test.each([
  ["add an app", {}, extraAppOf(29)],
  ["merge a setting into the largest app", { merges: true }, "config.trial29: true"],
])("with thirty assignments that each %s, all that is the same is shown once and held once", async (_, kind, last) => {
  const { f, textOf, enrol } = await realFleet(overlappingAssignments(30, kind));
  async function expectEachLayerOnce(line) {
    const text = await textOf(line);
    expect([occurrences(text, A_SETTING), occurrences(text, last)], line).toEqual([1, 1]);
    expect(text.split("\n").length).toBeLessThan(1200);
  }
  await expectEachLayerOnce("plan");
  await expectEachLayerOnce("explain");
  expect(occurrences(await textOf(`explain --app ${MAKER}`), A_SETTING)).toBe(1);
  await enrol();
  await expectEachLayerOnce("plan");

  const [planFile, exportFile] = [f.path("fleet.plan"), f.path("backup.json")];
  const plan = await f.json(`plan --out ${planFile}`);
  expect(await f.json(`show --plan ${planFile}`)).toEqual(plan);
  await f.expectSuccess(`apply ${planFile}`);
  expect(JSON.stringify(f.policy("3a00000000000007")).length).toBeGreaterThan(WHOLE_POLICY_BYTES * 0.9);
  await f.expectNoDrift();
  await f.expectSuccess(`state export --out ${exportFile}`);
  const sizes = [statSync(planFile).size, statSync(exportFile).size, await bytesInStore(f)];
  expect(Math.max(...sizes)).toBeLessThan((SIZE * WHOLE_POLICY_BYTES) / 3);

  f.env.EMMCTL_DATABASE_URL = await newDatabase();
  await f.expectSuccess(`state import ${exportFile}`);
  expect(await textOf("state export")).toBe(readFileSync(exportFile, "utf8"));
  const { history } = await f.json(`history --limit ${SIZE}`);
  const fieldsByAccount = (changes) => Object.fromEntries(changes.map(({ account, fields }) => [account, fields]));
  expect(JSON.stringify(plan.changes.map(({ account }) => fieldsByAccount(history)[account]))).toBe(
    JSON.stringify(plan.changes.map(({ fields }) => fields)),
  );
  expect(await f.plan()).toEqual([]);
});

test("each till gets its own value, and an edit at Google deep inside one is found", async () => {
  const { f, declare, textOf, enrol } = await realFleet({}, 60);
  await enrol();
  await f.applyAndExpectEmptyPlan();
  declare({ firstLane: 101 });
  expect((await textOf("plan")).match(/^~.*/gm)).toEqual(["~ update 60 devices, product set till"]);
  await f.applyAndExpectEmptyPlan();
  const labels = realAccounts(60).map(({ androidId }) => /till-\d+/.exec(JSON.stringify(f.policy(androidId)))[0]);
  expect(labels).toEqual(realAccounts(60).map((_, n) => `till-${101 + n}`));

  const { androidId } = realAccounts(60)[41];
  const edited = JSON.stringify(f.policy(androidId)).replace(
    '"power2Option1","valueInteger":10',
    '"power2Option1","valueInteger":11',
  );
  f.setPolicy(androidId, JSON.parse(edited));
  expect((await f.expectDrift()).changes).toMatchObject([
    {
      account: "till-41",
      fields: [{ path: ["apps", MAKER, "config", "power", "profiles", "[2]", "power2Option1"], after: 10 }],
    },
  ]);
});

test("a run does not read a policy that is no longer in use", async () => {
  const { f, declare, enrol } = await realFleet({ config: { server: "old" } }, 2);
  await enrol();
  await f.applyAndExpectEmptyPlan();
  declare({ config: { server: "new" } });
  await f.applyAndExpectEmptyPlan();
  const unused =
    "update emmctl.policies set body = 'no JSON' where hash not in (select policy_hash from emmctl.devices) returning 1";
  expect(await sql(f.env.EMMCTL_DATABASE_URL, unused)).toHaveLength(2);
  for (const line of ["plan --reveal", "drift --reveal", `status --app ${TILL_APP}`, "apply --auto-approve"])
    await f.expectSuccess(line);
});

test("a plan file or an export with a changed part is refused", async () => {
  const { f, textOf } = await realFleet({}, 2);
  await f.expectSuccess(`plan --out ${f.path("fleet.plan")}`);
  const harmed = (text) => text.replace("com.example.app07", "com.example.evil7");
  const planFile = f.path("fleet.plan", harmed(readFileSync(f.path("fleet.plan"), "utf8")));
  expect(await f.expectRefusal(`apply ${planFile}`)).toContain("it has been changed since it was written");

  await f.expectSuccess("apply --auto-approve");
  const exportFile = f.path("backup.json", harmed(await textOf("state export")));
  f.env.EMMCTL_DATABASE_URL = await newDatabase();
  expect(await f.expectRefusal(`state import ${exportFile}`)).toContain("it is damaged at parts");
  expect(await f.expectRefusal("state export")).toContain("has never seen");
});
