import { join } from "node:path";
import { apply } from "../../../src/operations/apply.js";
import { checkDrift } from "../../../src/operations/drift.js";
import { enroll } from "../../../src/operations/enroll/enroll.js";
import { forget } from "../../../src/operations/forget.js";
import { importAccounts } from "../../../src/operations/import/import.js";
import { contentsOf, loadPlan } from "../../../src/operations/load.js";
import { plan } from "../../../src/operations/plan.js";
import { revoke } from "../../../src/operations/revoke/revoke.js";
import { pullRosters } from "../../../src/operations/roster-pull/pull.js";
import { readLastApplied } from "../../../src/operations/session/last-applied.js";
import { Session } from "../../../src/operations/session/session.js";
import { readSettings } from "../../../src/operations/session/settings.js";
import { show } from "../../../src/operations/show.js";
import { pruneState } from "../../../src/operations/state.js";
import { Sandbox } from "../../../src/sandbox/server.js";
import { Postgres } from "../../../src/store/postgres.js";
import { scratch } from "../cli.js";
import { newDatabase } from "../database.js";
import { RECORD_MAPS } from "../record-maps.js";
import { ENTERPRISE } from "./repository.js";

const ALLOW_REMOVALS = { allowRemovals: 99 };
const declarationsOf = ({ declaredState }) => ({ declaredState, warnings: [] });

/** emmctl's real operations, with a Postgres and the sandboxes behind them. Many walks use one rig, in turn. */
export class Rig {
  google = new Sandbox();
  staffDirectory = new Sandbox();
  folder = scratch();
  planPath = join(this.folder, "plan.json");
  /** The calls that have changed something at Google, since this list was last emptied. */
  writes = [];

  async open() {
    await Promise.all([this.google.listen(), this.staffDirectory.listen()]);
    this.google.conditions.onReply = (call, reply) => {
      if (call.verb !== "GET" && reply.status < 300) this.writes.push(call);
    };
    const url = await newDatabase();
    this.session = new Session(readSettings(ENTERPRISE, this.folder, optionsFor(this.google, url)));
    this.pullOptions = optionsFor(this.staffDirectory, url);
    this.store = await this.session.store("write");
    await this.store.migrate();
    // Nobody else uses this database, and a new connection for each lock would take much of a walk's time.
    this.database = new Postgres(url);
    const lock = { check() {}, enter: () => this.database, release() {} };
    this.store.tryLock = async () => ({ ...lock, lost: new AbortController().signal });
    this.emptyingSql = await sqlThatEmpties(this.database);
    return this;
  }

  async close() {
    await this.session.close();
    await Promise.all([this.database.close(), this.google.close(), this.staffDirectory.close()]);
  }

  async reset() {
    await this.database.query(this.emptyingSql);
    for (const { world } of [this.google, this.staffDirectory]) {
      for (const name of RECORD_MAPS) for (const [key] of [...world[name].entries()]) world[name].set(key, undefined);
    }
  }

  plan(manifest, options = {}) {
    return plan(this.session, declarationsOf(manifest), { ...ALLOW_REMOVALS, ...options });
  }

  apply(manifest, options = {}) {
    return apply(this.session, declarationsOf(manifest), undefined, { ...ALLOW_REMOVALS, ...options });
  }

  async applySavedPlan() {
    const contents = contentsOf(await loadPlan(this.planPath));
    return apply(this.session, contents.declarations, contents.saved, {});
  }

  enroll(manifest, request) {
    return enroll(this.session, manifest, request);
  }

  /** What a command goes by when the manifest does not load. */
  lastApplied({ declaredState }) {
    return readLastApplied(this.session, { enterprise: declaredState.enterprise });
  }

  async drift({ declaredState }) {
    return (await checkDrift(this.session, declaredState, {})).report;
  }

  revoke({ declaredState }, options) {
    return revoke(this.session, declaredState, options);
  }

  forget({ declaredState }, name) {
    return forget(this.session, declaredState, name);
  }

  import(manifest, name, userId) {
    return importAccounts(this.session, manifest, { from: [{ name, userId }] });
  }

  prune() {
    return pruneState(this.session, { olderThanSeconds: 0 });
  }

  pull(path, options = {}) {
    return pullRosters(path, { ...this.pullOptions, ...options });
  }

  show({ declaredState }) {
    return show(this.store, declaredState);
  }
}

function optionsFor(sandbox, databaseUrl) {
  const env = {
    EMMCTL_DATABASE_URL: databaseUrl,
    EMMCTL_API_URL: sandbox.url,
    EMMCTL_ACCESS_TOKEN: "t",
    EMMCTL_TIME_SCALE: "0.0001",
    EMMCTL_ACTOR: "t",
  };
  return { env, rate: 100_000 };
}

/** One statement, so that the order of the tables does not matter to their foreign keys. */
async function sqlThatEmpties(database) {
  const tables = await database.query(
    "select tablename from pg_tables where schemaname = 'emmctl' and tablename not like '%migrations'",
  );
  const deletions = tables.map(({ tablename }) => `no_${tablename} as (delete from emmctl.${tablename})`);
  return `with ${deletions.join(", ")} select 1`;
}
