import { playRef } from "../engine/apply/context.js";
import { factsOf, orNull } from "../google/http/call-error.js";
import type { Google } from "../google/ports.js";
import { findDevice } from "../model/android-id.js";
import type { AccountRow, AppliedState, Revocation } from "../model/applied.js";
import type { AccountType, DeclaredState } from "../model/declared.js";
import type { RunOptions } from "../model/events.js";
import type { AccountEvent } from "../model/history.js";
import { historyRow } from "../model/history.js";
import type { AccountSelector } from "../model/mapping.js";
import type { Store } from "../store/store.js";
import { declined, EmmctlError, messageOf } from "../util/errors.js";
import { quote } from "../util/text.js";
import { identify } from "./session/identify.js";
import { unknownAccount } from "./session/selector.js";
import type { Session } from "./session/session.js";

export interface RevokeResult {
  readonly account: string;
  readonly type: AccountType;
  /** The devices that are cut off or, with `undo`, let back in. */
  readonly devices: readonly string[];
}

export interface RevokeOptions extends AccountSelector, RunOptions {
  /** For a google account: enables the devices that an earlier `revoke` disabled. */
  readonly undo?: boolean;
  /** Is told what will happen before the first write. False cancels. Default: go ahead. */
  readonly confirm?: (intended: RevokeResult) => boolean | Promise<boolean>;
}

interface Revoking {
  readonly store: Store;
  readonly play: Google["play"];
  readonly account: AccountRow;
  readonly known: AppliedState;
  readonly undo: boolean;
}

/** One call that cuts devices off or lets one back in. `label` names it if it fails. */
interface Task {
  readonly label: string | null;
  readonly run: () => Promise<unknown>;
}

/** It takes no lock: a lost phone cannot wait for an apply. */
export async function revoke(
  session: Session,
  declaredState: DeclaredState,
  options: RevokeOptions,
): Promise<RevokeResult> {
  session.requireCredentials();
  const store = await session.store("write", options);
  await store.migrate();
  const { name, applied: account } = await identify(store, declaredState, options);
  if (!account?.userId) throw unknownAccount(declaredState, options);
  if (options.undo && account.type !== "google") {
    throw new EmmctlError(
      "usage",
      `Revoking a ${account.type} account cannot be undone. Let each device in again with \`emmctl enroll\`.`,
    );
  }
  const { play } = await session.google({ ...options, directoryScope: "read" });
  const revoking = { store, play, account, known: await store.find({ key: account.key }), undo: options.undo ?? false };
  const result = { account: name, type: account.type, devices: await devicesConcerned(revoking) };
  if (options.confirm && !(await options.confirm(result))) throw declined();

  const failures = await runAll(tasksFor(revoking, result.devices));
  const run = session.newRun("revoke");
  const event: AccountEvent = {
    kind: "account",
    action: options.undo ? "unrevoke" : "revoke",
    account: account.name,
    fields: [],
    status: failures.length > 0 ? "failed" : "done",
    error: failures[0],
    note: `Devices: ${result.devices.join(", ") || "none"}.`,
  };
  await store.commit({ run, history: [historyRow(run, account, event)] });
  if (failures.length === 0) return result;
  throw new EmmctlError(
    "revoke-failed",
    `Not every device of ${quote(name)} could be ${options.undo ? "let back in" : "cut off"}:\n  ${failures.join("\n  ")}`,
  );
}

/** The account, and those that its renewals or replacements retired: devices may still be signed in to them. */
function withForerunners({ account, known }: Revoking): AccountRow[] {
  return known.accounts.filter(
    (row) => row.lineage === account.lineage && row.userId && row.type === account.type && row.status !== "forgotten",
  );
}

function revocationsOf({ account, known }: Revoking): Revocation[] {
  return known.revocations.filter(({ accountKey }) => accountKey === account.key);
}

async function devicesConcerned(revoking: Revoking): Promise<string[]> {
  const lists = revoking.undo
    ? [revocationsOf(revoking)]
    : await Promise.all(withForerunners(revoking).map((row) => revoking.play.listDevices(playRef(row))));
  const androidIds = lists.flatMap((devices) => devices?.map((device) => device.androidId) ?? []);
  return [...new Set(androidIds)].sort();
}

/** Play cuts off all devices of one of its own accounts in one call. A google account's are disabled one by one. */
function tasksFor(revoking: Revoking, androidIds: readonly string[]): Task[] {
  const { account, play, undo } = revoking;
  if (account.type === "google") {
    const change = undo ? restore : disable;
    return androidIds.map((androidId) => ({ label: androidId, run: () => change(revoking, androidId) }));
  }
  return withForerunners(revoking).map((row) => ({
    label: row.userId,
    run: () => orNull(play.revokeDevices(playRef(row))),
  }));
}

/** Goes on past a failure, unless no further call can succeed. Returns the failures. */
async function runAll(tasks: readonly Task[]): Promise<string[]> {
  const failures: string[] = [];
  for (const task of tasks) {
    try {
      await task.run();
    } catch (error) {
      failures.push(`${task.label}: ${messageOf(error)}`);
      if (factsOf(error).isFatal) break;
    }
  }
  return failures;
}

async function disable({ store, play, account }: Revoking, androidId: string): Promise<void> {
  const device = { ...playRef(account), androidId };
  const wasEnabled = (await play.getState(device)) === "enabled";
  // First, so that no apply enables it in between.
  await store.commit({ revocations: [{ accountKey: account.key, androidId, wasEnabled }] });
  if (wasEnabled) await play.setState(device, "disabled");
}

async function restore(revoking: Revoking, androidId: string): Promise<void> {
  const { store, play, account, known } = revoking;
  const revocation = findDevice(revocationsOf(revoking), androidId);
  const row = findDevice(known.devices.get(account.key), androidId);
  if (!revocation) return;
  if (revocation.wasEnabled && !row?.lockedOut)
    await orNull(play.setState({ ...playRef(account), androidId }, "enabled"));
  // A device that has been locked out since stays so, and the end of its lock-out enables it.
  const devices = revocation.wasEnabled && row?.lockedOut ? [{ ...row, mayEnable: true }] : [];
  await store.commit({ droppedRevocations: [revocation], devices });
}
