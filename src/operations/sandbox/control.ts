// The `sandbox` commands. They are no part of the public library, so that the sandbox is free to change.

import { randomBytes } from "node:crypto";
import { selectTargets } from "../../engine/plan/scope.js";
import { holdersOf } from "../../identity/holders.js";
import { isActive } from "../../identity/lifecycle.js";
import { folderOf } from "../../manifest/files.js";
import { readText } from "../../manifest/read-text.js";
import { spellAndroidId } from "../../model/android-id.js";
import type { DeclaredAccount } from "../../model/declared.js";
import type { Holder } from "../../model/holder.js";
import { FAULTS, Quota, randomFaults } from "../../sandbox/faults.js";
import type { Action, FleetReport, ProductEdit, ProductSummary, ReportOutcome } from "../../sandbox/records.js";
import { parseRestrictions } from "../../sandbox/restrictions-file.js";
import { makeStateFolder } from "../../util/files.js";
import { isLoopback } from "../../util/loopback.js";
import { normalName } from "../../util/text.js";
import { contentsOf, declarationsIn, type Manifest } from "../load.js";
import { type Hosted, hostSandbox, resetSandbox } from "../session/sandbox-host.js";
import { checkSelector, unknownAccount } from "../session/selector.js";
import { Session } from "../session/session.js";
import { type OpenOptions, readApiUrl, readSettings, sandboxFolder, stateFolder } from "../session/settings.js";
import { sendAction, sendProductEdit, sendReport } from "./send.js";

function placeOf(manifestPath: string | undefined, { env = process.env, lockTimeout }: OpenOptions) {
  const place = { env, lockTimeout, folder: manifestPath === undefined ? "." : folderOf(manifestPath) };
  makeStateFolder(stateFolder(place));
  return place;
}

export interface ServeOptions extends OpenOptions {
  readonly port?: number;
  readonly latencyMs?: number;
  /** Play calls a second. */
  readonly quota?: number;
  /** The share of calls that fail, chosen by `seed`. */
  readonly faultRate?: number;
  readonly seed?: number;
  /** Each as `NAME=SETTING`. */
  readonly switches?: readonly string[];
}

export async function serveSandbox(manifestPath: string | undefined, options: ServeOptions): Promise<Hosted> {
  const { port = 0, latencyMs, quota, faultRate, seed = 1 } = options;
  const place = placeOf(manifestPath, options);
  const conditions = {
    latencyMs,
    quota: quota === undefined ? undefined : new Quota(quota),
    intercept: faultRate ? randomFaults(faultRate, FAULTS, seed) : undefined,
  };
  const hosted = await hostSandbox(sandboxFolder(place), place, { port, conditions });
  try {
    for (const action of switchActions(options.switches)) await sendAction(hosted.url, action);
    return hosted;
  } catch (error) {
    await hosted.close();
    throw error;
  }
}

export function switchActions(settings: readonly string[] = []): Action[] {
  return settings.map((text) => {
    const [name = "", setting = ""] = text.split("=");
    return { do: "setSwitch", name, setting };
  });
}

export function emptySandbox(manifestPath: string | undefined, options: OpenOptions): Promise<void> {
  const place = placeOf(manifestPath, options);
  return resetSandbox(sandboxFolder(place), place);
}

/** An account or patterns of names, and perhaps one device. A device alone is looked for under every account. */
export interface DeviceChoice {
  readonly account?: string;
  readonly targets?: readonly string[];
  readonly androidId?: string;
}

export type SentState = Omit<FleetReport, "enterprise" | "users" | "androidId">;

/** Plays the parts that are not emmctl's, in the sandbox at `EMMCTL_API_URL` or else the state folder's own. */
export class SandboxControl {
  readonly #session: Session;

