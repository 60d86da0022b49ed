import { execFileSync } from "node:child_process";
import {
  chmodSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { IS_ROOT } from "../../scripts/postgres.mjs";
import { openEmbedded } from "../../src/store/embedded.js";
import { startEngine } from "../../src/store/embedded-engine.js";
import { hasEmbeddedStore } from "../../src/store/embedded-folder.js";
import { makeStateFolder } from "../../src/util/files.js";
import { ROOT, scratch } from "../support/cli.js";
import { canMountDisk, mountDisk } from "../support/disk.js";
import { EXIT } from "../support/exit-codes.js";
import { fleet, manyAccounts } from "../support/fleet.js";

async function fleetIn(stateFolder) {
  const f = await fleet({ database: "embedded" });
  f.env.EMMCTL_STATE_DIR = stateFolder;
  f.declare({ accounts: { ana: {} } });
  return f;
}

describe("a store that cannot be read is not taken for an empty one", () => {
  test.each([
    ["a file in the folder's place", (store) => writeFileSync(store, ""), /cannot read .*not a folder/],
    ["a loop of links", (store) => symlinkSync(store, store), /cannot read .*loop/],
    ["a link to nowhere", (store) => symlinkSync(`${store}.gone`, store), /cannot read .*no such file/],
  ])("%s", async (_, damage, message) => {
    const state = scratch();
    damage(join(state, "store"));
    const f = await fleetIn(state);
    for (const line of ["plan", "show", "state export"]) expect(await f.expectRefusal(line)).toMatch(message);
  });

  test("one that has lost PG_VERSION is not written over", async () => {
    const state = scratch({ "store/data/base/1": "rows" });
    const f = await fleetIn(state);
    expect(await f.expectRefusal("apply --auto-approve")).toMatch(/is damaged: .*PG_VERSION is missing/);
    expect(readdirSync(join(state, "store/data"))).toEqual(["base"]);
  });

  test.each([".", "store", "store/data", "store/data/PG_VERSION"])("no permission on %s", (path) => {
    const state = scratch({ "store/data/PG_VERSION": "18" });
    chmodSync(state, 0o755);
    chmodSync(join(state, path), 0);
    // Root may read anything.
    if (IS_ROOT) process.seteuid("nobody");
    try {
      expect(() => hasEmbeddedStore(join(state, "store"))).toThrow(/cannot read .*permission denied/);
    } finally {
      if (IS_ROOT) process.seteuid(0);
      chmodSync(join(state, path), 0o700);
    }
  });
});

test("a new store, which is copied from the build's, equals one that PGlite makes here", async () => {
  const [copied, made] = [scratch(), scratch()];
  await (await openEmbedded(copied, "a test", {})).close();
  await (await startEngine(join(made, "data"))).close();
  const describeStore = async (folder) => {
    const files = readdirSync(join(folder, "data"), { recursive: true }).sort();
    const database = await openEmbedded(folder, "a test", {});
    const settings = await database.query("select name, setting from pg_settings order by name");
    const databases = await database.query("select to_jsonb(d) from pg_database d order by datname");
    const roles = await database.query("select * from pg_authid order by rolname");
    await database.close();
    return { files, settings, databases, roles };
  };
  const store = await describeStore(copied);
  expect(store).toEqual(await describeStore(made));
  expect(store.settings).toContainEqual({ name: "TimeZone", setting: "UTC" });
});

test("two new stores draw different random numbers", async () => {
  const draw = async () => {
    const database = await openEmbedded(scratch(), "a test", {});
    return (await database.query("select random(), gen_random_uuid() as id").finally(() => database.close()))[0];
  };
  const [first, second] = [await draw(), await draw()];
  expect(first.random).not.toBe(second.random);
  expect(first.id).not.toBe(second.id);
});

test("what a killed process left of a new store is replaced", async () => {
  const folder = scratch();
  mkdirSync(join(folder, "data.new"));
  writeFileSync(join(folder, "data.new/PG_VERSION"), "");
  await (await openEmbedded(folder, "a test", {})).close();
  expect(readdirSync(folder).sort()).toEqual(["data", "lock"]);
});

describe.runIf(canMountDisk())("on a full disk", () => {
  const DISK_FULL = /The disk that holds .* is full/;
  let seed;
  beforeAll(async () => {
    seed = mkdtempSync(join(tmpdir(), "emmctl-test-"));
    await (await openEmbedded(seed, "a test", {})).close();
  });
  afterAll(() => rmSync(seed, { recursive: true }));

  function newDisk({ withStore }) {
    const disk = mountDisk(100);
    onTestFinished(disk.unmount);
    const store = join(disk.folder, "store");
    if (withStore) cpSync(seed, store, { recursive: true });
    return { ...disk, store };
  }

  test("a folder that cannot even be made says so, and ignores itself in git once it can", async () => {
    const disk = newDisk({ withStore: false });
    disk.fill();
    expect(() => makeStateFolder(disk.store)).toThrow("the disk is full");
    disk.makeRoom();
    makeStateFolder(disk.store);
    expect(readFileSync(join(disk.store, ".gitignore"), "utf8")).toBe("*\n");
  });

  test("a new store is not left half made", async () => {
    const disk = newDisk({ withStore: false });
    disk.fill(5000);
    expect(await (await fleetIn(disk.folder)).expectRefusal("apply --auto-approve")).toMatch(DISK_FULL);
    expect(readdirSync(disk.store).sort()).toEqual([".gitignore", "lock"]);
  });

  test("a store that cannot be opened is not called damaged, and opens once there is room", async () => {
    const disk = newDisk({ withStore: true });
    const f = await fleetIn(disk.folder);
    // First there is no room for our lock's file, and then none for Postgres's.
    rmSync(join(disk.store, "lock/holder"));
    rmSync(join(disk.store, "data/postmaster.pid"), { force: true });
    for (const kilobytesLeft of [0, 4]) {
      disk.fill(kilobytesLeft);
      expect(await f.expectRefusal("plan")).toMatch(DISK_FULL);
    }
    disk.makeRoom();
    expect(await f.plan()).toEqual(["account create ana manifest"]);
  });

  test("an apply stops, and the next one finishes its work", async () => {
    const disk = newDisk({ withStore: true });
    const f = await fleetIn(disk.folder);
    f.declare({ accounts: manyAccounts(300) });
    f.intercept(() => {
      if (f.users().length === 20) disk.fill();
    });
    const { code, stdout } = await f.launch("apply --auto-approve", {}, 200).ended;
    expect({ code, stdout }).toEqual({ code: EXIT.failure, stdout: expect.stringMatching(DISK_FULL) });
    f.intercept(undefined);
    disk.makeRoom();
    await f.expectSuccess("apply --auto-approve");
    expect(f.users()).toHaveLength(300);
    expect(await f.accounts()).toHaveLength(300);
  });

  test("Postgres's own death, when its log cannot grow, ends the run and loses no commit", async () => {
    const disk = newDisk({ withStore: true });
    // In a process of its own, which can be killed if it loops.
    const script = `
      const { openEmbedded } = await import(process.argv[1]);
      const database = await openEmbedded(process.argv[2], "a test", {});
      await database.query("create table counted (n integer)");
      const grow = "insert into counted select 1 from pg_logical_emit_message(true, 'a', repeat('x', 1000000))";
      for (let commits = 0; ; commits++) {
        const error = await database.transaction("write", (queries) => queries.query(grow)).then(() => {}, (e) => e);
        if (!error) continue;
        const next = await database.query("select 1").catch((e) => e);
        await database.close();
        console.log(JSON.stringify({ commits, messages: [error.message, next.message] }));
        break;
      }`;
    disk.fill(2000);
    const args = ["--input-type=module", "-e", script, join(ROOT, "build/src/store/embedded.js"), disk.store];
    const output = execFileSync(process.execPath, args, { timeout: 60_000, killSignal: "SIGKILL" });
    const { commits, messages } = JSON.parse(output);
    expect(messages).toEqual([expect.stringMatching(DISK_FULL), expect.stringMatching(DISK_FULL)]);
    expect(commits).toBeGreaterThan(0);
    disk.makeRoom();
    const database = await openEmbedded(disk.store, "a test", {});
    expect(await database.query("select n from counted").finally(() => database.close())).toHaveLength(commits);
  });
});
