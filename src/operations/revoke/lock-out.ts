// Locks out one lost device. Play cannot sign a single device out, so it gets the policy that allows no app.

import { playRef } from "../../engine/apply/context.js";
import { holdersOf } from "../../identity/holders.js";
import { newRevocation, revocationsOf } from "../../identity/revocations.js";
import { findDevice, spellAndroidId } from "../../model/android-id.js";
import type { AppliedState } from "../../model/applied.js";
import { newDeviceRow } from "../../model/applied.js";
import { lockOutOf } from "../../policy/layers.js";
import { newDigestKey, Secrets } from "../../policy/secrets.js";
import { quote } from "../../util/text.js";
import { unknownAccount } from "../session/selector.js";
import { disable } from "./cut-off.js";
import type { SignIn } from "./signed-in.js";
import { locateDevice } from "./signed-in.js";
import type { Revoking, Task, Work } from "./work.js";

export async function lockOutDevice(revoking: Revoking, androidId: string): Promise<Work> {
  const { appliedState, signIns, known, expected } = await locateDevice(revoking, androidId);
  const holders = holdersOf(appliedState);
  const signedIn = signIns.flatMap(({ account }) => holders.withId(account.lineage) ?? []);
  const holder = signedIn[0] ?? known[0] ?? expected;
  if (!holder) throw unknownAccount(revoking.declaredState, revoking.options);

  const spelling = signIns[0]?.device.androidId ?? spellAndroidId(androidId);
  const isStored = revocationsOf(appliedState).isLost(androidId);
  return {
    holder,
    androidId: spelling,
    devices: [spelling],
    first: { revocations: isStored ? [] : [newRevocation(holder.facts, spelling, "device")] },
    tasks: signIns.flatMap((signIn) => tasksFor(revoking, signIn, appliedState)),
  };
}

function tasksFor(revoking: Revoking, signIn: SignIn, appliedState: AppliedState): Task[] {
  const { account, device } = signIn;
  const label = `${device.androidId} of ${quote(account.name)}`;
  const takeApps = { label, run: () => takeAppsAway(revoking, signIn, appliedState) };
  if (account.type !== "google") return [takeApps];
  const revocation = newRevocation(account, device.androidId, "device");
  return [takeApps, { label, run: () => disable(revoking, account, revocation, revocationsOf(appliedState)) }];
}

async function takeAppsAway(
  { store, google: { play }, declaredState }: Revoking,
  { account, device: { androidId } }: SignIn,
  { devices }: AppliedState,
): Promise<void> {
  const { hash, policy } = lockOutOf(declaredState.enterprise);
  const device = { ...playRef(account), androidId };
  await play.setPolicy(device, policy, await play.getPolicy(device), new Secrets(newDigestKey(), {}));
  // As an apply would record it, so that the next plan has nothing to do.
  const row = findDevice(devices.get(account.key), androidId) ?? {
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
