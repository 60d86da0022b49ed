import { randomUUID } from "node:crypto";
import { once, setMaxListeners } from "node:events";
import type { GoogleConnection, GoogleRunOptions } from "../../google/connection.js";
import { playCredentials } from "../../google/http/credentials.js";
import type { Google } from "../../google/ports.js";
import { hasSameSalt, SALT_CHANGED, saltDigestOf } from "../../identity/salt.js";
import type { EnterpriseRow } from "../../model/applied.js";
import type { DeclaredState } from "../../model/declared.js";
import type { RunOptions } from "../../model/events.js";
import type { Run } from "../../model/history.js";
import { newDigestKey } from "../../policy/secrets.js";
import type { Database, LockWatch } from "../../store/database.js";
import { describeEmbedded, hasEmbeddedStore } from "../../store/embedded-folder.js";
import { Store } from "../../store/store.js";
import { withSignalOfAny } from "../../util/concurrency.js";
import { EmmctlError, interrupted, messageOf } from "../../util/errors.js";
import { makeStateFolder } from "../../util/files.js";
import { actorOf, holderOf } from "./actor.js";
import { locateStore, type Settings, sandboxFolder, stateFolder } from "./settings.js";

/** One enterprise's store and its way to Google. Each is loaded and opened only when first needed. */
export class Session {
  #store?: Promise<Store>;
  #google?: Promise<GoogleConnection>;
  #sandboxUrl?: Promise<string>;
  readonly #closers: (() => Promise<void>)[] = [];
  readonly #closing = new AbortController();
  readonly #running = new Set<Promise<unknown>>();
  #closed?: Promise<void>;

  constructor(readonly settings: Settings) {
    setMaxListeners(0, this.#closing.signal);
  }

  /** Runs a call that `close` lets finish. */
  async finishing<Result>(call: () => Promise<Result>): Promise<Result> {
    this.#closing.signal.throwIfAborted();
    const running = call();
    this.#running.add(running);
    try {
      return await running;
    } finally {
      this.#running.delete(running);
    }
  }

  /** Runs a call that may take minutes. `close` stops it as its own `signal` would, and waits for that. */
  stoppable<Options extends RunOptions, Result>(
    options: Options,
    call: (options: Options) => Promise<Result>,
  ): Promise<Result> {
    return this.finishing(() =>
      withSignalOfAny([this.#closing.signal, options.signal], (signal) => call({ ...options, signal })),
    );
  }

  /** For a caller's answer, which may never come, or may itself be waiting for `close`. */
  unlessClosed<Answer>(answer: Answer | Promise<Answer>): Promise<Answer> {
    return withSignalOfAny([this.#closing.signal], (signal) => {
      const closed = signal.aborted ? Promise.resolve() : once(signal, "abort");
      return Promise.race([answer, closed.then(() => Promise.reject(interrupted()))]);
    });
  }

  /** For `read`, an embedded store that does not exist is not made. */
  async store(mode: "read" | "write", options: RunOptions = {}): Promise<Store> {
    const { enterpriseId, standIn } = this.settings;
    const place = locateStore(this.settings);
    if (mode === "read" && !this.#store && "folder" in place && !hasEmbeddedStore(place.folder)) {
      return new Store({ description: describeEmbedded(place.folder) }, enterpriseId, standIn);
    }
    this.#store ??= this.#openDatabase(place, options).then(
      (database) => {
        this.#closers.push(() => database.close());
        return new Store(database, enterpriseId, standIn);
      },
      (error) => {
        this.#store = undefined;
        throw error;
      },
    );
    return this.#store;
  }

  async withLock<Result>(
    options: RunOptions,
    task: (store: Store, lock: LockWatch) => Promise<Result>,
  ): Promise<Result> {
    const { env, lockTimeout } = this.settings;
    const store = await this.store("write", options);
    return store.withLock(() => holderOf(env), { ...options, lockTimeout }, task);
  }

  /** Fails at once, before anything slow is opened, and names all that is not set. */
  requireCredentials(): void {
    if (this.settings.sandbox) return;
    const faults = [() => locateStore(this.settings), () => playCredentials(this.settings.env)].flatMap((check) => {
      try {
        check();
        return [];
      } catch (error) {
        if (error instanceof EmmctlError) return error;
        throw error;
      }
    });
    if (faults[0]) throw new EmmctlError(faults[0].code, faults.map(messageOf).join("\n"));
  }

  async google(options: GoogleRunOptions): Promise<Google> {
    this.#google ??= this.#connect();
    return (await this.#google).begin(options);
  }

  /** The sandbox of this state folder: one that is being served, or else one started in this process. */
  sandboxUrl(): Promise<string> {
    this.#sandboxUrl ??= import("./sandbox-host.js").then(async ({ reachSandbox }) => {
      makeStateFolder(stateFolder(this.settings));
      const { url, close } = await reachSandbox(sandboxFolder(this.settings), this.settings);
      this.#closers.push(close);
      return url;
    });
    return this.#sandboxUrl;
  }

  /** For commands that add accounts outside a plan, which would have checked the salt. */
  async register(store: Store, { enterprise }: DeclaredState): Promise<EnterpriseRow> {
    const row = await store.register(saltDigestOf(enterprise), newDigestKey());
    if (!hasSameSalt(row, enterprise)) throw new EmmctlError("salt-changed", `${SALT_CHANGED} Restore the old one.`);
    return row;
  }

  newRun(command: string): Run {
    const actor = actorOf(this.settings.env);
    const startedAt = new Date().toISOString();
    return {
      id: randomUUID(),
      command,
      actor,
      gitCommit: null,
      uncommittedEdits: false,
      planId: null,
      startedAt,
      skippedGates: [],
    };
  }

  close(): Promise<void> {
    this.#closing.abort(new EmmctlError("usage", "This enterprise has been closed. Open it again."));
    this.#closed ??= Promise.allSettled(this.#running).then(async () => {
      for (const close of this.#closers.splice(0).reverse()) await close();
    });
    return this.#closed;
  }

  async #openDatabase(place: { url: string } | { folder: string }, options: RunOptions): Promise<Database> {
    const { env, lockTimeout, lockExpiryMs } = this.settings;
    if ("url" in place) return new (await import("../../store/postgres.js")).Postgres(place.url, { env, lockExpiryMs });
    const { openEmbedded } = await import("../../store/embedded.js");
    makeStateFolder(stateFolder(this.settings));
    return openEmbedded(place.folder, holderOf(env), { ...options, lockTimeout });
  }

  async #connect(): Promise<GoogleConnection> {
    const { settings } = this;
    const { GoogleConnection } = await import("../../google/connection.js");
    if (!settings.sandbox)
      return new GoogleConnection({ ...settings, rootUrl: settings.apiUrl, credentialsEnv: settings.env });
    // Real credentials stay out of the sandbox.
    return new GoogleConnection({
      ...settings,
      rootUrl: await this.sandboxUrl(),
      credentialsEnv: { EMMCTL_ACCESS_TOKEN: "sandbox" },
    });
  }
}
