// What the benchmark runs against: Postgres with fsync on, the sandbox in a second process, and a scratch folder.
import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import pg from "pg";
import { startPostgres } from "../scripts/postgres.mjs";
import { realAccounts, writeRealFleet } from "../test/support/real-till.mjs";
import { writeManifest } from "./manifest.mjs";
import { measure } from "./measure.mjs";

export const EXECUTABLE = fileURLToPath(new URL("../dist/cmd/emmctl.js", import.meta.url));
export const UNLIMITED_RATE = "--rate 1000000";

export async function startEnvironment() {
  const postgres = await startPostgres({ durable: true });
  const scratch = mkdtempSync(join(tmpdir(), "emmctl-bench-"));
  const sandbox = await startSandbox();
  const env = {
    PATH: process.env.PATH,
    EMMCTL_DATABASE_URL: postgres.url,
    EMMCTL_API_URL: sandbox.url,
    EMMCTL_ACCESS_TOKEN: "bench",
  };
  let count = 0;
  function newName(prefix) {
    count += 1;
    return `${prefix}${count}`;
  }
  const fleetOf = (accounts, write, form) =>
    new Fleet({ id: newName("LCbench"), accounts, write, form, scratch, env, sandbox });
  return {
    scratch,
    sandbox,
    newFleet: (size, form = {}) => fleetOf(smallAccounts(size), writeManifest, form),
    newRealFleet: (size, form = {}) => fleetOf(realAccounts(size), writeRealFleet, form),
    async newDatabase() {
      const name = newName("bench");
      await query(postgres.url, `create database ${name}`);
      return new URL(name, postgres.url).href;
    },
    async stop() {
      sandbox.stop();
      await postgres.stop();
      rmSync(scratch, { recursive: true });
    },
  };
}

/** Starts sandbox.mjs, and returns a function for each request that it takes. */
async function startSandbox() {
  const child = fork(fileURLToPath(new URL("sandbox.mjs", import.meta.url)));
  await once(child, "message");
  async function request(name, argument) {
    child.send([name, argument]);
    const [reply] = await once(child, "message");
    return reply;
  }
  return {
    url: await request("url"),
    setConditions: (conditions) => request("setConditions", conditions),
    enroll: (enterprise, devices) => request("enroll", { enterprise, devices }),
    act: (action) => request("act", action),
    takeTraffic: () => request("takeTraffic"),
    stop: () => child.disconnect(),
  };
}

function smallAccounts(size) {
  return Array.from({ length: size }, (_, index) => ({
    name: `user-${index}`,
    androidId: `3a${index.toString(16).padStart(14, "0")}`,
  }));
}

async function query(url, sql, params) {
  const client = new pg.Client(url);
  await client.connect();
  const { rows } = await client.query(sql, params);
  await client.end();
  return rows;
}

/** An enterprise in which each account declares one device. `write` makes its manifest, in the given `form`. */
class Fleet {
  constructor({ id, accounts, write, form, scratch, env, sandbox }) {
    this.write = write;
    this.id = id;
    this.form = form;
    this.env = env;
    this.sandbox = sandbox;
    this.file = join(scratch, `${id}.yaml`);
    this.accounts = accounts;
    this.writeManifest();
  }

  writeManifest(edits = {}) {
    this.write(this, { ...this.form, ...edits });
  }

  /** Runs a command line, and returns its time and memory. */
  measure(line, expect, { heapMegabytes = 1536, env } = {}) {
    const args = [`--max-old-space-size=${heapMegabytes}`, EXECUTABLE, ...line.split(" "), "-f", this.file];
    return measure(process.execPath, args, { env: { ...this.env, ...env }, expect });
  }

  /** Also returns the calls that the sandbox saw meanwhile, so nothing else may run at the same time. */
  async measureWithTraffic(line, expect) {
    await this.sandbox.takeTraffic();
    const cost = await this.measure(line, expect);
    const traffic = await this.sandbox.takeTraffic();
    return { ...cost, ...traffic };
  }

  /** Measures an apply that makes one change for each account. */
  apply(rateFlag = UNLIMITED_RATE) {
    const changes = this.accounts.length.toLocaleString("en-US");
    return this.measureWithTraffic(`apply --auto-approve ${rateFlag}`, new RegExp(`Applied: ${changes} changes done`));
  }

  /** By name. */
  async userIds() {
    const rows = await this.#query("select name, user_id from emmctl.mapping where enterprise = $1");
    return new Map(rows.map((row) => [row.name, row.user_id]));
  }

  /** The accounts must have been applied first. */
  async enrollDevices() {
    const userIds = await this.userIds();
    const devices = this.accounts.map(({ name, androidId }) => [userIds.get(name), androidId]);
    await this.sandbox.enroll(this.id, devices);
  }

  async countStoredPolicies() {
    return (await this.#query("select hash from emmctl.policies where enterprise = $1")).length;
  }

  #query(sql) {
    return query(this.env.EMMCTL_DATABASE_URL, sql, [this.id]);
  }
}
