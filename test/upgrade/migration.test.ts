// The migration from schema 1, which release 0.1.0 wrote, on a Postgres server that several roles share.

import { describe, expect, test } from "vitest";
import { MIGRATIONS } from "../../src/store/migrations.js";
import { dumpTables, sql, uniqueName } from "../support/database.js";
import { today } from "./commands.js";
import { FIRST_RELEASE, namesakes, pulled, renewals, revocations } from "./identity-stages.js";
import { copyWithEmptyStore } from "./snapshots.js";
import { EXPORT, open, SAVED_PLAN, stagesOf, withPasswords } from "./stages.js";

const LATEST = MIGRATIONS.length;
const { applied, saved, unfinished } = stagesOf(FIRST_RELEASE, "postgres");

const urlOf = (f) => f.env.EMMCTL_DATABASE_URL;
const migrate = (f) => today(f).expectJson("state migrate");
const versionOf = async (f) => (await sql(urlOf(f), "select max(version) from emmctl.migrations"))[0].max;

/** Makes a role, and runs the statements with its name in place of ROLE. */
async function newRole(f, ...statements) {
  const name = uniqueName("role");
  const all = ["create role ROLE login password 'p'", "grant usage on schema emmctl to ROLE", ...statements];
  await sql(urlOf(f), all.join(";").replaceAll("ROLE", name));
  const url = urlOf(f).replace(/\/\/.*@/, `//${name}:p@`);
  return { name, url, env: { EMMCTL_DATABASE_URL: url } };
}

const READ_ALL = "grant select on all tables in schema emmctl to ROLE";
const WRITE_ALL = "grant select, insert, update, delete on all tables in schema emmctl to ROLE";

async function tablesOf(f) {
  return sql(urlOf(f), "select tablename as name, tableowner as owner from pg_tables where schemaname = 'emmctl'");
}

/** What every command that only reads prints, and its exit code. */
async function readings(f, env = {}) {
  const lines = [
    "plan",
    "plan --refresh none",
    "plan --refresh changed",
    `plan --out ${f.path("today.plan")}`,
    "drift",
    "show",
    "show --android-id a1",
    "history --limit 1000",
    "history new-name",
    "doctor",
  ];
  const results = {};
  for (const line of [...lines.map((each) => `${each} --format json`), "state export"]) {
    const { code, stdout } = await f.run(line, { env });
    results[line] = { code, answer: stdout && JSON.parse(stdout) };
  }
  return results;
}

describe.each([
  ["every kind of row", applied],
  ["unfinished work", unfinished],
  ["revocations", revocations],
  ["renewals", renewals],
  ["two holders of one first name", namesakes],
  ["a pulled roster", pulled],
])("a store with %s", (_, stage) => {
  test("is not touched by the commands that read", async () => {
    const f = await open(stage);
    const before = await dumpTables(urlOf(f));
    await readings(f);
    await f.run("roster pull");
    expect(await dumpTables(urlOf(f))).toBe(before);
  });

  test("answers a read-only role alike before the migration and after", async () => {
    const f = await open(stage);
    const { env } = await newRole(f, READ_ALL);
    const before = await readings(f, env);
    expect(before["plan --format json"].code).toBe(0);
    await migrate(f);
    expect(await readings(f, env)).toEqual(before);
  });

  test("holds the same after a migration as after the import of its export", async () => {
    const migrated = await open(stage);
    await migrate(migrated);
    const imported = await copyWithEmptyStore((await stage()).snapshot, "postgres");
    await today(imported).expectSuccess(`state import ${imported.path(EXPORT)}`);
    const exportOf = async (f) => JSON.parse(await today(f).expectSuccess("state export"));
    expect(await exportOf(imported)).toEqual(await exportOf(migrated));
  });
});

