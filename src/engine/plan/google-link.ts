import { isLinked } from "../../identity/account-row.js";
import type { AccountRow } from "../../model/applied.js";
import type { DeclaredAccount } from "../../model/declared.js";
import type { LiveAccount } from "../../model/live.js";
import { type FieldChange, fieldChange } from "../../model/report.js";
import { quote } from "../../util/text.js";
import type { PlanContext } from "./context.js";

/** How a row comes to stand for the person whom Google has. */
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

interface Linking {
  readonly declared: DeclaredAccount;
  /** As stored, and as brought up to date. */
  readonly own: AccountRow | undefined;
  readonly row: AccountRow;
  readonly live: LiveAccount | undefined;
  /** emmctl may change the person's address. */
  readonly isManaged: boolean;
}

/** Undefined, with an error, when the person is another account's. */
export function link(planning: PlanContext, { declared, own, row, live, isManaged }: Linking): Link | undefined {
  const person = live?.directoryUser ?? undefined;
  const isSamePerson = standsFor(own, live);
  const base = isSamePerson ? row : unlinked(row);
  const userId = live?.user?.id ?? base.userId;
  const directoryId = person?.id ?? base.directoryId;
  const holder =
    (userId && planning.rowWith("userId", userId)) || (directoryId && planning.rowWith("directoryId", directoryId));
  if (holder && holder.key !== row.key)
    return rejectTaken(planning, declared, `the stored account ${quote(holder.name)}`);

  const primary = (person ?? live?.user)?.email ?? declared.email;
  const isMisaddressed = primary !== declared.email && !(isManaged && isSamePerson);
  const wasReaddressed = isMisaddressed && own?.email === declared.email;
  if (isMisaddressed) reportAddress(planning, declared, primary, wasReaddressed || live?.isAlias === true);
  const email = (isMisaddressed ? own?.email : declared.email) ?? null;
  return {
    row: { ...base, userId, directoryId, email, createdByUs: base.createdByUs || person?.createdByUs === true },
    isSamePerson,
    hasDrifted: isLinked(own) && (!isSamePerson || wasReaddressed),
    fields: isSamePerson
      ? fieldChange("email", own?.email, wasReaddressed ? primary : email)
      : [...fieldChange("email", undefined, email), ...fieldChange("userId", own?.userId, userId)],
  };
}

function standsFor(own: AccountRow | undefined, live: LiveAccount | undefined): boolean {
  if (!own || !live) return own !== undefined;
  const person = live.directoryUser;
  if (own.directoryId !== null && person) return own.directoryId === person.id;
  if (own.userId !== null) return own.userId === live.user?.id;
  // A creation whose result was never recorded.
  return own.insertedAt !== null && person?.createdByUs === true && person.email === own.email;
}

function reportAddress(
  planning: PlanContext,
  declared: DeclaredAccount,
  primary: string | undefined,
  isAlias: boolean,
): void {
  const sides = `${declared.email} (${quote(declared.name)})`;
  if (isAlias) planning.reject("alias", `${sides} is an alias. Declare the primary address, ${primary}.`);
  else planning.warn("address-pending", `${sides} is not the account's address yet; Google still has ${primary}.`);
}

export function rejectTaken(planning: PlanContext, declared: DeclaredAccount, holder: string): undefined {
  return planning.reject(
    "address-taken",
    `${declared.email} belongs to another Google account (${holder}) than ${quote(declared.name)} does. ` +
      "Correct the address, or declare that person under a name of their own.",
  );
}
