import type { DeclaredAccount } from "../model/declared.js";
import type { Subject } from "../model/live.js";
import { type Change, type FieldChange, fieldChange } from "../model/plan.js";
import { newAccount, type StoredAccount } from "../model/stored.js";
import { quote } from "../model/text.js";
import type { AccountStep, Work } from "../model/work.js";
import { ADOPTED, carryOver, formerNamesOf, recordedFields } from "./carry-over.js";
import { planDevices } from "./devices.js";
import { createUser, updateUser } from "./directory-user.js";
import { planReplaced } from "./leavers.js";
import type { Planning } from "./planning.js";

/** Plans a declared `google` account: the link to it, its directory user in `manage` mode, and its devices. */
export function planGoogleAccount(planning: Planning, subject: Subject, declared: DeclaredAccount): Work | undefined {
  const { stored } = subject;
  if (!stored || stored.type === "google") return planOwn(planning, subject, declared, stored);
  const work = planOwn(planning, subject, declared, undefined);
  // The old account stays until the new one is there.
  if (!work?.target) return undefined;
  const removal = planReplaced(planning, subject, declared, stored);
  const target = { ...work.target, lineage: stored.lineage, formerNames: formerNamesOf(stored, declared) };
  return removal && { ...work, target, removal };
}

function planOwn(
  planning: Planning,
  subject: Subject,
  declared: DeclaredAccount,
  own: StoredAccount | undefined,
): Work | undefined {
  const { live } = subject;
  // The revision keeps the key apart from that of an earlier holder of the address.
  const row = own
    ? carryOver(own, declared)
    : newAccount(`google:${planning.applied.enterprise?.revision ?? ""}:${declared.email}`, declared);
  const isLinked = Boolean(own?.userId ?? own?.directoryId);
  if (live?.addressTakenBy !== undefined) return rejectTaken(planning, declared, quote(live.addressTakenBy));
  if (!live && !(isLinked && own?.status === "active" && own.email === declared.email)) {
    return wait(planning, declared, "was not looked up. Plan with --refresh changed or all");
  }
  const found = live?.directoryUser === undefined ? live?.user : live.directoryUser;
  if (found === null) return planMissing(planning, subject, declared, own, row);

  const userId = live?.user?.id ?? own?.userId ?? null;
  const directoryId = live?.directoryUser?.id ?? own?.directoryId ?? null;
  const isSamePerson =
    isLinked && (own?.directoryId && live?.directoryUser ? own.directoryId === directoryId : own?.userId === userId);
  const holder =
    (userId && planning.rowWith("userId", userId)) || (directoryId && planning.rowWith("directoryId", directoryId));
  if (holder && holder.key !== row.key)
    return rejectTaken(planning, declared, `the stored account ${quote(holder.name)}`);

  const person = live?.directoryUser ?? undefined;
  const linked: StoredAccount = isSamePerson
    ? { ...row, userId, directoryId }
    : {
        ...row,
        ...UNLINKED,
        userId: live?.user?.id ?? null,
        directoryId: person?.id ?? null,
        createdByUs: person?.createdByUs ?? false,
      };
  const primary = found?.email ?? declared.email;
  const isManaged = declared.profile !== undefined && planning.desired.directory?.mode === "manage";
  const isMisaddressed = primary !== declared.email && !(isManaged && isSamePerson);
  if (isMisaddressed) reportAddress(planning, declared, primary, live?.isAlias || own?.email === declared.email);
  const addressed = { ...linked, email: (isMisaddressed ? own?.email : declared.email) ?? null };

  const { step, target } = isManaged
    ? updateUser(planning, declared, own, addressed, person)
    : { step: undefined, target: addressed };
  if (person?.suspended && !isManaged) {
    planning.warn(
      "user-suspended",
      `${declared.email} (${quote(declared.name)}) is suspended in the Google directory, and cannot sign in.`,
    );
  }
  const hasMoved =
    isLinked && (!isSamePerson || (own?.email !== primary && !isManaged && own?.email === declared.email));
  const fields = [
    ...recordedFields(own, declared),
    ...(step ? [] : linkFields(own, target, isSamePerson, hasMoved ? primary : undefined)),
  ];
  const accountStep = step
    ? { ...step, change: { ...step.change, fields: [...fields, ...step.change.fields] } }
    : record(declared, own, fields, hasMoved, isSamePerson);

  const rows = planning.devicesOf(own);
  if (live?.user === null) {
    planning.awaitDevices(declared);
    return { subject, target, accountStep };
  }
  const devices = planDevices(planning, {
    declared,
    key: row.key,
    rows: isSamePerson ? rows : [],
    listed: live?.devices,
  });
  return { subject, target, accountStep, ...devices, ...(!isSamePerson && { vanishedDevices: rows }) };
}

