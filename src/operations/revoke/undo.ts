// Lifts revocations. It enables a google account's devices at once; a lost device gets its apps from the next apply.

import type { DeviceWriter } from "../../engine/apply/device-writer.js";
import { orNull } from "../../google/http/call-error.js";
import { holdersOf } from "../../identity/holders.js";
import { afterLifting, EVERY_DEVICE, type Revocations, revocationsOf } from "../../identity/revocations.js";
import { findDevice } from "../../model/android-id.js";
import type { AppliedState, Revocation } from "../../model/applied.js";
import type { Holder } from "../../model/holder.js";
import { goalFor } from "../../policy/assignment.js";
import { commandLine } from "../../util/advice.js";
import { EmmctlError } from "../../util/errors.js";
import { quote } from "../../util/text.js";
import { writerFor } from "../session/devices.js";
import type { Revoking, Work } from "./work.js";

/** The device's own revocation, under whomever. It is reached even if that holder has left. */
export function undoDevice(revoking: Revoking, appliedState: AppliedState, androidId: string): Work | undefined {
  const lifted = revocationsOf(appliedState)
    .ofDevice(androidId)
    .filter(({ kind }) => kind === "device");
  const [first] = lifted;
  const holder = first && holdersOf(appliedState).withId(first.lineage);
  return holder && { ...lift(revoking, holder, appliedState, lifted), androidId: first.androidId };
}

/** While the account is revoked as a whole, that alone is meant, so that a lost device does not come back too. */
export function undoAccount(revoking: Revoking, holder: Holder, appliedState: AppliedState): Work {
  const own = revocationsOf(appliedState).ofHolder(holder.id);
  const { name, type } = holder.facts;
  const whole = own.filter(({ kind }) => kind !== "device");
  if (type === "google") return lift(revoking, holder, appliedState, whole.length > 0 ? whole : own);
  const lost = own.filter(({ kind }) => kind === "device");
  const isWhollyRevoked = revocationsOf(appliedState).isWhollyRevoked(holder.id);
  if (lost.length > 0 && !isWhollyRevoked) return lift(revoking, holder, appliedState, lost);
  if (own.length === 0) throw new EmmctlError("usage", `${quote(name)} is not revoked, so there is nothing to undo.`);
  throw new EmmctlError(
    "usage",
    `Revoking a whole ${type} account cannot be undone, since Google has signed its devices out. Let each in again ` +
      `with \`${commandLine("enroll", name, "--android-id ID")}\`.`,
  );
}

function lift(revoking: Revoking, holder: Holder, appliedState: AppliedState, lifted: readonly Revocation[]): Work {
  const lifting = { droppedRevocations: lifted };
  const remaining = afterLifting(appliedState.revocations, lifting);
  const writer = writerFor(revoking, lifting);
  const tasks = lifted.map((revocation) => ({
    label: revocation.androidId,
    run: () => restore({ ...revoking, writer }, appliedState, revocation, remaining),
  }));
  const devices = lifted
    .map(({ androidId }) => androidId)
    .filter((androidId) => androidId !== EVERY_DEVICE && !remaining.isLost(androidId));
  return { holder, devices: [...new Set(devices)].sort(), tasks: async () => tasks };
}

async function restore(
  { store, writer }: Revoking & { readonly writer: DeviceWriter },
  appliedState: AppliedState,
  revocation: Revocation,
  remaining: Revocations,
): Promise<void> {
  const { androidId, lineage, wasEnabled } = revocation;
  const account = holdersOf(appliedState).withId(lineage)?.account;
  const row = account && findDevice(appliedState.devices.get(account.key), androidId);
  const mayEnable = wasEnabled && !remaining.isRevoked(lineage, androidId);
  // A device that the manifest has locked out since stays so, and the end of its lock-out enables it.
  const isUndeclared = account?.declaration && goalFor(account.declaration, androidId).kind === "lockOut";
  const staysLockedOut = row?.lockedOut && isUndeclared;
  if (account?.userId && account.type === "google" && mayEnable && !staysLockedOut) {
    await orNull(writer.enable({ account, androidId, isListed: true }));
  }
  const devices = row && mayEnable && staysLockedOut ? [{ ...row, mayEnable }] : [];
  await store.commit({ droppedRevocations: [revocation], devices });
}
