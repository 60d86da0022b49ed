// Cuts off every device of a holder: those of its account, and of the retired ones that devices may still use.

import { refOf, type Target } from "../../engine/apply/device-writer.js";
import { playRef } from "../../engine/apply/refs.js";
import { requireGone } from "../../engine/refresh/device-reader.js";
import { orNull } from "../../google/http/call-error.js";
import type { Google } from "../../google/ports.js";
import { holdersOf } from "../../identity/holders.js";
import { isActive, isForgotten } from "../../identity/lifecycle.js";
import { EVERY_DEVICE, newRevocation, revocationsOf } from "../../identity/revocations.js";
import { findDevice } from "../../model/android-id.js";
import type { AccountRow, AppliedState, DeviceRow, HolderFacts, Revocation } from "../../model/applied.js";
import type { Holder } from "../../model/holder.js";
import { EmmctlError } from "../../util/errors.js";
import { writerFor } from "../session/devices.js";
import { failingFor, type Listing, listingOf } from "./signed-in.js";
import type { Revoking, Task, Work } from "./work.js";

export async function cutOff(revoking: Revoking, holder: Holder, appliedState: AppliedState): Promise<Work> {
  const { google, store, run } = revoking;
  const { facts } = holder;
  const isInReach = (row: AccountRow): boolean => row.userId !== null && row.type === facts.type && !isForgotten(row);
  const listings = await Promise.all(holder.rows.filter(isInReach).map((account) => listingOf(google, account)));
  if (facts.type === "google") return disableEach(revoking, holder, appliedState, listings);

  const recordedUnder = (account: AccountRow): readonly DeviceRow[] => appliedState.devices.get(account.key) ?? [];
  const devices = idsOf(listings.flatMap<HasId>((each) => (each.failure ? recordedUnder(each.account) : each.devices)));
  const recorded = idsOf(listings.flatMap(({ account }) => recordedUnder(account)));
  const androidIds = new Set([EVERY_DEVICE, ...devices, ...recorded]);
  const first = {
    revocations: [...androidIds].map((androidId) => newRevocation(facts, androidId, "account", run.id)),
    droppedRevocations: revocationsOf(appliedState)
      .ofHolder(holder.id)
      .filter(({ kind }) => kind === "exception"),
  };
  // Google has shut a retired account that it refuses even to list.
  const shut = listings
    .filter(({ account, isRefused }) => isRefused && !isActive(account))
    .map(({ account }) => account.key);
  const tasks = async (): Promise<Task[]> => {
    const rows = holdersOf(await store.find({ words: [holder.id] })).withId(holder.id)?.rows ?? [];
    return rows.filter((row) => isInReach(row) && !shut.includes(row.key)).map((account) => signOut(google, account));
  };
  return { holder, devices, first, tasks };
}

/** Nothing is remembered, since a renewal never reaches such an account's devices. */
export async function cutOffRetired({ google }: Revoking, holder: Holder, account: AccountRow): Promise<Work> {
  const { devices } = await listingOf(google, account);
  return { holder, devices: idsOf(devices), tasks: async () => [signOut(google, account)] };
}

type HasId = { readonly androidId: string };

function idsOf(devices: readonly HasId[]): string[] {
  return [...new Set(devices.map(({ androidId }) => androidId))].sort();
}

/** It reaches every device of the account, listed or not. */
function signOut({ play }: Google, account: AccountRow): Task {
  const user = playRef(account);
  const run = async (): Promise<void> => {
    if ((await orNull(play.revokeDevices(user))) === null) await requireGone(play, user, "signing its devices out");
  };
  return { label: account.userId, run };
}

/** A google account's devices are disabled one by one: those that Play lists, and those that only the store has. */
function disableEach(
  revoking: Revoking,
  holder: Holder,
  appliedState: AppliedState,
  listings: readonly Listing[],
): Work {
  const targets = listings.flatMap(({ account, devices }): Target[] => {
    const unlisted = (appliedState.devices.get(account.key) ?? []).filter((row) => !findDevice(devices, row.androidId));
    return [
      ...devices.map(({ androidId }) => ({ account, androidId, isListed: true })),
      ...unlisted.map(({ androidId }) => ({ account, androidId, isListed: false })),
    ];
  });
  const devices = idsOf(targets);
  const revocationOf = (androidId: string): Revocation =>
    revocationFor(revoking, appliedState, holder.facts, androidId, "account");
  const tasks = targets.map((target) => ({
    label: target.androidId,
    run: () => disable(revoking, target, revocationOf(target.androidId)),
  }));
  const first = { revocations: devices.map(revocationOf) };
  return { holder, devices, first, tasks: async () => [...tasks, ...failingFor(listings)] };
}

/** A repeat keeps what the first revocation found: whether undoing it should enable the device. */
export function revocationFor(
  { run }: Revoking,
  appliedState: AppliedState,
  facts: HolderFacts,
  androidId: string,
  kind: Revocation["kind"],
): Revocation {
  const earlier = revocationsOf(appliedState).ofDevice(androidId);
  const wasEnabled = earlier.some((each) => each.wasEnabled && each.lineage === facts.lineage);
  return { ...newRevocation(facts, androidId, kind, run.id), wasEnabled };
}

/** Only once a revocation is stored, or an apply could enable the device just after its state was read. */
export async function disable(revoking: Revoking, target: Target, revocation: Revocation): Promise<void> {
  const state = await revoking.google.play.getState(refOf(target));
  if (state === null && target.isListed) {
    throw new EmmctlError("google-failed", "Play lists the device, but answers 404 for its state.");
  }
  if (state !== "enabled") return;
  await revoking.store.commit({ revocations: [{ ...revocation, wasEnabled: true }] });
  await writerFor(revoking).disable(target);
}
