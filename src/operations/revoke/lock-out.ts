// Locks out one lost device. Play cannot sign a single device out, so it gets the policy that allows no app.

import { refOf, type Target } from "../../engine/apply/device-writer.js";
import { isRefusal } from "../../google/http/call-error.js";
import { holdersOf } from "../../identity/holders.js";
import { rowsWith } from "../../identity/lookup.js";
import { findDevice, spellAndroidId } from "../../model/android-id.js";
import type { AppliedState } from "../../model/applied.js";
import { newDeviceRow } from "../../model/applied.js";
import { lockOutOf } from "../../policy/layers.js";
import { quote } from "../../util/text.js";
import { writerFor } from "../session/devices.js";
import { unknownAccount } from "../session/selector.js";
import { disable, revocationFor } from "./cut-off.js";
import { failingFor, locateDevice } from "./signed-in.js";
import type { Revoking, Task, Work } from "./work.js";

export async function lockOutDevice(revoking: Revoking, androidId: string): Promise<Work> {
  const { appliedState, signIns, known, expected, unread, refused } = await locateDevice(revoking, androidId);
  const holders = holdersOf(appliedState);
  const signedIn = signIns.flatMap(({ account }) => holders.withId(account.lineage) ?? []);
  const holder = signedIn[0] ?? known[0] ?? expected;
  if (!holder) throw unread[0]?.failure ?? unknownAccount(revoking.declaredState, revoking.options);

  const spelling = signIns[0]?.device.androidId ?? spellAndroidId(androidId);
  const listed = signIns.map(({ account, device }) => ({ account, androidId: device.androidId, isListed: true }));
  const tasks = async (): Promise<Task[]> => {
    const now = await revoking.store.find({ androidId });
    // A list may be refused or out of date, and a device that has a token may sign in at any moment.
    const possible = new Map([...refused, ...rowsWith(now, { androidId })].map((row) => [row.key, row]));
    const unlisted = [...possible.values()]
      .filter((row) => row.userId !== null && !signIns.some(({ account }) => account.key === row.key))
      .map((account) => ({ account, androidId: spelling, isListed: false }));
    return [...[...listed, ...unlisted].flatMap((target) => tasksFor(revoking, target, now)), ...failingFor(unread)];
  };
  const first = { revocations: [revocationFor(revoking, appliedState, holder.facts, spelling, "device")] };
  return { holder, androidId: spelling, devices: [spelling], first, tasks };
}

function tasksFor(revoking: Revoking, target: Target, appliedState: AppliedState): Task[] {
  const { account, androidId } = target;
  const label = `${androidId} of ${quote(account.name)}`;
  const takeApps = { label, run: () => takeAppsAway(revoking, target, appliedState) };
  if (account.type !== "google") return [takeApps];
  const revocation = revocationFor(revoking, appliedState, account, androidId, "device");
  return [takeApps, { label, run: () => disable(revoking, target, revocation) }];
}

async function takeAppsAway(revoking: Revoking, target: Target, appliedState: AppliedState): Promise<void> {
  const { store, google, declaredState } = revoking;
  const { account, androidId, isListed } = target;
  try {
    await writerFor(revoking).lockOut(target, await google.play.getPolicy(refOf(target)));
  } catch (error) {
    if (!isListed && isRefusal(error, 400, 403, 404)) return;
    throw error;
  }
  const recorded = findDevice(appliedState.devices.get(account.key), androidId);
  if (!isListed && !recorded) return;
  const { hash, policy } = lockOutOf(declaredState.enterprise);
  // As an apply would record it, so that the next plan has nothing to do.
  const row = recorded ?? {
    ...newDeviceRow(account.key, androidId),
    mayEnable: account.type === "google",
  };
  const noSet = { productSet: null, layers: null, policyValues: null, digests: [] };
  const policyChangedAt = new Date().toISOString();
  await store.commit({
    policies: new Map([[hash, policy]]),
    devices: [{ ...row, ...noSet, policyHash: hash, policyChangedAt, lockedOut: true }],
  });
}
