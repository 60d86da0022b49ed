// Carries a plan out, in this order:
//
//     renames, all at once ──► each account, then its devices ──► removals
//
// A failure stops only what depends on it: an account's devices, and the removal of the account that it replaces.
// A failure that no other step could get past, such as a lost store or rejected credentials, stops the whole run.

import { factsOf } from "../../google/http/call-error.js";
import type { GoogleWriter } from "../../google/ports.js";
import { formerNamesAfter } from "../../identity/account-row.js";
import { moved } from "../../identity/lifecycle.js";
import { Revocations } from "../../identity/revocations.js";
import { findDevice } from "../../model/android-id.js";
import type { AccountRow, AppliedState, TokenDevice } from "../../model/applied.js";
import type { RunOptions } from "../../model/events.js";
import { type EventRow, historyRow, type Run } from "../../model/history.js";
import type { Policy } from "../../model/policy.js";
import type { Change, Notice } from "../../model/report.js";
import type { LockOut } from "../../policy/layers.js";
import type { Secrets } from "../../policy/secrets.js";
import type { Store } from "../../store/store.js";
import { isSameData } from "../../util/collections.js";
import { batched, forEachConcurrently } from "../../util/concurrency.js";
import { codeOf, EmmctlError, messageOf } from "../../util/errors.js";
import { type AccountPlan, changesOf } from "../account-plan.js";
import { runAccountStep } from "./account-step.js";
import type { StepContext } from "./context.js";
import { asOfNow, runDeviceStep } from "./device-step.js";
import { DeviceWriter } from "./device-writer.js";
import { type Entry, Journal } from "./journal.js";
import { changeCounter } from "./progress.js";
import { runRemovalStep } from "./removal-step.js";

interface ExecuteInput extends Pick<RunOptions, "onEvent"> {
  readonly plans: readonly AccountPlan[];
  readonly google: GoogleWriter;
  readonly store: Pick<Store, "commit" | "find" | "revocationsOfDevices">;
  /** The store as the plan saw it. */
  readonly appliedState: AppliedState;
  readonly secrets: Secrets;
  readonly policies: ReadonlyMap<string, Policy>;
  readonly lockOut: LockOut;
  readonly run: Run;
  /** Aborting it stops new calls to Google. Its reason is the error to report. */
  readonly stop: AbortController;
  readonly lockLost: AbortSignal;
}

/** Returns each change with its status, and why the run stopped early, if it did. */
export async function execute(input: ExecuteInput): Promise<{ changes: Change[]; stopped?: Notice }> {
  const execution = new Execution(input);
  const { plans, google, stop } = input;
  await execution.rename();
  await forEachConcurrently(plans, google.concurrency, (plan) => execution.createOrUpdate(plan));
  await forEachConcurrently(plans, google.concurrency, (plan) => execution.remove(plan));
  const changes = await execution.finish();
  const reason: unknown = stop.signal.reason;
  const wasCutShort =
    stop.signal.aborted && (codeOf(reason) !== "interrupted" || changes.some((change) => change.status !== "done"));
  return {
    changes,
    stopped: wasCutShort
      ? { code: reason instanceof EmmctlError ? reason.code : "failed", message: messageOf(reason) }
      : undefined,
  };
}

class Execution {
  readonly #outcomes = new Map<Change, Change>();
  /** Holders whose old accounts must stay, since the new one is not there. */
  readonly #failedHolders = new Set<string>();
  readonly #journal: Journal;
  readonly #context: StepContext;
  readonly #countProgress: (change: Change) => void;

