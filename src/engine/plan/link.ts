// Links a google account's row to the person whom Google has. An address can pass from one person to another, so it is
// the ids that say whether this is still the same one.

import { isLinked, wasCreatedByUs } from "../../identity/account-row.js";
import type { AccountRow } from "../../model/applied.js";
import type { DeclaredAccount } from "../../model/declared.js";
import type { LiveAccount } from "../../model/live.js";
import { type FieldChange, fieldChange } from "../../model/report.js";
import type { DeclaredSides } from "../../model/sides.js";
import { quote } from "../../util/text.js";
import type { PlanContext } from "./context.js";
import { type Finding, manifestError, warning } from "./findings.js";

/** A declared google account, with its row before and after. */
export interface GoogleSides extends DeclaredSides {
  /** Its row as a google account. It differs from `applied` where it replaces an account of another type. */
  readonly own?: AccountRow;
  /** `own` brought up to date with the declaration, or a new row. */
  readonly row: AccountRow;
}

export interface Link {
  readonly row: AccountRow;
  /** The row stood for this person before, so its devices still count. */
  readonly isSamePerson: boolean;
  /** Google has changed the person or their address since the last apply. */
  readonly hasDrifted: boolean;
  readonly fields: readonly FieldChange[];
}

/** The row without anything that was about the person it stood for. */
export function unlinked(row: AccountRow): AccountRow {
  return { ...row, userId: null, directoryId: null, createdByUs: false, suspendedByUs: false, passwordDigest: null };
}

/** There is no link, but an error, when the person is another account's. */
export function linkToPerson(context: PlanContext, sides: GoogleSides): { link?: Link; findings: Finding[] } {
  const { declared, own, live } = sides;
  const isSamePerson = standsFor(own, live);
  const row = withIdsOf(live, isSamePerson ? sides.row : unlinked(sides.row));
  const other = [row.userId, row.directoryId]
    .flatMap((id) => context.holders.withGoogleId(id ?? undefined)?.rows.filter((each) => hasGoogleId(each, id)) ?? [])
    .find(({ key }) => key !== row.key);
  if (other) {
    return { findings: [addressTaken(declared, `the stored account ${quote(other.name)}`)] };
  }

  const address = compareAddress(sides, isSamePerson && context.managesUserOf(declared));
  const fields = isSamePerson
    ? fieldChange("email", own?.email, address.changedAtGoogleTo ?? address.email)
    : [...fieldChange("email", undefined, address.email), ...fieldChange("userId", own?.userId, row.userId)];
  const hasDrifted = isLinked(own) && (!isSamePerson || address.changedAtGoogleTo !== undefined);
  return {
    link: { row: { ...row, email: address.email }, isSamePerson, hasDrifted, fields },
    findings: address.findings,
  };
}

function hasGoogleId({ userId, directoryId }: AccountRow, id: string | null): boolean {
  return userId === id || directoryId === id;
}

function standsFor(own: AccountRow | undefined, live: LiveAccount | undefined): boolean {
  if (!own || !live) return own !== undefined;
  const person = live.directoryUser;
  if (own.directoryId !== null && person) return own.directoryId === person.id;
  if (own.userId !== null) return own.userId === live.user?.id;
  // A creation whose result was never recorded.
  return own.insertedAt !== null && person?.createdByUs === true && person.email === own.email;
}

function withIdsOf(live: LiveAccount | undefined, row: AccountRow): AccountRow {
  return {
    ...row,
    userId: live?.user?.id ?? row.userId,
    directoryId: live?.directoryUser?.id ?? row.directoryId,
    createdByUs: wasCreatedByUs(row, live),
  };
}

interface AddressComparison {
  /** The address to store. */
  readonly email: string | null;
  readonly changedAtGoogleTo?: string;
  readonly findings: Finding[];
}

/** Unless emmctl may change the address, the store keeps the old one for as long as Google's is not the declared one. */
function compareAddress({ declared, own, live }: GoogleSides, mayChangeAddress: boolean): AddressComparison {
  const primary = (live?.directoryUser ?? live?.user)?.email ?? declared.email;
  if (primary === declared.email || mayChangeAddress) return { email: declared.email ?? null, findings: [] };
  const wasChangedAtGoogle = own?.email === declared.email;
  const finding =
    wasChangedAtGoogle || live?.isAlias
      ? manifestError("alias", `${addressAndName(declared)} is an alias. Declare the primary address, ${primary}.`)
      : warning(
          "address-pending",
          `${addressAndName(declared)} is not the account's address yet; Google still has ${primary}. Change it in the Admin console, or wait for your directory sync.`,
        );
  return {
    email: own?.email ?? null,
    changedAtGoogleTo: wasChangedAtGoogle ? primary : undefined,
    findings: [finding],
  };
}

export function addressAndName({ email, name }: DeclaredAccount): string {
  return name.toLowerCase() === email ? quote(name) : `${email} (${quote(name)})`;
}

export function addressTaken(declared: DeclaredAccount, other: string): Finding {
  return manifestError(
    "address-taken",
    `${declared.email} belongs to another Google account (${other}) than ${quote(declared.name)} does. ` +
      "Correct the address, or free it in the Admin console. If that person is meant, declare them under a name of " +
      "their own, with their stored name as renamedFrom if they have one.",
  );
}
