// One enterprise's part of the store: what was last applied, and its history. A read is one transaction, so it sees one
// instant, and it never creates or migrates anything. A store that has not seen the enterprise reads as empty.

import { deviceKey } from "../model/android-id.js";
import type { AccountRow, AppliedState, DeviceRow, EnterpriseRow, Revocation } from "../model/applied.js";
import type { AccountEvent, HistoryEntry, HistoryRow, Run } from "../model/history.js";
import type { Policy } from "../model/policy.js";
import { groupBy } from "../util/collections.js";
import { EmmctlError } from "../util/errors.js";
import { compareText } from "../util/text.js";
import type { Database, HeldLock, Queries } from "./database.js";
import { MIGRATIONS, type Migrated, migrate, schemaVersion } from "./migrations.js";
import { ACCOUNTS, CHANGES, DEVICES, ENTERPRISES, POLICIES, type PolicyRow, REVOCATIONS, RUNS } from "./tables.js";
import { type LockOptions, waitForLock } from "./wait-for-lock.js";
import { type Writes, write } from "./writes.js";

/** All rows of one enterprise. */
export interface Dump {
  readonly settings: EnterpriseRow;
  readonly accounts: readonly AccountRow[];
  readonly policies: readonly PolicyRow[];
  readonly devices: readonly DeviceRow[];
  readonly revocations: readonly Revocation[];
  readonly runs: readonly Run[];
  readonly changes: readonly HistoryRow[];
}

/** Any one of these picks an account. */
interface AccountQuery {
  readonly name?: string;
  readonly userId?: string;
  readonly androidId?: string;
  readonly key?: string;
}

const EMPTY: AppliedState = { accounts: [], devices: new Map(), policies: new Map(), revocations: [] };