  constructor(private readonly input: ExecuteInput) {
    const { google, secrets, policies, lockOut, store, run, plans } = input;
    this.#journal = new Journal(store, () => input.lockLost.throwIfAborted());
    this.#countProgress = changeCounter(input, plans);
    this.#context = {
      google,
      secrets,
      policies,
      commit: (entry) => this.#commit({ ...entry, revision: run.id }),
      devices: new DeviceWriter({
        google,
        lockOut: lockOut.policy,
        revocationsNow: batched(async (devices) => new Revocations(await store.revocationsOfDevices(devices))),
      }),
      lockOutHash: lockOut.hash,
      hasNewToken: async (androidId) => {
        const { tokenDevices } = await store.find({ androidId });
        return tokenDevices.some((token) => !knowsOf(input.appliedState, token));
      },
    };
  }

  /** In one transaction, so that names can pass from one account to another. */
  async rename(): Promise<void> {
    const accounts = this.input.plans.flatMap((plan) => {
      if (plan.sides.givesUpName) return plan.removal?.account ?? [];
      const row = renamed(plan);
      return row && row !== plan.sides.applied && plan.sides.declared ? row : [];
    });
    if (accounts.length > 0) await this.#attempt(undefined, () => this.#context.commit({ accounts }));
  }

  async createOrUpdate(plan: AccountPlan): Promise<void> {
    const { target, deviceSteps = [] } = plan;
    if (!target) return;
    const account = await this.#writeAccount(plan, target);
    if (!account) {
      for (const { lineage } of [target, plan.sides.applied ?? target]) this.#failedHolders.add(lineage);
      return;
    }
    let isAllDone = true;
    for (const step of deviceSteps) {
      const completesAccount = isAllDone && step === deviceSteps.at(-1);
      const accounts = completesAccount ? [{ ...account, declaration: target.declaration }] : [];
      const isDone = await this.#attempt(step.change, async () => {
        const devices = [await runDeviceStep(this.#context, account, step)];
        await this.#recordDone(step.change, account, { devices, accounts });
      });
      if (!isDone) isAllDone = false;
    }
  }

  /** Does all but the devices' steps. Returns the account's row, or undefined if its own step failed. */
  async #writeAccount(plan: AccountPlan, target: AccountRow): Promise<AccountRow | undefined> {
    const { accountStep, deviceSteps = [], notedDevices = [], vanishedDevices = [], removal } = plan;
    const applied = renamed(plan);
    const current = applied?.key === target.key ? applied : undefined;
    // The declaration is recorded after the last device, so that after a failure `--refresh changed` reads it again.
    let row = deviceSteps.length > 0 ? { ...target, declaration: current?.declaration ?? null } : target;
    const deviceRows: Entry = {
      devices: notedDevices.map((device) => asOfNow(this.#context, device)),
      droppedDevices: vanishedDevices,
    };
    if (!accountStep) {
      const needsOwnCommit = deviceSteps.length === 0 || notedDevices.length > 0 || vanishedDevices.length > 0;
      if (needsOwnCommit) await this.#attempt(undefined, () => this.#commit({ ...deviceRows, accounts: [row] }));
      return row;
    }
    const isDone = await this.#attempt(accountStep.change, async () => {
      row = await runAccountStep(this.#context, accountStep, {
        current,
        target: row,
        isReplacing: removal !== undefined,
      });
      const entry: Entry = {
        ...deviceRows,
        accounts: removal && applied ? [moved(applied, "replace"), row] : [row],
        clearedDevices: accountStep.op === "insert" && accountStep.existing ? [row.key] : [],
      };
      // A replacement is done only when the old account has ended too.
      if (accountStep.change === removal?.change) await this.#context.commit(entry);
      else await this.#recordDone(accountStep.change, row, entry);
    });
    return isDone ? row : undefined;
  }

  async remove(plan: AccountPlan): Promise<void> {
    const { removal, target } = plan;
    if (!removal || this.#failedHolders.has(removal.account.lineage)) return;
    const account = target ? moved(withName(removal.account, target.name), "replace") : removal.account;
    // A replacement opens the new holder's history, with the ids of the account that it ends.
    const inHistory = { ...account, lineage: (target ?? account).lineage };
    await this.#attempt(removal.change, async () => {
      await this.#recordDone(removal.change, inHistory, await runRemovalStep(this.#context, removal.op, account));
    });
  }

  /** Gives every change its status, and records those that were not done. */
  async finish(): Promise<Change[]> {
    const changes: Change[] = [];
    const history: EventRow[] = [];
    for (const plan of this.input.plans) {
      const account = plan.sides.applied ?? plan.target;
      for (const change of changesOf(plan)) {
        const outcome: Change = this.#outcomes.get(change) ?? { ...change, status: "skipped" };
        changes.push(outcome);
        if (account && outcome.status !== "done") history.push(historyRow(this.input.run, account, outcome));
      }
    }
    // The store may be the very thing that failed, and the report must still be made.
    if (history.length > 0) await this.#commit({ history }).catch(() => undefined);
    return changes;
  }

  async #recordDone(change: Change, account: AccountRow, entry: Entry): Promise<void> {
    const outcome: Change = { ...change, status: "done" };
    await this.#context.commit({ ...entry, history: [historyRow(this.input.run, account, outcome)] });
    this.#outcomes.set(change, outcome);
    this.#countProgress(change);
  }

  /** Without the store, nothing more may be written to Google. */
  #commit(entry: Entry): Promise<void> {
    return this.#journal.commit(entry).catch((error) => {
      this.input.stop.abort(error);
      throw error;
    });
  }

  /** Runs `step` unless the run has stopped, and notes a failure against `change`. True if it succeeded. */
  async #attempt(change: Change | undefined, step: () => Promise<void>): Promise<boolean> {
    const { stop } = this.input;
    if (stop.signal.aborted) return false;
    try {
      await step();
      return true;
    } catch (error) {
      const { isFatal, hadNoEffect } = factsOf(error);
      if (isFatal || !(error instanceof EmmctlError)) stop.abort(error);
      if (change && !(isFatal && hadNoEffect)) {
        const message = stop.signal.aborted && (isFatal || error === stop.signal.reason) ? UNCERTAIN : messageOf(error);
        this.#outcomes.set(change, { ...change, status: "failed", error: message });
        this.#countProgress(change);
      }
      return false;
    }
  }
}

function knowsOf({ devices, tokenDevices }: AppliedState, token: TokenDevice): boolean {
  return (
    findDevice(devices.get(token.accountKey), token.androidId) !== undefined ||
    tokenDevices.some((known) => isSameData(known, token))
  );
}

const UNCERTAIN = "The run stopped during this change. The next apply finds out how far it got.";

/** The applied row under its new name. */
function renamed({ sides: { applied }, target }: AccountPlan): AccountRow | undefined {
  return applied && target ? withName(applied, target.name) : applied;
}

function withName(row: AccountRow, name: string): AccountRow {
  return row.name === name ? row : { ...row, name, formerNames: formerNamesAfter(row, { name }) };
}
