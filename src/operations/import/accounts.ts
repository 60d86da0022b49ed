// Decides how each imported account is declared: open, with one product set for all its devices, or closed.

import { deviceKey, spellAndroidId } from "../../model/android-id.js";
import { type DeclaredState, MAX_DEVICES } from "../../model/declared.js";
import { printable } from "../../util/text.js";
import type { ImportedDevice } from "./declared-sets.js";
import type { ImportedSets, SetMember } from "./product-sets.js";
import type { ImportedAccount } from "./read-account.js";

export interface NewDevice extends ImportedDevice {
  readonly name: string;
  readonly androidId: string;
  /** Absent for a device that is left unmanaged. */
  readonly member?: SetMember;
}

export interface NewAccount {
  readonly name: string;
  /** Each is a key of an account in YAML, and a column of a roster. */
  readonly fields: Readonly<Partial<Record<(typeof ACCOUNT_FIELDS)[number], string>>>;
  readonly isClosed: boolean;
  /** An open account's all have the same product set and values. */
  readonly devices: readonly NewDevice[];
}

export const ACCOUNT_FIELDS = ["type", "email", "givenName", "familyName", "identifier", "displayName"] as const;

export function declareAccounts(
  accounts: readonly ImportedAccount[],
  declaredState: DeclaredState,
  sets: ImportedSets,
): NewAccount[] {
  // A device may be listed only once in a manifest.
  const claimed = new Set(
    declaredState.accounts.flatMap(({ devices = [] }) => devices.map((device) => deviceKey(device.androidId))),
  );
  const declared: NewAccount[] = [];
  for (const account of accounts) {
    const devices = addDevices(account, claimed, sets);
    // Listing devices closes the account to new ones, so they are listed only where their policies differ.
    const isUniform = devices.every(({ member }) => keyOf(member) === keyOf(devices[0]?.member));
    const isClosed = !isUniform && devices.length <= (account.type === "device" ? 1 : MAX_DEVICES);
    for (const { androidId } of isClosed ? devices : []) claimed.add(deviceKey(androidId));
    declared.push({
      name: account.name,
      fields: fieldsOf(account, declaredState),
      isClosed,
      devices: devices.map((device) =>
        isClosed ? withName(device) : { ...device, member: isUniform ? device.member : undefined },
      ),
    });
  }
  return declared;
}

function addDevices(
  { name, user, devices }: ImportedAccount,
  claimed: ReadonlySet<string>,
  sets: ImportedSets,
): NewDevice[] {
  const account = { name, email: user.email?.toLowerCase() };
  const added: NewDevice[] = [];
  for (const { androidId, policy } of devices) {
    if (!policy || claimed.has(deviceKey(androidId))) continue;
    const device = { recipient: { account, device: { androidId: spellAndroidId(androidId) } }, live: policy.policy };
    const member = sets.add(device);
    added.push({ ...device, name: `device-${added.length + 1}`, androidId, member });
  }
  return added;
}

function keyOf(member: SetMember | undefined): string {
  return JSON.stringify([member?.productSet, member?.slots.map(({ cell }) => cell)]);
}

/** Only a listed device has a name that an assignment can test. */
function withName(device: NewDevice): NewDevice {
  const { name, androidId, recipient } = device;
  return { ...device, recipient: { ...recipient, device: { name, androidId: spellAndroidId(androidId) } } };
}

function fieldsOf({ type, user, person }: ImportedAccount, declaredState: DeclaredState): NewAccount["fields"] {
  const profile = declaredState.directory?.mode === "manage" ? person : undefined;
  const hasOwnName = type !== "google" && user.displayName && user.displayName !== declaredState.enterprise.displayName;
  return {
    type,
    email: user.email,
    givenName: profile?.givenName,
    familyName: profile?.familyName,
    identifier: user.identifier,
    displayName: hasOwnName ? printable(user.displayName ?? "") : undefined,
  };
}
