import { existsSync, renameSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { PGlite } from "@electric-sql/pglite";
import { makeStateFolder } from "../util/files.js";
import type { Database, HeldLock, Queries } from "./database.js";
import { tryLockFolder } from "./folder-lock.js";
import { storeError } from "./store-error.js";
import { type LockOptions, waitForLock } from "./wait-for-lock.js";

const ADVICE = "If its folder is damaged, move it away and restore the last `state export`.";

/** Two processes on one PGlite folder lose data silently, so even a reader locks it. */
export async function openEmbedded(folder: string, holder: string, options: LockOptions): Promise<Database> {
  const description = `embedded, in ${folder}`;
  makeStateFolder(folder);
  const lock = await waitForLock(
    `The embedded store in ${folder} is in use by`,
    () => tryLockFolder(folder, holder),
    options,
  );
  try {
    const data = resolve(folder, "data");
    if (!existsSync(data)) await create(data);
    return new Embedded(await PGlite.create(data), description, lock.release);
  } catch (error) {
    await lock.release();
    throw storeError(description, error, ADVICE);
  }
}

/** Under another name first, so that a process killed halfway leaves no half-made store. */
async function create(data: string): Promise<void> {
  const draft = `${data}.new`;
  rmSync(draft, { recursive: true, force: true });
  await (await PGlite.create(draft)).close();
  renameSync(draft, data);
}

class Embedded implements Database {
  /** There is one session, in which an advisory lock would always be granted. */
  readonly #locks = new Set<string>();

  constructor(
    private readonly engine: PGlite,
    readonly description: string,
    private readonly releaseFolder: () => Promise<void>,
  ) {}

  query<Row extends object>(sql: string, params?: readonly unknown[]): Promise<Row[]> {
    return this.#queriesOn(this.engine).query(sql, params);
  }

  transaction<Result>(_mode: "read" | "write", task: (queries: Queries) => Promise<Result>): Promise<Result> {
    return this.engine
      .transaction((transaction) => task(this.#queriesOn(transaction)))
      .catch((error) => this.#fail(error));
  }

  async tryLock(name: string): Promise<HeldLock | undefined> {
    if (this.#locks.has(name)) return undefined;
    this.#locks.add(name);
    const release = async (): Promise<void> => {
      this.#locks.delete(name);
    };
    return { lost: new AbortController().signal, release };
  }

  async close(): Promise<void> {
    await this.engine.close().finally(this.releaseFolder);
  }

  #queriesOn(client: Pick<PGlite, "query">): Queries {
    return {
      query: async <Row extends object>(sql: string, params: readonly unknown[] = []) =>
        (await client.query<Row>(sql, [...params]).catch((error) => this.#fail(error))).rows,
    };
  }

  #fail(error: unknown): never {
    throw storeError(this.description, error, ADVICE);
  }
}
