import { describe, expect, test } from "vitest";
import { dumpTables, sql } from "../support/database.js";
import { CHROME } from "../support/fleet.js";
import { describeAnyStore } from "./any-store.js";
import { released, today } from "./commands.js";
import { RELEASES } from "./releases.js";
import { emptyFleet } from "./snapshots.js";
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

  test.each(["plan", "drift", "status", "explain", "show", "history", "state export", "doctor"])(
    "stays byte for byte as it was after `%s`",
    async (line) => {
      const f = await open(stages.applied);
      const before = await dumpTables(f.env.EMMCTL_DATABASE_URL);
      await today(f).expectSuccess(line);
      expect(await dumpTables(f.env.EMMCTL_DATABASE_URL)).toBe(before);
    },
  );
});

const LOCK = [{ key: "lock_screen", valueBool: true }];

test.each([
  ["Play's own JSON", { managedProperty: LOCK }, "play-json-repaired", LOCK],
  ["$json", { list: { $json: ["*"] } }, "value-forms-repaired", [{ key: "list", valueString: '["*"]' }]],
])(
  "%s, which release 0.1.0 sent as a bundle, is no drift and is mended by one apply",
  async (_, config, code, managedProperty) => {
    const f = await emptyFleet("postgres");
    const old = released(
      RELEASES.find(({ version }) => version === "0.1.0"),
      f,
    );
    f.declare({
      productSets: { pasted: { apps: { [CHROME]: { config } } } },
      accounts: { ana: { productSet: "pasted" } },
    });
    await old.expectSuccess("apply --auto-approve");
    f.act({ do: "enroll", user: f.users()[0].id, androidId: "a1" });
    await old.expectSuccess("apply --auto-approve");

    expect((await f.expectNoDrift()).changes).toEqual([]);
    const { changes, warnings } = await f.json("plan");
    expect(changes).toMatchObject([{ kind: "device", action: "update", account: "ana", androidId: "a1" }]);
    expect(warnings[0].code).toBe(code);
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: ["devices.update a1"] });
    expect(f.policy("a1").productPolicy[0].managedConfiguration).toEqual({ managedProperty });
  },
);
