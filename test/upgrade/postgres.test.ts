import { describe, expect, test } from "vitest";
import { dumpTables, sql } from "../support/database.js";
import { describeAnyStore } from "./any-store.js";
import { today } from "./commands.js";
import { RELEASES } from "./releases.js";
import { open, stagesOf } from "./stages.js";

describe.each(RELEASES)("the Postgres store of release $version", (release) => {
  const stages = stagesOf(release, "postgres");
  describeAnyStore(stages);

  test("holds a row in every table", async () => {
    const url = (await open(stages.applied)).env.EMMCTL_DATABASE_URL;
    const tables = await sql(url, "select tablename from pg_tables where schemaname = 'emmctl'");
    expect(tables).not.toEqual([]);
    for (const { tablename } of tables) {
      expect(await sql(url, `select 1 from emmctl.${tablename} limit 1`), tablename).toHaveLength(1);
    }
  });

  test.each(["plan", "drift", "show", "history", "state export", "doctor"])(
    "stays byte for byte as it was after `%s`",
    async (line) => {
      const f = await open(stages.applied);
      const before = await dumpTables(f.env.EMMCTL_DATABASE_URL);
      await today(f).expectSuccess(line);
      expect(await dumpTables(f.env.EMMCTL_DATABASE_URL)).toBe(before);
    },
  );
});