/** Given only a description, it stands for an embedded store that does not exist yet: empty, and only to be read. */
export class Store {
  #migrated?: Migrated;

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
    return this.#read(EMPTY, async (queries, settings) => {
      const policies = await POLICIES.select(queries, this.enterprise);
      const accounts = await ACCOUNTS.select(queries, this.enterprise);
      return {
        ...(await this.#withDevices(queries, settings, accounts, "")),
        policies: new Map(policies.map(({ hash, body }): [string, Policy] => [hash, JSON.parse(body)])),
      };
    });
  }

  /** The matching accounts and all that share their names, without policies. */
  find({ name, userId, androidId, key }: AccountQuery): Promise<AppliedState> {
    return this.#read(EMPTY, async (queries, settings) => {
      // As the indexes have it: in lower case, with no leading zeros.
      const digits = androidId === undefined ? null : deviceKey(androidId).replace(/^0$/, "");
      const accounts = await ACCOUNTS.select(
        queries,
        this.enterprise,
        `and name = any(array(
          select $2::text
          union select name from emmctl.accounts where enterprise = $1 and user_id = $3
          union select name from emmctl.accounts where enterprise = $1 and key = $5
          union select name from emmctl.accounts where enterprise = $1 and key = any(array(
            select account_key from emmctl.devices where enterprise = $1 and ltrim(lower(android_id), '0') = $4
            union select identifier from emmctl.changes
              where enterprise = $1 and action = 'token' and ltrim(lower(android_id), '0') = $4))))`,
        [name ?? null, userId ?? null, digits, key ?? null],
      );
      const keys = accounts.map((account) => account.key);
      return this.#withDevices(queries, settings, accounts, "and account_key = any($2::text[])", [keys]);
    });
  }

  /** Newest first. An account's history goes back through its renames. */
  history(account: string | undefined, limit: number): Promise<HistoryEntry[]> {
    return this.#read([], async (queries) => {
      const own = "and lineage = any(array(select lineage from emmctl.changes where enterprise = $1 and account = $3))";
      const rows = await CHANGES.select(
        queries,
        this.enterprise,
        `${account === undefined ? "" : own} order by position desc limit $2`,
        account === undefined ? [limit] : [limit, account],
      );
      const runIds = [...new Set(rows.map((row) => row.runId))];
      const runs = groupBy(
        await RUNS.select(queries, this.enterprise, "and id = any($2::text[])", [runIds]),
        (run) => run.id,
      );
      return rows.flatMap(({ runId, at, userId, identifier, detail }) => {
        const event: AccountEvent = JSON.parse(detail);
        return (runs.get(runId) ?? []).map(({ command, actor, gitCommit }) => ({
          at,
          actor,
          command,
          gitCommit,
          ...event,
          userId,
          accountIdentifier: identifier,
        }));
      });
    });
  }

  /** The run with this id, and any that applied the saved plan with this id. */
  runs(runId: string | null, planId: string): Promise<Run[]> {
    return this.#read([], (queries) =>
      RUNS.select(queries, this.enterprise, "and (id = $2 or plan_id = $3)", [runId, planId]),
    );
  }

  dump(): Promise<Dump | undefined> {
    const { enterprise } = this;
    return this.#read(undefined, async (queries, settings) => ({
      settings,
      accounts: await ACCOUNTS.select(queries, enterprise, 'order by key collate "C"'),
      policies: await POLICIES.select(queries, enterprise, 'order by hash collate "C"'),
      devices: await DEVICES.select(queries, enterprise, 'order by account_key collate "C", android_id collate "C"'),
      revocations: await REVOCATIONS.select(
        queries,
        enterprise,
        'order by account_key collate "C", android_id collate "C"',
      ),
      runs: await RUNS.select(queries, enterprise, 'order by started_at collate "C", id collate "C"'),
      changes: await CHANGES.select(queries, enterprise, "order by position"),
    }));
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
      await ENTERPRISES.insert(queries, enterprise, [dump.settings]);
      await ACCOUNTS.insert(queries, enterprise, dump.accounts);
      await POLICIES.insert(queries, enterprise, dump.policies);
      await DEVICES.insert(queries, enterprise, dump.devices);
      await REVOCATIONS.insert(queries, enterprise, dump.revocations);
      await RUNS.insert(queries, enterprise, dump.runs);
      await CHANGES.insert(queries, enterprise, dump.changes);
    });
  }

  async migrate(): Promise<Migrated> {
    this.#migrated ??= await migrate(this.#database);
    return this.#migrated;
  }

  /** Notes the enterprise unless it is there already, and returns what the store has of it. */
  async register(saltDigest: string, digestKey: string): Promise<EnterpriseRow> {
    await this.migrate();
    const fresh = { standIn: this.standIn, saltDigest, digestKey, revision: null, guards: null };
    await ENTERPRISES.insertMissing(this.#database, this.enterprise, [fresh]);
    return (await this.#settings(this.#database)) ?? fresh;
  }

  commit(writes: Writes): Promise<void> {
    return this.#database.transaction("write", (queries) => write(queries, this.enterprise, writes));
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

  async withLock<Result>(
    holder: () => string,
    options: LockOptions,
    task: (lost: AbortSignal) => Promise<Result>,
  ): Promise<Result> {
    await this.migrate();
    const lock = await waitForLock<HeldLock>(
      `The enterprise ${this.enterprise} is locked by`,
      () => this.tryLock(),
      options,
    );
    try {
      await this.#database.query(
        "insert into emmctl.lock_holders values ($1, $2) on conflict (enterprise) do update set holder = $2",
        [this.enterprise, holder()],
      );
      return await task(lock.lost);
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
    task: (queries: Queries, settings: EnterpriseRow) => Promise<Result>,
  ): Promise<Result> {
    if (!("query" in this.source)) return whenUnseen;
    return this.source.transaction("read", async (queries) => {
      const version = await schemaVersion(queries);
      if (version > 0 && version < MIGRATIONS.length) {
        throw new EmmctlError(
          "store-older",
          "The store has an older schema, and reading never upgrades it. Run `emmctl state migrate`.",
        );
      }
      const settings = version === 0 ? undefined : await this.#settings(queries);
      return settings ? task(queries, settings) : whenUnseen;
    });
  }

  async #withDevices(
    queries: Queries,
    enterprise: EnterpriseRow,
    accounts: readonly AccountRow[],
    filter: string,
    params: readonly unknown[] = [],
  ): Promise<AppliedState> {
    const devices = await DEVICES.select(queries, this.enterprise, filter, params);
    devices.sort((a, b) => compareText(a.androidId, b.androidId));
    return {
      ...EMPTY,
      enterprise,
      accounts: accounts.toSorted((a, b) => compareText(a.name, b.name) || compareText(a.key, b.key)),
      devices: groupBy(devices, (device) => device.accountKey),
      revocations: await REVOCATIONS.select(queries, this.enterprise, filter, params),
    };
  }

  async #settings(queries: Queries): Promise<EnterpriseRow | undefined> {
    const [settings] = await ENTERPRISES.select(queries, this.enterprise);
    if (settings) this.#requireSameWorld(settings, `The store (${this.description})`);
    return settings;
  }

  /** Accounts made at a stand-in would all read as deleted at Google, and the other way round. */
  #requireSameWorld({ standIn }: EnterpriseRow, what: string): void {
    if (standIn === this.standIn) return;
    const world = (isStandIn: boolean): string => (isStandIn ? "a stand-in on loopback" : "Google");
    throw new EmmctlError(
      "wrong-store",
      `${what} holds ${this.enterprise} as it is at ${world(standIn)}, but this run talks to ${world(this.standIn)}. ` +
        "Use another store, or check EMMCTL_API_URL.",
    );
  }
}