const UNLINKED = {
  userId: null,
  directoryId: null,
  createdByUs: false,
  suspendedByUs: false,
  passwordDigest: null,
} as const;

function linkFields(
  own: StoredAccount | undefined,
  target: StoredAccount,
  isSamePerson: boolean,
  movedTo: string | undefined,
): FieldChange[] {
  if (!isSamePerson)
    return [...fieldChange("email", undefined, target.email), ...fieldChange("userId", own?.userId, target.userId)];
  return fieldChange("email", own?.email, movedTo ?? target.email);
}

function record(
  declared: DeclaredAccount,
  own: StoredAccount | undefined,
  fields: readonly FieldChange[],
  hasMoved: boolean,
  isSamePerson: boolean,
): AccountStep | undefined {
  if (fields.length === 0 && own?.declaration && own.status === "active") return undefined;
  const change: Change = {
    kind: "account",
    action: "record",
    account: declared.name,
    cause: hasMoved ? "drift" : "manifest",
    fields,
    ...(!isSamePerson && { note: "It is linked to the Google account that has this address." }),
    ...(own?.declaration === null && ADOPTED),
  };
  return { op: "record", change };
}

function planMissing(
  planning: Planning,
  subject: Subject,
  declared: DeclaredAccount,
  own: StoredAccount | undefined,
  row: StoredAccount,
): Work | undefined {
  const wasLinked = Boolean(own?.userId ?? own?.directoryId) && own?.status === "active";
  if (wasLinked) planning.gone.push(declared.name);
  const target = { ...row, ...UNLINKED, email: declared.email ?? null };
  const vanishedDevices = planning.devicesOf(own);
  const fields = recordedFields(own, declared);
  if (declared.profile && planning.desired.directory?.mode === "manage") {
    planning.awaitDevices(declared);
    return {
      subject,
      target,
      vanishedDevices,
      accountStep: createUser(planning, declared, declared.profile, fields, wasLinked),
    };
  }
  const where = planning.desired.directory
    ? "is not in the Google directory yet"
    : "is not known to Play as a primary address yet";
  wait(planning, declared, `${where}. It waits until it is`);
  if (own?.status !== "active") return undefined;
  if (wasLinked) fields.push(...fieldChange("userId", own.userId ?? own.directoryId, undefined));
  if (fields.length === 0) return { subject, target };
  const change: Change = {
    kind: "account",
    action: "record",
    account: declared.name,
    cause: wasLinked ? "drift" : "manifest",
    fields,
    note: wasLinked ? "Google no longer has this account." : undefined,
  };
  return { subject, target, vanishedDevices, accountStep: { op: "record", change } };
}

function wait(planning: Planning, declared: DeclaredAccount, why: string): undefined {
  planning.waiting.push({ account: declared.name });
  planning.awaitDevices(declared);
  return planning.warn("account-missing", `${declared.email} (${quote(declared.name)}) ${why}.`);
}

function reportAddress(
  planning: Planning,
  declared: DeclaredAccount,
  primary: string | undefined,
  isAlias: boolean,
): void {
  const subject = `${declared.email} (${quote(declared.name)})`;
  if (isAlias) planning.reject("alias", `${subject} is an alias. Declare the primary address, ${primary}.`);
  else planning.warn("address-pending", `${subject} is not the account's address yet; Google still has ${primary}.`);
}

function rejectTaken(planning: Planning, declared: DeclaredAccount, holder: string): undefined {
  return planning.reject(
    "address-taken",
    `${declared.email} belongs to another Google account (${holder}) than ${quote(declared.name)} does. ` +
      "Correct the address, or declare that person under a name of their own.",
  );
}
