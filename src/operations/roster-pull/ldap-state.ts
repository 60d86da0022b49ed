// Which of a directory's entries are the accounts of people who may work.

import { type Client, ResultCodeError } from "ldapts";
import { EmmctlError } from "../../util/errors.js";
import { quote } from "../../util/text.js";
import { hasClass, type LdapEntry, readEntry, valuesOf } from "./ldap-entries.js";

export const STATE_ATTRIBUTES = [
  "objectClass",
  "objectGUID",
  "userAccountControl",
  "accountExpires",
  "pwdAccountLockedTime",
  "nsAccountLock",
  "shadowExpire",
];

/** Bits of Active Directory's `userAccountControl`. */
const CONTROL = { disabled: 0x2, domainTrust: 0x800, workstationTrust: 0x1000, serverTrust: 0x2000 };
/** What a server says of itself. AD LDS has Active Directory's classes, but no `userAccountControl`. */
const CAPABILITY = { domain: "1.2.840.113556.1.4.800", lightweight: "1.2.840.113556.1.4.1851" };
/** The `pwdAccountLockedTime` by which OpenLDAP means that an admin locked the account. */
const LOCKED_FOR_GOOD = "000001010000Z";
const WINDOWS_EPOCH_MS = Date.UTC(1601, 0);
const WINDOWS_TICKS_PER_MS = 10_000;
const MS_PER_DAY = 86_400_000;

export async function readCapabilities(client: Client): Promise<string[]> {
  try {
    const server = await readEntry(client, "", ["supportedCapabilities"]);
    return server ? valuesOf(server, "supportedCapabilities") : [];
  } catch (error) {
    // A server need not describe itself.
    if (error instanceof ResultCodeError) return [];
    throw error;
  }
}

/** Active Directory counts these as persons. They cannot be in the filter: OpenLDAP matches nothing to a class it lacks. */
export function isComputerOrContact(entry: LdapEntry): boolean {
  const isMachineAccount = hasControlBit(entry, CONTROL.workstationTrust | CONTROL.serverTrust);
  return isMachineAccount || hasClass(entry, "computer") || hasClass(entry, "contact");
}

/** Active Directory leaves out an attribute that we may not read, and a disabled user would then pass for enabled. */
export function requireReadableState(domainUsers: readonly LdapEntry[]): void {
  const unreadable = domainUsers.find((user) => !hasControl(user));
  if (!unreadable) return;
  throw new EmmctlError(
    "ldap",
    `The userAccountControl of ${quote(unreadable.dn)} cannot be read, so disabled users cannot be told from the others. Let the bindDn read it for everyone under the base.`,
  );
}

export function isDomainUser(entry: LdapEntry, capabilities: readonly string[]): boolean {
  if (capabilities.includes(CAPABILITY.lightweight)) return false;
  if (capabilities.includes(CAPABILITY.domain))
    return hasClass(entry, "user") || valuesOf(entry, "objectClass").length === 0;
  // A proxy in front of a domain does not say what is behind it.
  return hasClass(entry, "user") && valuesOf(entry, "objectGUID").length > 0;
}

function hasControl(entry: LdapEntry): boolean {
  return valuesOf(entry, "userAccountControl").length > 0;
}

/** A lock after wrong passwords passes by itself, and must not cost anyone their account. */
export function whyInactive(entry: LdapEntry, now: number): string | undefined {
  const isLocked =
    valuesOf(entry, "pwdAccountLockedTime")[0] === LOCKED_FOR_GOOD ||
    valuesOf(entry, "nsAccountLock")[0]?.toLowerCase() === "true";
  if (hasControlBit(entry, CONTROL.domainTrust)) return "a trust between domains";
  if (hasControlBit(entry, CONTROL.disabled)) return "disabled";
  if (isLocked) return "locked by an admin";
  return hasExpired(entry, now) ? "expired" : undefined;
}

function hasControlBit(entry: LdapEntry, bits: number): boolean {
  return (Number(valuesOf(entry, "userAccountControl")[0]) & bits) !== 0;
}

/** In both attributes, 0 and below mean never. */
function hasExpired(entry: LdapEntry, now: number): boolean {
  const day = Number(valuesOf(entry, "shadowExpire")[0]);
  // Outside Active Directory, an attribute of that name may count in any unit.
  const ticks = hasControl(entry) ? Number(valuesOf(entry, "accountExpires")[0]) : 0;
  return (day > 0 && day * MS_PER_DAY < now) || (ticks > 0 && WINDOWS_EPOCH_MS + ticks / WINDOWS_TICKS_PER_MS < now);
}
