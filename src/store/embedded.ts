import { renameSync, rmSync } from "node:fs";
import type { PGlite } from "@electric-sql/pglite";
import { codeOf, EmmctlError, messageOf } from "../util/errors.js";
import { makeStateFolder } from "../util/files.js";
import type { Database, HeldLock, Queries, Task } from "./database.js";
import { startEngine } from "./embedded-engine.js";
import { dataFolderOf, describeEmbedded, hasEmbeddedStore } from "./embedded-folder.js";
import { readSeed, unpackFolder } from "./embedded-seed.js";
import { tryLockFolder } from "./folder-lock.js";
import { diskFullError, isDiskFull, storeError } from "./store-error.js";
import { type LockOptions, waitForLock } from "./wait-for-lock.js";

/** Two processes on one PGlite folder lose data silently, so even a reader locks it. */
export async function openEmbedded(folder: string, holder: string, options: LockOptions): Promise<Database> {
  makeStateFolder(folder);
  const lock = await waitForLock(
    `The embedded store in ${folder} is in use by`,
    () => tryLockFolder(folder, holder),
    options,
  );
  try {
    const data = dataFolderOf(folder);
    if (!hasEmbeddedStore(folder)) create(data);
    return new Embedded(await startEngine(data), folder, lock.release);
  } catch (error) {
    await lock.release();
    throw embeddedError(folder, error);
  }
}

/** Under another name first, so that a process killed halfway leaves no half-made store. */
function create(data: string): void {
  const draft = `${data}.new`;
  rmSync(draft, { recursive: true, force: true });
  try {
    unpackFolder(readSeed(), draft);
    renameSync(draft, data);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

function embeddedError(folder: string, error: unknown): EmmctlError {
  if (error instanceof EmmctlError) return error;
  return isDiskFull(error) ? diskFullError(folder) : storeError(describeEmbedded(folder), error, adviceFor(error));
}

function adviceFor(error: unknown): string {
  if (codeOf(error) === "23505") return "The same name or id has just been stored. Run again.";
  if (/(Permission denied|not permitted|Read-only file system)$/.test(messageOf(error)))
    return "Check that this user may read and write every file in that folder.";
  return "If its folder is damaged, move it away and restore the last `state export`.";
}

class Embedded implements Database {
  /** There is one session, in which an advisory lock would always be granted. */
  readonly #locks = new Set<string>();

  constructor(
    private readonly engine: PGlite,
    private readonly folder: string,
    private readonly releaseFolder: () => Promise<void>,
  ) {}

  get description(): string {
    return describeEmbedded(this.folder);
  }

  query<Row extends object>(sql: string, params?: readonly unknown[]): Promise<Row[]> {
    return this.#queriesOn(this.engine).query(sql, params);
  }

  transaction<Result>(_mode: "read" | "write", task: Task<Result>): Promise<Result> {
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
    return { lost: new AbortController().signal, check: () => undefined, enter: async () => this, release };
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
    throw embeddedError(this.folder, error);
  }
}
