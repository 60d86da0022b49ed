import { describe, expect, onTestFinished, test } from "vitest";
import { startPostgres } from "../../scripts/postgres.mjs";
import { MIGRATIONS } from "../../src/store/migrations.js";
import { dumpTables, newDatabase, sql } from "../support/database.js";
import { EXIT } from "../support/exit-codes.js";
import { fleet, manyAccounts } from "../support/fleet.js";
import { behindPooler } from "../support/in-between.js";
import { findProgram, until } from "../support/programs.js";

/** Runs `work` while an apply holds the lock, waiting at its prompt. */
async function whileApplying(f, work) {
  let failure;
  const answer = async () => {
    await work().catch((error) => {
      failure = error;
    });
    return failure ? "no" : "yes";
  };
  const result = await f.run("apply", { answer });
  if (failure) throw failure;
  return result;
}

describe("while an apply holds the lock", () => {
  async function withBenToCreate() {
    const f = await fleet();
    await f.givenApplied({ accounts: { ana: {} } });
    f.declare({ accounts: { ana: {}, ben: {} } });
    return f;
  }

  test("a second apply is refused, with who holds it", async () => {
    const f = await withBenToCreate();
    const first = await whileApplying(f, async () => {
      expect(await f.expectRefusal("apply --auto-approve")).toMatch(
        /is locked by tester \(process \d+\) since \d{4}-\d\d-\d\dT.*--lock-timeout/,
      );
    });
    expect(first.code).toBe(EXIT.success);
  });

  test("readers, enrolments and revocations go on", async () => {
    const f = await withBenToCreate();
    const first = await whileApplying(f, async () => {
      await f.expectNoDrift();
      for (const line of [
        "plan",
        "show",
        "doctor",
        "enroll ana",
        "enroll zoe --create --product-set base",
        "revoke ana --auto-approve",
      ])
        await f.expectSuccess(line);
    });
    expect(first.code).toBe(EXIT.success);
    expect(f.users()).toHaveLength(3);
  });

  test("an apply with --lock-timeout waits its turn", async () => {
    const f = await withBenToCreate();
    let waiting;
    const first = await whileApplying(f, async () => {
      waiting = f.launch("apply --auto-approve --lock-timeout 100");
      await until(() => waiting.output.stderr.includes("Waiting for up to 100 s"));
    });
    expect(first.code).toBe(EXIT.success);
    expect(await waiting.ended).toMatchObject({ code: EXIT.success, stdout: expect.stringContaining("No changes.") });
    expect(f.users()).toHaveLength(2);
  });

  test("another enterprise is applied", async () => {
    const [f, other] = [await withBenToCreate(), await fleet()];
    other.declare({ accounts: { ana: {} } });
    const first = await whileApplying(f, () => other.applyAndExpectEmptyPlan());
    expect(first.code).toBe(EXIT.success);
  });
});

test("twenty first runs on an empty database migrate it once", async () => {
  const database = await newDatabase();
  const fleets = await Promise.all(Array.from({ length: 20 }, () => fleet({ database })));
  for (const f of fleets) f.declare({ accounts: { ana: {} } });
  const results = await Promise.all(fleets.map((f) => f.run("apply --auto-approve")));
  expect(results.map(({ code, stderr }) => `${code}${stderr}`)).toEqual(Array(20).fill("0"));
  expect(await sql(database, "select version from emmctl.migrations order by 1")).toEqual(
    MIGRATIONS.map((_, index) => ({ version: index + 1 })),
  );
});

test("enrolments and an apply that race for one new account make one account", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ben: {} } });
  f.sandbox.conditions.latencyMs = 30;
  for (const number of [1, 2, 3]) {
    f.declare({ accounts: { ben: {}, ...manyAccounts(number) } });
    const [, ...enrolments] = await Promise.all([
      f.expectSuccess("apply --auto-approve"),
      ...[1, 2, 3, 4].map(() => f.json(`enroll u${number}`)),
    ]);
    expect(new Set(enrolments.map((result) => result.userId))).toEqual(new Set([await f.userId(`u${number}`)]));
  }
  expect(f.users()).toHaveLength(4);
});

