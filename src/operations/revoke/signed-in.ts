// Where a device is signed in. The manifest says where it should be and the store where it was, so Play is asked.

import { playRef } from "../../engine/apply/refs.js";
import { namingAccount } from "../../engine/refresh/account.js";
import { readDevices } from "../../engine/refresh/device-reader.js";
import { factsOf, isRefusal } from "../../google/http/call-error.js";
import type { Google } from "../../google/ports.js";
import { isForgotten } from "../../identity/lifecycle.js";
import { holderNamed, rowsWith } from "../../identity/lookup.js";
import { revocationsOf } from "../../identity/revocations.js";
import { findDevice } from "../../model/android-id.js";
import type { AccountRow, AppliedState } from "../../model/applied.js";
import { progressCounter } from "../../model/events.js";
import type { Holder } from "../../model/holder.js";
import type { LiveDevice } from "../../model/live.js";
import { forEachConcurrently } from "../../util/concurrency.js";
import { EmmctlError } from "../../util/errors.js";
import { normalName, sortedBy } from "../../util/text.js";
import { readSurroundings } from "../session/identify.js";
import { declarerOf } from "../session/selector.js";
import type { Revoking, Task } from "./work.js";

export interface SignIn {
  readonly account: AccountRow;
  readonly device: LiveDevice;
}

/** An account's devices. None are known if it `isRefused`, or if there is a `failure`. */
export interface Listing {
  readonly account: AccountRow;
  readonly devices: readonly LiveDevice[];
  /** Google refuses the account itself, as it does one that had to be renewed. */
  readonly isRefused?: boolean;
  readonly failure?: unknown;
}

export interface Whereabouts {
  readonly appliedState: AppliedState;
  readonly signIns: readonly SignIn[];
  /** Those under whom the store has seen or revoked the device. */
  readonly known: readonly Holder[];
  /** The holder whose entry lists the device, or whom the command names. */
  readonly expected?: Holder;
  /** The accounts that may have the device, since it was not found and their lists could not be read. */
  readonly unread: readonly Listing[];
  /** The likely accounts that Google refuses to list. */
  readonly refused: readonly AccountRow[];
}

/** Asks the likely accounts and, if the device works under none of them, every other one. */
export async function locateDevice(revoking: Revoking, androidId: string): Promise<Whereabouts> {
  const { store, declaredState, options } = revoking;
  const { appliedState, holders, pairs } = await readSurroundings(store, declaredState, options);
  const revocations = revocationsOf(appliedState)
    .ofDevice(androidId)
    .filter(({ kind }) => kind !== "exception");
  const seen = rowsWith(appliedState, { androidId });
  const known = [
    ...new Set((seen.length > 0 ? seen : revocations).flatMap(({ lineage }) => holders.withId(lineage) ?? [])),
  ];
  const name = normalName(options.account) ?? declarerOf(declaredState, androidId)?.name;
  const expected = name === undefined ? undefined : holderNamed(holders, pairs, name);

  const works = ({ account }: SignIn): boolean => !revocationsOf(appliedState).isCutOff(account.lineage, androidId);
  const likely = await search(revoking, appliedState.accounts, androidId);
  if (likely.signIns.some(works) || revoking.options.undo) {
    return { appliedState, signIns: likely.signIns, known, expected, unread: [], refused: [] };
  }
  const whole = await store.load();
  const asked = new Set(appliedState.accounts.map((row) => row.key));
  const others = await search(
    revoking,
    whole.accounts.filter((row) => !asked.has(row.key)),
    androidId,
  );
  const unread = others.signIns.some(works) ? [] : [...likely.unread, ...others.unread];
  return {
    appliedState: whole,
    signIns: [...others.signIns, ...likely.signIns],
    known,
    expected,
    unread,
    refused: likely.refused,
  };
}

async function search(
  { google, options }: Revoking,
  rows: readonly AccountRow[],
  androidId: string,
): Promise<Pick<Whereabouts, "signIns" | "unread" | "refused">> {
  const accounts = rows.filter((row) => row.userId !== null && !isForgotten(row));
  const signIns: SignIn[] = [];
  const unread: Listing[] = [];
  const refused: AccountRow[] = [];
  const countProgress = progressCounter(options, "refresh", accounts.length);
  await forEachConcurrently(accounts, google.concurrency, async (account) => {
    const listing = await listingOf(google, account);
    const device = findDevice(listing.devices, androidId);
    if (device) signIns.push({ account, device });
    if (listing.failure) unread.push(listing);
    if (listing.isRefused) refused.push(account);
    countProgress();
  });
  const nameOf = ({ account }: SignIn | Listing): string => account.name;
  return { signIns: sortedBy(signIns, nameOf), unread: sortedBy(unread, nameOf), refused };
}

/** Trouble with one account's list must not keep a lost phone from being cut off. */
export async function listingOf({ play }: Google, account: AccountRow): Promise<Listing> {
  try {
    return { account, devices: (await readDevices(play, playRef(account))) ?? [] };
  } catch (error) {
    if (!(error instanceof EmmctlError) || error.code === "interrupted" || factsOf(error).isFatal) throw error;
    if (isRefusal(error, 400, 403) && account.type !== "google") return { account, devices: [], isRefused: true };
    return { account, devices: [], failure: namingAccount(account.name, error) };
  }
}

/** All else is done first. But an unread list may hold a device that still works, so the command must not succeed. */
export function failingFor(listings: readonly Listing[]): Task[] {
  return listings
    .filter(({ failure }) => failure)
    .map(({ account, failure }) => ({ label: account.userId, run: () => Promise.reject(failure) }));
}
