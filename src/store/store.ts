// One enterprise's part of the store: what was last applied, and its history. A read is one transaction, so it sees one
// instant, and it never creates or migrates anything. A store that has not seen the enterprise reads as empty, and one
// of an older schema reads as if it had been migrated.

import type { AppliedState, DeviceRow, EnterpriseRow, Revocation, SecretKey } from "../model/applied.js";
import type { DevicePast, HistoryEntry, Run, RunSummary } from "../model/history.js";
import { groupBy } from "../util/collections.js";
import { EmmctlError } from "../util/errors.js";
import { Packer } from "../util/parts.js";
import { compareText, sortedBy } from "../util/text.js";
import type { Database, HeldLock, LockWatch, Queries } from "./database.js";
import { type Dump, readDump, writeDump } from "./dump.js";
import { findFaults } from "./fitness.js";
import { MIGRATIONS, type Migrated, migrate, schemaVersion } from "./migrations.js";
import { hashesInUse, hasPolicyGiving, readPolicies, readSecretKeys, readSecretValues } from "./policies.js";
import { countOldHistory, type HistoryCounts, prune } from "./prune.js";
import type { Clues, HistoryFilter } from "./reads.js";
import {
  findHolders,
  findTokenDevices,
  readDevicePast,
  readHistory,
  readHolders,
  readRevocations,
  readRuns,
  readTokenDevices,
} from "./reads.js";
import type { HolderTables } from "./rebuild.js";
import { DEVICES, ENTERPRISES, RUNS } from "./tables.js";
import { type LockOptions, waitForLock } from "./wait-for-lock.js";
import { type Writes, write } from "./writes.js";

const EMPTY: AppliedState = {
  accounts: [],
  devices: new Map(),
  policies: new Map(),
  revocations: [],
  leavers: [],
  tokenDevices: [],
  secretValues: [],
};

/** Given only a description, it stands for an embedded store that does not exist yet: empty, and only to be read. */
export class Store {
  #migrated?: Migrated;
  /** Only under the lock is it certain that no prune has deleted the parts which were written earlier. */
  #packerUnderLock?: Packer;

  constructor(
    private readonly source: Database | { readonly description: string },
    private readonly enterprise: string,
    private readonly standIn: boolean,
  ) {}

  get description(): string {
    return this.source.description;
  }

  get exists(): boolean {
    return "query" in this.source;
  }

