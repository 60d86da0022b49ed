import { playRef } from "../engine/apply/context.js";
import { factsOf, orNull } from "../google/http/call-error.js";
import type { Google } from "../google/ports.js";
import { findDevice } from "../model/android-id.js";
import type { AccountRow, AppliedState } from "../model/applied.js";
import type { AccountType, DeclaredState } from "../model/declared.js";
import type { RunOptions } from "../model/events.js";
import { historyRow } from "../model/history.js";
import type { AccountSelector } from "../model/mapping.js";
import type { Store } from "../store/store.js";
import { EmmctlError, messageOf } from "../util/errors.js";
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
  const known = await store.find({ key: account.key });
  // Devices may still be signed in to an account that a renewal or replacement retired.
  const rows = known.accounts.filter(
    (row) => row.lineage === account.lineage && row.userId && row.type === account.type && row.status !== "forgotten",
  );
  const listed = options.undo
    ? known.revocations.filter((revocation) => revocation.accountKey === account.key)
    : (await Promise.all(rows.map((row) => play.listDevices(playRef(row))))).flatMap((devices) => devices ?? []);
  const result = {
    account: name,
    type: account.type,
    devices: [...new Set(listed.map((device) => device.androidId))].sort(),
  };
  if (options.confirm && !(await options.confirm(result)))
    throw new EmmctlError("declined", "Cancelled. Nothing was changed.");

  const revoking = { store, play, account, known };
  const tasks =
    account.type === "google"
      ? result.devices.map((androidId) => ({
          label: androidId,
          run: () => (options.undo ? restore : disable)(revoking, androidId),
        }))
      : rows.map((row) => ({ label: row.userId, run: () => orNull(play.revokeDevices(playRef(row))) }));
  const failures: string[] = [];
  for (const task of tasks) {
    try {
      await task.run();
    } catch (error) {
      failures.push(`${task.label}: ${messageOf(error)}`);
      if (factsOf(error).isFatal) break;
    }
  }

  const run = session.newRun("revoke");
  const event = {
    kind: "account",
    action: options.undo ? "unrevoke" : "revoke",
    account: account.name,
    fields: [],
  } as const;
  const outcome = {
    status: failures.length > 0 ? "failed" : "done",
    error: failures[0],
    note: `Devices: ${result.devices.join(", ") || "none"}.`,
  } as const;
  await store.commit({ run, history: [historyRow(run, account, { ...event, ...outcome })] });
  if (failures.length === 0) return result;
  throw new EmmctlError(
    "revoke-failed",
    `Not every device of ${quote(name)} could be ${options.undo ? "let back in" : "cut off"}:\n  ${failures.join("\n  ")}`,
  );
}

async function disable({ store, play, account }: Revoking, androidId: string): Promise<void> {
  const device = { ...playRef(account), androidId };
  const wasEnabled = (await play.getState(device)) === "enabled";
  // First, so that no apply enables it in between.
  await store.commit({ revocations: [{ accountKey: account.key, androidId, wasEnabled }] });
  if (wasEnabled) await play.setState(device, "disabled");
}

async function restore({ store, play, account, known }: Revoking, androidId: string): Promise<void> {
  const revocation = findDevice(
    known.revocations.filter(({ accountKey }) => accountKey === account.key),
    androidId,
  );
  const row = findDevice(known.devices.get(account.key), androidId);
  if (!revocation) return;
  if (revocation.wasEnabled && !row?.lockedOut)
    await orNull(play.setState({ ...playRef(account), androidId }, "enabled"));
  // A device that has been locked out since stays so, and the end of its lock-out enables it.
  const devices = revocation.wasEnabled && row?.lockedOut ? [{ ...row, mayEnable: true }] : [];
  await store.commit({ droppedRevocations: [revocation], devices });
}
