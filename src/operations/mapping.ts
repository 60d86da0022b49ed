import { ANDROID_ID, findDevice } from "../model/android-id.js";
import { groupBy } from "../model/collections.js";
import type { Desired } from "../model/declared.js";
import { EmmctlError } from "../model/errors.js";
import type { AccountSelector, MappedAccount } from "../model/mapping.js";
import type { Applied, StoredAccount } from "../model/stored.js";
import { didYouMean, isPrintable, quote } from "../model/text.js";
import type { Store } from "../store/store.js";

function describeSelector({ account, userId, androidId }: AccountSelector): string {
  if (account !== undefined) return `named ${quote(account)}`;
  return userId === undefined ? `with the device ${quote(androidId ?? "")}` : `with the userId ${quote(userId)}`;
}

export function checkSelector({ account, userId, androidId }: AccountSelector): void {
  if (androidId !== undefined && !ANDROID_ID.test(androidId)) {
    throw new EmmctlError("usage", `${quote(androidId)} is not an Android id: that is up to 16 hexadecimal digits.`);
  }
  const odd = [account, userId].find((text) => text !== undefined && !isPrintable(text));
  if (odd !== undefined) throw new EmmctlError("usage", `${quote(odd)} holds a control character. Take it out.`);
  if ((account ?? userId ?? androidId) === undefined)
    throw new EmmctlError("usage", "Name an account, or give --user-id or --android-id.");
}

/** The rows of the selected account, retired ones included. A device that has not enrolled is found by the manifest. */
export async function findRows(store: Store, desired: Desired, selector: AccountSelector): Promise<Applied> {
  checkSelector(selector);
  const { account, userId, androidId = "" } = selector;
  if (account !== undefined) return store.find({ name: account.normalize("NFC") });
  if (userId !== undefined) return store.find({ userId });
  const declarer = desired.accounts.find(({ devices }) => findDevice(devices, androidId));
  return store.find({ androidId, name: declarer?.name });
}

export function unknownAccount(desired: Desired, selector: AccountSelector): EmmctlError {
  const names = desired.accounts.map((account) => account.name);
  const { account } = selector;
  const isDeclared = account !== undefined && names.includes(account);
  const advice = isDeclared ? "It is declared, but not applied yet." : "`emmctl show` lists the accounts.";
  const hint = account === undefined || isDeclared ? "" : didYouMean(account, names);
  return new EmmctlError("unknown-account", `The store has no account ${describeSelector(selector)}${hint}. ${advice}`);
}

export function toMapping({ accounts, devices, revocations }: Applied): MappedAccount[] {
  const revoked = groupBy(revocations, (revocation) => revocation.accountKey);
  const current = accounts.filter((row) => row.status !== "forgotten");
  return [...groupBy(current, (row) => row.name).values()]
    .flatMap((rows) => rows.toSorted((a, b) => Number(b.status === "active") - Number(a.status === "active")))
    .map((row) => ({
      name: row.name,
      type: row.type,
      userId: row.userId,
      accountIdentifier: row.identifier,
      email: row.email,
      status: statusOf(row),
      displayName: row.displayName,
      generation: row.generation,
      protect: row.protect,
      devices: (devices.get(row.key) ?? []).map(({ androidId, name, productSet, lockedOut }) => ({
        androidId,
        name,
        productSet,
        lockedOut,
        revoked: findDevice(revoked.get(row.key), androidId) !== undefined,
      })),
    }));
}

function statusOf({ status, userId, directoryId }: StoredAccount): MappedAccount["status"] {
  if (status === "replaced" || status === "renewed") return "retired";
  if (status === "suspended") return status;
  return status === "active" && (userId ?? directoryId) !== null ? "active" : "pending";
}
