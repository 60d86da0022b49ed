import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { readManifest } from "../../src/manifest/load.js";
import { apply } from "../../src/operations/apply.js";
import { plan } from "../../src/operations/plan.js";
import { Session } from "../../src/operations/session/session.js";
import { readSettings } from "../../src/operations/session/settings.js";
import { act } from "../../src/sandbox/actions.js";
import { Sandbox } from "../../src/sandbox/server.js";
import { Postgres } from "../../src/store/postgres.js";
import { seededRandom } from "../../src/util/random.js";
import { scratch } from "./cli.js";
import { CrashPoint } from "./crash-point.js";
import { newPooledDatabase } from "./database.js";
import { SALT } from "./fleet.js";
import { RECORD_MAPS } from "./record-maps.js";

export const ENTERPRISE = "LCsim";
/** A sample takes one seed, and never stops at a read: that leaves the same state as stopping at the write before it. */
export const IS_SAMPLE = process.env.EMMCTL_SCHEDULES === undefined;
export const SCHEDULES = Number(process.env.EMMCTL_SCHEDULES ?? 1);
const ALLOW_REMOVALS = { allowRemovals: 99 };
const MAPS = [...RECORD_MAPS, "reports"];

const SWITCH_CHOICES = [
  ["listCarriesPolicy", "no"],
  ["getCarriesDisplayName", "no"],
  ["policyReadBack", "defaultsAdded"],
  ["listMiss", "notFound"],
  ["listCarriesReport", "no"],
];

/** Neighbouring seeds are spread first, since they would otherwise begin alike. */
export const randomFor = (seed) => seededRandom(Math.imul(seed + 1, 2_654_435_761));

/** A store and a sandbox that can be put back as they were, and an apply that stops as the death of its process would. */
export class CrashRig {
  sandbox = new Sandbox();
  world = this.sandbox.world;
  folder = scratch();

  async open() {
    await this.sandbox.listen();
    this.url = await newPooledDatabase();
    const env = {
      EMMCTL_DATABASE_URL: this.url,
      EMMCTL_API_URL: this.sandbox.url,
      EMMCTL_ACCESS_TOKEN: "t",
      EMMCTL_TIME_SCALE: "0.0001",
      EMMCTL_ACTOR: "t",
    };
    this.session = new Session(readSettings(ENTERPRISE, this.folder, { env, rate: 100_000 }));
    this.store = await this.session.store("write");
    await this.store.migrate();
    this.database = new Postgres(this.url);
    return this;
  }

  async close() {
    await this.session.close();
    await this.database.close();
    await this.sandbox.close();
  }

  /** Starts again from nothing, under random switches. */
  async reset(random) {
    this.random = random;
    await this.restore({ recordMaps: MAPS.map(() => []) });
    for (const [name, setting] of SWITCH_CHOICES) {
      if (random() < 0.3) act(this.world, { do: "setSwitch", name, setting });
    }
  }

  async snapshot() {
    let dump;
    await this.store.dump(async (paged) => {
      dump = { ...paged };
      for (const table of ["policies", "runs", "changes", "parts"]) {
        dump[table] = [];
        for await (const rows of paged[table]) dump[table].push(rows);
      }
    });
    return { dump, recordMaps: MAPS.map((name) => [...this.world[name].entries()]) };
  }

  async restore({ dump, recordMaps }) {
    for (const table of ["changes", "runs", "accounts", "policies", "enterprises"])
      await this.database.query(`delete from emmctl.${table}`);
    if (dump) await this.store.restore(dump);
    MAPS.forEach((name, index) => {
      for (const [key] of [...this.world[name].entries()]) this.world[name].set(key, undefined);
      for (const [key, value] of recordMaps[index]) this.world[name].set(key, value);
    });
  }

  load(manifest) {
    const path = join(this.folder, "m.yaml");
    writeFileSync(path, stringify({ version: 1, enterprise: { id: ENTERPRISE, identifierSalt: SALT }, ...manifest }));
    return { declaredState: readManifest(path).declaredState, warnings: [] };
  }

  plan(manifest) {
    return plan(this.session, manifest, ALLOW_REMOVALS);
  }

  apply(manifest, options = {}) {
    return apply(this.session, manifest, undefined, { ...ALLOW_REMOVALS, ...options });
  }

  async userId(name) {
    return (await this.store.find({ words: [name] })).accounts[0].userId;
  }

  policy(androidId) {
    return this.world.policies.get(`${ENTERPRISE}/${androidId}`);
  }

  /** False if the apply ended before that instant. `beforeCall` sees each call before the sandbox does. */
  async crashAt(instant, manifest, { editWrites, beforeCall, ...options } = {}) {
    const crash = new CrashPoint(instant);
    this.sandbox.conditions.intercept = (call) => {
      beforeCall?.(call);
      // A call that was in flight at the crash may or may not take effect.
      if (crash.signal.aborted) return this.random() < 0.5 ? "reset" : "lostReply";
      return IS_SAMPLE && call.verb === "GET" ? undefined : crash.passCall();
    };
    const stopIntercepting = crash.interceptCommits(editWrites);
    await this.apply(manifest, { ...options, signal: crash.signal })
      .catch((error) => {
        if (!crash.signal.aborted) throw error;
      })
      .finally(stopIntercepting);
    this.sandbox.conditions.intercept = undefined;
    return crash.signal.aborted;
  }
}
