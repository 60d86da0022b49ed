import { factsOf } from "../../google/http/call-error.js";
import { accountsInUse, isPresent } from "../../identity/holders.js";
import { isRetired } from "../../identity/lifecycle.js";
import { revocationsOf } from "../../identity/revocations.js";
import { deviceKey } from "../../model/android-id.js";
import type { AppliedState } from "../../model/applied.js";
import type { DeclaredState } from "../../model/declared.js";
import type { AccountEvent } from "../../model/history.js";
import { historyRow } from "../../model/history.js";
import { declined, EmmctlError, messageOf } from "../../util/errors.js";
import { normalName, quote } from "../../util/text.js";
import { checkSelector, unknownAccount } from "../session/selector.js";
import type { Session } from "../session/session.js";
import { cutOff, cutOffRetired } from "./cut-off.js";
import { lockOutDevice } from "./lock-out.js";
import type { RevokeOptions, RevokeResult } from "./request.js";
import { select } from "./select.js";
import { undoAccount, undoDevice } from "./undo.js";
import type { Revoking, Task, Work } from "./work.js";

/** It takes no lock: a lost phone cannot wait for an apply. */
export async function revoke(
  session: Session,
  declaredState: DeclaredState,
  options: RevokeOptions,
): Promise<RevokeResult> {
  if (options.only && options.androidId === undefined) {
    throw new EmmctlError("usage", "--only needs the device's --android-id.");
  }
  checkSelector(options);
  session.requireCredentials();
  const store = await session.store("write", options);
  await store.migrate();
  const google = await session.google({ ...options, directoryScope: "read", isUrgent: true });
  const run = session.newRun("revoke");
  const work = await workFor({ store, google, declaredState, options, run });
  const { facts, account } = work.holder;
  // The name that was given may be one that no apply has recorded yet.
  const name = (work.androidId === undefined ? normalName(options.account) : undefined) ?? facts.name;
  const result = { account: name, type: facts.type, devices: work.devices };
  if (options.confirm && !(await session.unlessClosed(options.confirm(result)))) throw declined();

  if (work.first) await store.commit(work.first);
  const failures = await runAll(await work.tasks());
  const event: AccountEvent = {
    kind: work.androidId === undefined ? "account" : "device",
    action: options.undo ? "unrevoke" : "revoke",
    account: facts.name,
    androidId: work.androidId,
    fields: [],
    status: failures.length > 0 ? "failed" : "done",
    error: failures[0],
    note: work.androidId === undefined ? `Devices: ${result.devices.join(", ") || "none"}.` : undefined,
  };
  await store.commit({ run, history: [historyRow(run, account ?? { ...facts, identifier: null }, event)] });
  if (failures.length === 0) return result;
  throw new EmmctlError(
    "revoke-failed",
    `Not every device of ${quote(name)} could be ${options.undo ? "let back in" : "cut off"}:\n  ${failures.join("\n  ")}\nRun the same command again.`,
  );
}

async function workFor(revoking: Revoking): Promise<Work> {
  const { store, declaredState, options } = revoking;
  const { androidId, only, undo } = options;
  if (undo && androidId !== undefined) {
    const work = undoDevice(revoking, await store.find({ androidId }), androidId);
    if (work) return work;
    if (only)
      throw new EmmctlError(
        "usage",
        `The device ${androidId} was not revoked with --only. If its whole account was revoked, leave out --only.`,
      );
  }
  if (only && androidId !== undefined) return lockOutDevice(revoking, androidId);

  const { appliedState, holder, account } = await select(revoking);
  if (!holder?.account?.userId) throw unknownAccount(declaredState, options);
  if (undo) return undoAccount(revoking, holder, appliedState);
  // Release 0.1.0 kept an earlier holder's retired account in the newcomer's lineage.
  const isEarlierHolders =
    account && isRetired(account) && isPresent(holder) && !accountsInUse(holder).includes(account);
  const work = await (isEarlierHolders
    ? cutOffRetired(revoking, holder, account)
    : cutOff(revoking, holder, appliedState));
  const isNamed = (options.account ?? options.userId) !== undefined;
  if (isNamed && androidId !== undefined) requireOwnDevice(work, androidId, appliedState);
  return work;
}

/** Otherwise the command would succeed, and the phone go on working. */
function requireOwnDevice({ holder, devices }: Work, androidId: string, appliedState: AppliedState): void {
  const known = [...devices, ...revocationsOf(appliedState).devicesOf(holder.id)];
  if (known.some((id) => deviceKey(id) === deviceKey(androidId))) return;
  throw new EmmctlError(
    "usage",
    `The device ${androidId} is not signed in to ${quote(holder.facts.name)}. Give only the account, or only --android-id.`,
  );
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