test("renewals that race with each other and with an apply make one new account, and lose none", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ana: { productSet: "base" }, ben: {} } }, { ana: "a1" });
  await f.tamper("ana", { do: "refuseTokens" });
  f.declare({ accounts: { ana: { productSet: "lean", protect: true }, ben: {} } });
  f.sandbox.conditions.latencyMs = 30;
  const [, one, two] = await Promise.all([
    f.run("apply --auto-approve"),
    f.json("enroll ana --renew"),
    f.json("enroll ana --renew"),
  ]);
  expect(two.userId).toBe(one.userId);
  expect(await f.userId("ana")).toBe(one.userId);
  expect((await f.accounts()).map((account) => account.userId).sort()).toEqual(f.users().map((user) => user.id));
});

async function expectStopsAndRecovers(f, breakStore) {
  f.declare({ accounts: manyAccounts(200) });
  const running = f.launch("apply --auto-approve", {}, 20);
  await until(() => f.users().length >= 5);
  await breakStore();
  const atBreak = f.users().length;
  const { code, stdout } = await running.ended;
  expect(code).toBe(EXIT.failure);
  expect(stdout).toMatch(/Stopped: The (database connection that holds the lock dropped|store .* failed)/);
  expect(f.users().length - atBreak).toBeLessThan(10);
  await f.applyAndExpectEmptyPlan();
  expect(f.users()).toHaveLength(200);
  expect(await f.accounts()).toHaveLength(200);
}

const KILL_LOCK =
  "select pg_terminate_backend(pid) from pg_locks where locktype = 'advisory' and database = (select oid from pg_database where datname = current_database())";

test("when the lock's connection drops, writing stops and the run exits 1", async () => {
  const database = await newDatabase();
  await expectStopsAndRecovers(await fleet({ database }), () => sql(database, KILL_LOCK));
});

test("when Postgres restarts, writing stops and the run exits 1", async () => {
  const server = await startPostgres();
  onTestFinished(server.stop);
  await expectStopsAndRecovers(await fleet({ database: server.url }), server.restart);
});

test("a store that a newer emmctl wrote is refused, untouched", async () => {
  const database = await newDatabase();
  const f = await fleet({ database });
  await f.givenApplied({ accounts: { ana: {} } });
  await sql(database, "insert into emmctl.migrations values (99)");
  const before = await dumpTables(database);
  for (const line of [
    "plan",
    "apply --auto-approve",
    "drift",
    "show",
    "enroll ana",
    "forget ana",
    "state migrate",
    "state export",
  ]) {
    expect(await f.expectRefusal(line)).toContain("written by a newer emmctl");
  }
  expect(await dumpTables(database)).toBe(before);
});

describe.runIf(findProgram("pgbouncer"))("behind pgbouncer", () => {
  async function pooled(mode, size) {
    const direct = await newDatabase();
    const f = await fleet({ database: await behindPooler(direct, mode, size) });
    f.declare({ accounts: { ana: {} } });
    return { f, direct };
  }

  test("in transaction mode the lock keeps out pooled and direct runs alike, and is let go", async () => {
    const { f, direct } = await pooled("transaction", 3);
    const { code } = await whileApplying(f, async () => {
      for (const env of [{}, {}, {}, { EMMCTL_DATABASE_URL: direct }])
        expect(await f.expectRefusal("apply --auto-approve", { env })).toContain("is locked by");
    });
    expect(code).toBe(EXIT.success);
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
    expect(await sql(direct, KILL_LOCK)).toEqual([]);
  });

  test("in transaction mode, the loss of the lock stops the writing", async () => {
    const { f, direct } = await pooled("transaction", 3);
    await expectStopsAndRecovers(f, () => sql(direct, KILL_LOCK));
  });

  test.each([
    ["transaction", 1, "has no second connection to give"],
    ["statement", 3, "statement pooling"],
  ])("in %s mode with a pool of %i it refuses, and says why", async (mode, size, reason) => {
    expect(await (await pooled(mode, size)).f.expectRefusal("apply --auto-approve")).toContain(reason);
  });
});