describe("the schema becomes the latest", () => {
  test("by state migrate, once", async () => {
    const f = await open(applied);
    expect(await migrate(f)).toMatchObject({ from: 1, to: LATEST });
    expect(await migrate(f)).toMatchObject({ from: LATEST, to: LATEST });
  });

  test.each([
    "apply --auto-approve",
    "enroll spare",
    "revoke spare --auto-approve",
    "revoke --android-id b1 --only --auto-approve",
    "forget spare",
  ])("by `%s`", async (line) => {
    const f = await open(applied);
    await today(f).expectSuccess(line);
    expect(await versionOf(f)).toBe(LATEST);
  });

  test("by import", async () => {
    const f = await open(applied);
    await today(f).expectSuccess(`import found --user-id ${f.addUser("asset#3")}`);
    expect(await versionOf(f)).toBe(LATEST);
  });

  test("once, when several commands start together", async () => {
    const f = await open(applied);
    const results = await Promise.all(["state migrate", "enroll spare", "plan", "show"].map((line) => f.run(line)));
    expect(results.map(({ code }) => code)).toEqual([0, 0, 0, 0]);
    expect(await versionOf(f)).toBe(LATEST);
  });

  test("with every table that it had, and the same mapping view", async () => {
    const f = await open(unfinished);
    const mapping = () => sql(urlOf(f), "select * from emmctl.mapping order by user_id");
    const before = { tables: await tablesOf(f), mapping: await mapping() };
    await migrate(f);
    expect(await tablesOf(f)).toEqual(expect.arrayContaining(before.tables));
    expect(await mapping()).toEqual(before.mapping);
  });

  test("for every enterprise in the database", async () => {
    const f = await open(revocations);
    const other = await copyWithEmptyStore((await renewals()).snapshot, "postgres");
    other.env.EMMCTL_DATABASE_URL = urlOf(f);
    const before = await f.accounts();
    await today(other).expectSuccess(`state import ${other.path(EXPORT)}`);
    expect(await versionOf(f)).toBe(LATEST);
    expect(await f.accounts()).toEqual(before);
  });
});

describe("a saved plan applies after the migration", () => {
  test("when the release saved it", async () => {
    const f = await open(saved);
    await migrate(f);
    await today(f).expectSuccess(withPasswords(f, `apply ${f.path(SAVED_PLAN)}`));
    expect(await f.plan()).toEqual([]);
  });

  test("when today's code saved it before the migration", async () => {
    const f = await open(saved);
    await today(f).expectSuccess(`plan --out ${f.path("today.plan")}`);
    await migrate(f);
    await today(f).expectSuccess(`apply ${f.path("today.plan")}`);
    expect(await f.plan()).toEqual([]);
  });
});

describe("grants", () => {
  /** For each table and view, the role's privileges. */
  async function privilegesOf(f, { name }) {
    const rows = await sql(
      urlOf(f),
      `select table_name, string_agg(privilege_type, ' ' order by privilege_type) as privileges
       from information_schema.table_privileges where table_schema = 'emmctl' and grantee = $1 group by 1`,
      [name],
    );
    return Object.fromEntries(rows.map((row) => [row.table_name, row.privileges]));
  }

  test.each([
    [READ_ALL, "SELECT"],
    [WRITE_ALL, "DELETE INSERT SELECT UPDATE"],
  ])("`%s` reaches the new tables", async (grant, privileges) => {
    const f = await open(applied);
    const role = await newRole(f, grant, "revoke all on emmctl.mapping from ROLE");
    await migrate(f);
    const expected = Object.fromEntries((await tablesOf(f)).map(({ name }) => [name, privileges]));
    expect(await privilegesOf(f, role)).toEqual(expected);
  });

  test("a role that may read only the view keeps that, and gains nothing", async () => {
    const f = await open(applied);
    const role = await newRole(f, "grant select on emmctl.mapping to ROLE");
    await migrate(f);
    expect(await privilegesOf(f, role)).toEqual({ mapping: "SELECT" });
    expect(await sql(role.url, "select name from emmctl.mapping")).not.toEqual([]);
  });

  test("a view of the customer's own on the mapping goes on working", async () => {
    const f = await open(applied);
    await sql(urlOf(f), "create view public.theirs as select name from emmctl.mapping");
    await migrate(f);
    expect(await sql(urlOf(f), "select name from public.theirs")).not.toEqual([]);
  });

  test("new tables belong to the owner of the old ones, though an administrator migrates", async () => {
    const f = await open(applied);
    const handOvers = (await tablesOf(f)).map(({ name }) => `alter table emmctl.${name} owner to ROLE`);
    const { name, env } = await newRole(f, "alter schema emmctl owner to ROLE", ...handOvers);
    await migrate(f);
    expect(new Set((await tablesOf(f)).map(({ owner }) => owner))).toEqual(new Set([name]));
    await f.expectSuccess("apply --auto-approve", { env });
  });

  describe("a role that may write but not alter the schema", () => {
    const WRITES = ["enroll spare", "revoke --android-id b1 --only --auto-approve", "apply --auto-approve"];

    test.each(["state migrate", ...WRITES])("is told by `%s` who has to migrate", async (line) => {
      const f = await open(applied);
      const { env } = await newRole(f, WRITE_ALL);
      const before = await dumpTables(urlOf(f));
      expect(await f.expectRefusal(line, { env })).toMatch(/state migrate[\s\S]*own|own[\s\S]*state migrate/);
      expect(await dumpTables(urlOf(f))).toBe(before);
    });

    test("works once the owner has migrated", async () => {
      const f = await open(applied);
      const { env } = await newRole(f, WRITE_ALL);
      await migrate(f);
      for (const line of WRITES) await f.expectSuccess(line, { env });
    });
  });
});