  load(): Promise<AppliedState> {
    const { enterprise } = this;
    return this.#read(EMPTY, async (queries, settings, version) => {
      const holders = await readHolders(queries, enterprise, version);
      const devices = await DEVICES.selectIn(version, queries, enterprise);
      return {
        ...toState(settings, holders, devices),
        policies: await readPolicies(queries, enterprise, hashesInUse(holders.accounts, devices)),
        tokenDevices: await readTokenDevices(queries, enterprise),
        secretValues: await readSecretValues(queries, enterprise, version),
      };
    });
  }

  /** At least the holders that the clues lead to, without policies or secrets' values. */
  find(clues: Clues): Promise<AppliedState> {
    const { enterprise } = this;
    return this.#read(EMPTY, async (queries, settings, version) => {
      const tables = await findHolders(queries, enterprise, version, clues);
      const keys = tables.accounts.map((row) => row.key);
      const devices = await DEVICES.selectIn(version, queries, enterprise, "and account_key = any($2::text[])", [keys]);
      return {
        ...toState(settings, tables, devices),
        tokenDevices: await findTokenDevices(queries, enterprise, clues),
      };
    });
  }

  /** Of every policy that was ever stored, a pruned one too. */
  secretKeys(): Promise<SecretKey[]> {
    return this.#read([], (queries, _, version) => readSecretKeys(queries, this.enterprise, version));
  }

  hasPolicyGiving(app: string): Promise<boolean> {
    return this.#read(false, (queries, _, version) => hasPolicyGiving(queries, this.enterprise, version, app));
  }

  /** One query and no transaction, since an apply asks around every write. Only for a migrated store. */
  revocationsOfDevices(devices: readonly Pick<Revocation, "lineage" | "androidId">[]): Promise<Revocation[]> {
    return readRevocations(this.#database, this.enterprise, devices);
  }

  pastOfDevice(androidId: string): Promise<DevicePast | undefined> {
    return readDevicePast(this.#database, this.enterprise, androidId);
  }

  history(filter: HistoryFilter, limit: number): Promise<HistoryEntry[]> {
    return this.#read([], (queries, _, version) => readHistory(queries, this.enterprise, version, filter, limit));
  }

  /** Newest first. */
  runHistory(limit: number): Promise<RunSummary[]> {
    return this.#read([], (queries, _, version) => readRuns(queries, this.enterprise, version, limit));
  }

  /** The run with this id, and any that applied the saved plan with this id. */
  runs(runId: string | null, planId: string): Promise<Run[]> {
    return this.#read([], (queries, _, version) =>
      RUNS.selectIn(version, queries, this.enterprise, "and (id = $2 or plan_id = $3)", [runId, planId]),
    );
  }

  /** Undefined if it has never seen the enterprise. `before` is a time in ISO form. */
  countOldHistory(before: string): Promise<HistoryCounts | undefined> {
    return this.#read(undefined, (queries) => countOldHistory(queries, this.enterprise, before));
  }

  /** Only under the lock. */
  prune(before: string): Promise<HistoryCounts> {
    return prune(this.#database, this.enterprise, before);
  }

  /** False if it has never seen the enterprise. The dump can be read until `use` has ended. */
  dump(use: (dump: Dump) => Promise<void>): Promise<boolean> {
    return this.#read(false, async (queries, settings, version) => {
      await use(await readDump(queries, this.enterprise, settings, version));
      return true;
    });
  }

  async restore(dump: Dump): Promise<void> {
    const { enterprise } = this;
    this.#requireSameWorld(dump.settings, "The export");
    await this.migrate();
    await this.#database.transaction("write", async (queries) => {
      if (await this.#settings(queries)) {
        throw new EmmctlError(
          "store-not-empty",
          `The store (${this.description}) already holds ${enterprise}, and an import never overwrites. Import into another store.`,
        );
      }
      await writeDump(queries, enterprise, dump);
    });
  }

  /** What keeps its database from serving, each with a remedy. */
  async faults(): Promise<string[]> {
    if (!this.exists) return [];
    return findFaults(this.#database, (await schemaVersion(this.#database)) > 0);
  }

  async migrate(): Promise<Migrated> {
    this.#migrated ??= await migrate(this.#database);
    return this.#migrated;
  }

  /** Notes the enterprise unless it is there already, and returns what the store has of it. */
  async register(saltDigest: string, digestKey: string): Promise<EnterpriseRow> {
    await this.migrate();
    const fresh = {
      standIn: this.standIn,
      saltDigest,
      digestKey,
      revision: null,
      guards: null,
      asksDirectory: null,
      assignments: null,
    };
    await this.#database.transaction("write", (queries) =>
      ENTERPRISES.insertMissing(queries, this.enterprise, [fresh]),
    );
    return (await this.#settings(this.#database)) ?? fresh;
  }

  async commit(writes: Writes): Promise<void> {
    const packer = this.#packerUnderLock ?? new Packer();
    const saved = await this.#database.transaction("write", (queries) =>
      write(queries, this.enterprise, writes, packer),
    );
    for (const part of saved) packer.newParts.delete(part);
  }

  /** Takes the lock without writing anything, or says who has it. */
  async tryLock(): Promise<HeldLock | { holder: string }> {
    const held = await this.#database.tryLock(`emmctl:${this.enterprise}`);
    if (held) return held;
    const sql = "select holder from emmctl.lock_holders where enterprise = $1";
    const isReady = (await schemaVersion(this.#database)) > 0;
    const [row] = isReady ? await this.#database.query<{ holder: string }>(sql, [this.enterprise]) : [];
    return { holder: row?.holder ?? "another run" };
  }

  /** `task` is given a store whose writes fail once the lock is lost. */
  async withLock<Result>(
    holder: () => string,
    options: LockOptions,
    task: (store: Store, lock: LockWatch) => Promise<Result>,
  ): Promise<Result> {
    await this.migrate();
    const lock = await waitForLock<HeldLock>(
      `The enterprise ${this.enterprise} is locked by`,
      () => this.tryLock(),
      options,
    );
    try {
      const database = await lock.enter();
      const sql = "insert into emmctl.lock_holders values ($1, $2) on conflict (enterprise) do update set holder = $2";
      await database.transaction("write", (queries) => queries.query(sql, [this.enterprise, holder()]));
      const store = new Store(database, this.enterprise, this.standIn);
      store.#migrated = this.#migrated;
      store.#packerUnderLock = new Packer();
      return await task(store, lock);
    } finally {
      await lock.release();
    }
  }

  get #database(): Database {
    if ("query" in this.source) return this.source;
    throw new Error("the store was opened for reading only");
  }

  async #read<Result>(
    whenUnseen: Result,
    task: (queries: Queries, settings: EnterpriseRow, version: number) => Promise<Result>,
  ): Promise<Result> {
    if (!("query" in this.source)) return whenUnseen;
    return this.source.transaction("read", async (queries) => {
      const version = await schemaVersion(queries);
      const settings = version === 0 ? undefined : await this.#settings(queries, version);
      return settings ? task(queries, settings, version) : whenUnseen;
    });
  }

  async #settings(queries: Queries, version = MIGRATIONS.length): Promise<EnterpriseRow | undefined> {
    const [settings] = await ENTERPRISES.selectIn(version, queries, this.enterprise);
    if (settings) this.#requireSameWorld(settings, `The store (${this.description})`);
    return settings;
  }

  /** Accounts made at a stand-in would all read as deleted at Google, and the other way round. */
  #requireSameWorld({ standIn }: EnterpriseRow, what: string): void {
    if (standIn === this.standIn) return;
    const world = (isStandIn: boolean): string => (isStandIn ? "a stand-in on localhost" : "Google");
    throw new EmmctlError(
      "wrong-store",
      `${what} got its accounts of ${this.enterprise} from ${world(standIn)}, but this run talks to ${world(this.standIn)}. ` +
        "Use another store, or check EMMCTL_API_URL.",
    );
  }
}

function toState(enterprise: EnterpriseRow, tables: HolderTables, devices: readonly DeviceRow[]): AppliedState {
  return {
    ...EMPTY,
    ...tables,
    enterprise,
    accounts: tables.accounts.toSorted((a, b) => compareText(a.name, b.name) || compareText(a.key, b.key)),
    devices: groupBy(
      sortedBy(devices, (device) => device.androidId),
      (device) => device.accountKey,
    ),
  };
}
