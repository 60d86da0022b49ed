// An enterprise's lock on a server is made of three advisory locks:
//
// - The *key* keeps other runs out. The server frees it when the holder's connection closes, or has been silent for the
//   *expiry*. Until then `lock-thread.ts` sends heartbeats on that connection.
// - The *token* is a random number that is locked beside the key. A write first checks that it still is, so one from a
//   holder that has lost the key fails, even if the holder has not heard of the loss.
// - Each write shares the *gate* until it ends. A new holder waits for the gate, so no write that passed the check
//   earlier can land after the new holder has read the store.

import { randomBytes } from "node:crypto";
import { setMaxListeners } from "node:events";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { MessageChannel, type MessagePort, SHARE_ENV, Worker } from "node:worker_threads";
import { EmmctlError } from "../../util/errors.js";
import { sha256 } from "../../util/hash.js";
import type { Queries } from "../database.js";
import type { LockReply, LockRequest } from "./lock-thread.js";

export class ServerLock {
  readonly #lost = new AbortController();
  readonly #token = randomBytes(8).readBigInt64BE();
  readonly #trustedUntil = new BigInt64Array(new SharedArrayBuffer(8));
  readonly #channel = new MessageChannel();
  readonly #ended = new Promise((done) => this.#channel.port1.once("close", done));
  readonly #gate: bigint;
  #isReleased = false;

  constructor(private readonly name: string) {
    this.#gate = lockKeyOf(`${name}:writes`);
    setMaxListeners(0, this.#lost.signal);
    this.#channel.port1.once("close", () => {
      if (!this.#isReleased) this.#lose();
    });
  }

  get lost(): AbortSignal {
    return this.#lost.signal;
  }

  /** False when someone else holds it. */
  async take(server: Pick<LockRequest, "description" | "route" | "expiryMs">): Promise<boolean> {
    const { port1, port2 } = this.#channel;
    const own = { key: lockKeyOf(this.name), token: this.#token, trustedUntil: this.#trustedUntil, port: port2 };
    const reply = await askThread({ ...server, ...own }, port1);
    if ("failure" in reply) throw new EmmctlError("store", reply.failure);
    return reply.isHeld;
  }

  /** Aborts `lost` at once if the lock is in doubt. The event alone could come late to a thread that was busy. */
  check(): void {
    if (Date.now() >= Atomics.load(this.#trustedUntil, 0)) this.#lose();
  }

  /** To be called first in a transaction that writes. */
  async admit(queries: Queries): Promise<void> {
    const [token] = await queries.query<{ free: boolean }>(
      "select pg_advisory_xact_lock_shared($1::bigint), pg_try_advisory_xact_lock_shared($2::bigint) as free",
      [this.#gate, this.#token],
    );
    if (token?.free) this.#lose();
    this.lost.throwIfAborted();
  }

  /** A holder that vanished in the middle of a statement is past any timeout, so its write is ended if it can be. */
  async endEarlierWrites(queries: Queries): Promise<void> {
    const [gate] = await queries.query<{ free: boolean }>("select pg_try_advisory_xact_lock($1::bigint) as free", [
      this.#gate,
    ]);
    if (gate?.free) return;
    await queries.query(
      `select pg_terminate_backend(pid) from pg_catalog.pg_locks join pg_catalog.pg_stat_activity using (pid)
        where locktype = 'advisory' and objsubid = 1 and (classid::bigint << 32 | objid::bigint) = $1::bigint
          and datname = current_database() and usename = current_user`,
      [this.#gate],
    );
    await queries.query("select pg_advisory_xact_lock($1::bigint)", [this.#gate]);
  }

  async release(): Promise<void> {
    const { port1 } = this.#channel;
    this.#isReleased = true;
    if (this.lost.aborted) port1.close();
    else port1.postMessage("release");
    await this.#ended;
  }

  #lose(): void {
    const message =
      "The database connection that holds the lock dropped or went silent, so writing stopped. Run again.";
    this.#lost.abort(new EmmctlError("lock-lost", message));
  }
}

/** An advisory lock is named by a 64-bit number. Every release must derive the same one. */
function lockKeyOf(name: string): bigint {
  return BigInt.asIntN(64, BigInt(`0x${sha256(name).slice(0, 16)}`));
}

/** One for the whole process, since starting it takes longer than taking a lock. */
let thread: Worker | undefined;

function startThread(): Worker {
  // From the package's root, since the tests run this file from its source, which a thread cannot load.
  const root = dirname(createRequire(import.meta.url).resolve("#package"));
  const worker = new Worker(join(root, "dist/src/store/postgres/lock-thread.js"), { env: SHARE_ENV, execArgv: [] });
  worker.setMaxListeners(0).unref();
  return worker.once("error", () => {
    thread = undefined;
  });
}

function askThread(request: LockRequest, replies: MessagePort): Promise<LockReply> {
  thread ??= startThread();
  const worker = thread;
  return new Promise((done, fail) => {
    worker.once("error", fail);
    replies.on("message", (reply: LockReply) => {
      worker.off("error", fail);
      done(reply);
    });
    worker.postMessage(request, [request.port]);
  });
}
