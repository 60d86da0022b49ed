// The store on a Postgres server. Queries go through a pool. The enterprise's lock is an advisory lock, held on a
// connection of its own, so the server frees it when the holder's connection closes. A *heartbeat* on that connection
// tells the holder if it has lost the lock, so that it stops writing.

import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { EmmctlError } from "../util/errors.js";
import { sha256 } from "../util/hash.js";
import { BEGIN, type Database, type HeldLock, type Queries } from "./database.js";
import { storeError } from "./store-error.js";

const CONNECT_TIMEOUT_MS = 10_000;
const QUERY_TIMEOUT_MS = 120_000;
const HEARTBEAT_MS = 1000;
/** Long enough for the planning of a very large enterprise, during which no reply is read. */
const HEARTBEAT_TIMEOUT_MS = 30_000;
const SECOND_CONNECTION_TIMEOUT_MS = 5000;

export class Postgres implements Database {
  readonly description: string;
  readonly #config: pg.ClientConfig;
  readonly #pool: pg.Pool;

  constructor(url: string) {
    this.#config = {
      connectionString: url,
      fallback_application_name: "emmctl",
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      query_timeout: QUERY_TIMEOUT_MS,
      keepAlive: true,
    };
    this.description = describe(this.#config);
    this.#pool = new pg.Pool({ ...this.#config, max: 8 });
    // Without a listener, a connection that drops while idle would end the process. The next query reports it.
    this.#pool.on("error", () => undefined).on("connect", (client) => client.on("error", () => undefined));
  }

  query<Row extends object>(sql: string, params?: readonly unknown[]): Promise<Row[]> {
    return this.#queriesOn(this.#pool).query(sql, params);
  }

  async transaction<Result>(mode: "read" | "write", task: (queries: Queries) => Promise<Result>): Promise<Result> {
    const client = await this.#pool.connect().catch((error) => this.#fail(error));
    const queries = this.#queriesOn(client);
    try {
      await queries.query(BEGIN[mode]);
      const result = await task(queries);
      await queries.query("commit");
      client.release();
      return result;
    } catch (error) {
      // Closing the connection rolls back, whatever state it is in.
      client.release(true);
      throw error;
    }
  }

  async tryLock(name: string): Promise<HeldLock | undefined> {
    const lost = new AbortController();
    const client = new pg.Client({ ...this.#config, query_timeout: HEARTBEAT_TIMEOUT_MS });
    client.on("error", () => lost.abort()).on("end", () => lost.abort());
    try {
      await client.connect().catch((error) => this.#fail(error));
      const unlock = await this.#lock(client, lockKeyOf(name));
      if (!unlock) {
        await client.end();
        return undefined;
      }
      const stopHeartbeat = startHeartbeat(client, lost);
      const release = async (): Promise<void> => {
        await stopHeartbeat();
        if (!lost.signal.aborted) await client.query(unlock).catch(() => undefined);
        await client.end();
      };
      return { lost: lost.signal, release };
    } catch (error) {
      await client.end();
      throw error;
    }
  }

  close(): Promise<void> {
    return this.#pool.end();
  }

  /**
   * Returns the SQL that unlocks. A pooler may hand our session to others between transactions, so behind one the
   * lock is taken in a transaction that stays open, which pins the session. Both kinds exclude each other.
   */
  async #lock(client: pg.Client, key: string): Promise<string | undefined> {
    const queries = this.#queriesOn(client);
    const [backend] = await queries.query<{ pid: number }>("select pg_backend_pid() as pid");
    // A pooler makes up the process id that it announces.
    const isDirect = backend?.pid === Reflect.get(client, "processID");
    if (!isDirect) await queries.query(BEGIN.write);
    const [result] = await queries.query<{ held: boolean }>(
      `select ${isDirect ? "pg_try_advisory_lock" : "pg_try_advisory_xact_lock"}($1::bigint) as held`,
      [key],
    );
    if (!result?.held) return undefined;
    if (!isDirect) await this.#requireSecondConnection();
    return isDirect ? "select pg_advisory_unlock_all()" : "rollback";
  }

  async #requireSecondConnection(): Promise<void> {
    const limit = sleep(SECOND_CONNECTION_TIMEOUT_MS, undefined, { ref: false });
    if (await Promise.race([this.query("select 1"), limit])) return;
    throw new EmmctlError(
      "store",
      `The pooler at ${this.description} has no second connection to give, and an apply needs one beside its ` +
        "lock. Raise the pool size, or connect to Postgres directly.",
    );
  }

  #queriesOn(client: pg.Pool | pg.ClientBase): Queries {
    return {
      query: async <Row extends object>(sql: string, params: readonly unknown[] = []) => {
        const result = await client.query<Row>(sql, [...params]).catch((error) => this.#fail(error));
        return result.rows;
      },
    };
  }

  #fail(error: unknown): never {
    throw storeError(this.description, error, "Check that the server is up and that EMMCTL_DATABASE_URL is right.");
  }
}

/** An advisory lock is named by a 64-bit number. Every release must derive the same one. */
function lockKeyOf(name: string): string {
  return BigInt.asIntN(64, BigInt(`0x${sha256(name).slice(0, 16)}`)).toString();
}

/** A connection that has silently died raises no event, so it is asked. Returns the function that stops asking. */
function startHeartbeat(client: pg.Client, lost: AbortController): () => Promise<void> {
  const stop = new AbortController();
  const beating = (async () => {
    for (;;) {
      await sleep(HEARTBEAT_MS, undefined, { signal: stop.signal });
      await client.query("select 1");
    }
  })().catch(() => {
    if (!stop.signal.aborted) lost.abort();
  });
  return () => {
    stop.abort();
    return beating;
  };
}

function describe(config: pg.ClientConfig): string {
  try {
    const { host, port, database } = new pg.Client(config);
    return `Postgres at ${host}:${port}/${database}`;
  } catch {
    throw new EmmctlError(
      "settings",
      "EMMCTL_DATABASE_URL cannot be used. Percent-encode special characters in the password, and check any certificate paths.",
    );
  }
}
