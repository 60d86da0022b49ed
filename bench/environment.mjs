// What the benchmark runs against: Postgres with fsync on, the sandbox in a second process, and a scratch folder.
import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import pg from "pg";
import { startPostgres } from "../scripts/postgres.mjs";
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
  let fleetCount = 0;
  return {
    scratch,
    sandbox,
    newFleet(size, form = {}) {
      fleetCount += 1;
      return new Fleet({ id: `LCbench${fleetCount}`, size, form, scratch, env, sandbox });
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

/** An enterprise in which each account declares one device. `form` is that of `writeManifest` in manifest.mjs. */
class Fleet {
  constructor({ id, size, form, scratch, env, sandbox }) {
    this.id = id;
    this.form = form;
    this.env = env;
    this.sandbox = sandbox;
    this.file = join(scratch, `${id}.yaml`);
    this.accounts = Array.from({ length: size }, (_, index) => ({
      name: `user-${index}`,
      androidId: `3a${index.toString(16).padStart(14, "0")}`,
    }));
    this.writeManifest();
  }

  writeManifest(edits = {}) {
    writeManifest(this, { ...this.form, ...edits });
  }

  /** Runs a command line, and returns its time and memory. */
  measure(line, expect) {
    const args = ["--max-old-space-size=1536", EXECUTABLE, ...line.split(" "), "-f", this.file];
    return measure(process.execPath, args, { env: this.env, expect });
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

  /** The accounts must have been applied first. */
  async enrollDevices() {
    const rows = await this.#query("select name, user_id from emmctl.mapping where enterprise = $1");
    const userIds = new Map(rows.map((row) => [row.name, row.user_id]));
    const devices = this.accounts.map(({ name, androidId }) => [userIds.get(name), androidId]);
    await this.sandbox.enroll(this.id, devices);
  }

  async countStoredPolicies() {
    return (await this.#query("select hash from emmctl.policies where enterprise = $1")).length;
  }

  async #query(sql) {
    const client = new pg.Client(this.env.EMMCTL_DATABASE_URL);
    await client.connect();
    const { rows } = await client.query(sql, [this.id]);
    await client.end();
    return rows;
  }
}