  constructor(
    private readonly manifest: Manifest,
    options: OpenOptions,
  ) {
    const url = options.sandbox ? undefined : readApiUrl(options.env ?? process.env);
    const sandbox = url === undefined || !isLoopback(new URL(url));
    this.#session = new Session(
      readSettings(manifest.enterprise, contentsOf(manifest).folder, { ...options, sandbox }),
    );
  }

  async send(action: Action): Promise<boolean> {
    return sendAction(await this.#url(), action);
  }

  async report({ account, targets, androidId }: DeviceChoice, state: SentState): Promise<ReportOutcome> {
    if (androidId !== undefined) checkSelector({ androidId });
    const users =
      account === undefined ? targets && (await this.#usersMatching(targets)) : [await this.userOf(account)];
    const { enterprise } = this.manifest;
    return sendReport(await this.#url(), {
      ...state,
      enterprise,
      users,
      androidId: androidId && spellAndroidId(androidId),
    });
  }

  async editProduct(edit: ProductEdit, schemaPath: string | undefined): Promise<ProductSummary> {
    const restrictions =
      schemaPath === undefined ? undefined : parseRestrictions(schemaPath, readText(schemaPath).text);
    return sendProductEdit(await this.#url(), { ...edit, restrictions });
  }

  /** The id or address by which the sandbox knows an account. */
  async userOf(account: string, androidId?: string): Promise<string> {
    checkSelector({ account, androidId });
    const store = await this.#session.store("read");
    const name = normalName(account);
    const user = userOf(holdersOf(await store.find({ words: [name] })).named(name), this.#declared(account));
    if (user === undefined) throw unknownAccount(declarationsIn(this.manifest).declaredState, { account });
    return user;
  }

  /** Enrols the given device, or else the account's declared ones, or else a made-up one. Returns their ids. */
  async enroll(account: string, androidId: string | undefined): Promise<string[]> {
    const user = await this.userOf(account, androidId);
    const declared = this.#declared(account)?.devices?.map((device) => device.androidId) ?? [];
    const given = androidId === undefined ? declared : [spellAndroidId(androidId)];
    const ids = given.length > 0 ? given : [`3${randomBytes(8).toString("hex").slice(1)}`];
    for (const id of ids) await this.send({ do: "enroll", enterprise: this.manifest.enterprise, user, androidId: id });
    return ids;
  }

  /** Enrols each declared device that is not enrolled, of each account that exists. Returns their ids. */
  async enrollWaiting(): Promise<string[]> {
    const { declaredState } = declarationsIn(this.manifest);
    const holders = holdersOf(await (await this.#session.store("read")).load());
    const enrolled: string[] = [];
    for (const account of declaredState.accounts) {
      const user = userOf(holders.named(account.name), account);
      if (!user) continue;
      for (const { androidId } of account.devices ?? []) {
        const wasWaiting = await this.send({
          do: "enrollIfWaiting",
          enterprise: declaredState.enterprise.id,
          user,
          androidId,
        });
        if (wasWaiting) enrolled.push(androidId);
      }
    }
    return enrolled.sort();
  }

  close(): Promise<void> {
    return this.#session.close();
  }

  async #url(): Promise<string> {
    return this.#session.settings.apiUrl ?? (await this.#session.sandboxUrl());
  }

  /** By the names in the store. */
  async #usersMatching(patterns: readonly string[]): Promise<string[]> {
    const { accounts } = await (await this.#session.store("read")).load();
    const stored = accounts.filter(isActive).map((applied) => ({ applied }));
    // These add no user, but a pattern for accounts that are not applied yet is no typing mistake.
    const declared = declarationsIn(this.manifest).declaredState.accounts.map((account) => ({ declared: account }));
    const { targeted } = selectTargets([...stored, ...declared], patterns);
    return targeted.flatMap(({ applied }) => applied?.userId ?? applied?.email ?? []);
  }

  #declared(typed: string): DeclaredAccount | undefined {
    const name = normalName(typed);
    return declarationsIn(this.manifest).declaredState.accounts.find((account) => account.name === name);
  }
}

function userOf(holder: Holder | undefined, declared: DeclaredAccount | undefined): string | undefined {
  return holder?.facts.userId ?? declared?.email;
}
