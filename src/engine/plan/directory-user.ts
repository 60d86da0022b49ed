import type { AccountRow } from "../../model/applied.js";
import type { DeclaredAccount, DirectoryPatch, DirectoryProfile } from "../../model/declared.js";
import type { DirectoryUser } from "../../model/live.js";
import { type Change, type FieldChange, fieldChange } from "../../model/report.js";
import { quote } from "../../util/text.js";
import type { AccountStep } from "../account-plan.js";
import { recordedFields } from "./carry-over.js";
import type { PlanContext } from "./context.js";

const TEXT_FIELDS = ["email", "givenName", "familyName", "orgUnit"] as const;
const NEW_PASSWORD: FieldChange = { path: ["password"], op: "add", after: { hidden: true } };

export function createUser(
  planning: PlanContext,
  declared: DeclaredAccount,
  profile: DirectoryProfile,
  recorded: readonly FieldChange[],
  wasLinked: boolean,
): AccountStep {
  const wanted = { ...profile, email: declared.email };
  const change: Change = {
    kind: "directoryUser",
    action: "create",
    account: declared.name,
    cause: wasLinked ? "drift" : "manifest",
    fields: [
      ...TEXT_FIELDS.flatMap((field) => fieldChange(field, undefined, wanted[field])),
      ...fieldChange("suspended", undefined, profile.suspended || undefined),
      ...(planning.secrets.password(declared.email) ? [NEW_PASSWORD] : []),
      ...recorded,
    ],
    note: wasLinked ? "Google no longer has this user. The new one starts empty." : undefined,
  };
  return { op: "createUser", change, profile };
}

/** Without `person`, the Directory was not read, and is taken to be as last applied. */
export function updateUser(
  planning: PlanContext,
  declared: DeclaredAccount,
  own: AccountRow | undefined,
  row: AccountRow,
  person: DirectoryUser | undefined,
): { step?: AccountStep; target: AccountRow } {
  const wanted: DirectoryPatch = { ...declared.profile, email: row.email ?? undefined };
  const last: DirectoryPatch = {
    ...own?.declaration?.profile,
    email: own?.email ?? undefined,
    suspended: row.suspendedByUs,
  };
  const actual: DirectoryPatch = person ?? last;
  if (row.directoryId === null) return { target: row };

  const differing = TEXT_FIELDS.filter(
    (field) => wanted[field] !== undefined && !isSame(field, actual[field], wanted[field]),
  );
  const suspends = wanted.suspended === true && !actual.suspended;
  const restores = !wanted.suspended && actual.suspended === true && row.suspendedByUs;
  if (!wanted.suspended && actual.suspended && !restores) {
    planning.warn(
      "user-suspended",
      `Someone else has suspended ${declared.email} (${quote(declared.name)}), and emmctl leaves that as it is.`,
    );
  }
  const digest = planning.secrets.passwordDigest(declared.email);
  const setPassword = digest !== undefined && digest !== row.passwordDigest;
  const target = { ...row, suspendedByUs: suspends || (row.suspendedByUs && wanted.suspended === true) };
  if (differing.length === 0 && !suspends && !restores && !setPassword) return { target };

  const hasDrifted =
    differing.some((field) => last[field] !== undefined && !isSame(field, actual[field], last[field])) ||
    (suspends && row.suspendedByUs);
  const change: Change = {
    kind: "directoryUser",
    action: suspends ? "suspend" : "update",
    account: declared.name,
    cause: hasDrifted ? "drift" : "manifest",
    fields: [
      ...recordedFields(own, declared),
      ...differing.flatMap((field) => fieldChange(field, actual[field], wanted[field])),
      ...(suspends || restores ? fieldChange("suspended", restores, suspends) : []),
      ...(setPassword ? [NEW_PASSWORD] : []),
    ],
    removal: suspends || undefined,
  };
  const patch: DirectoryPatch = {
    ...Object.fromEntries(differing.map((field) => [field, wanted[field]])),
    ...((suspends || restores) && { suspended: suspends }),
  };
  return { step: { op: "updateUser", change, patch, setPassword }, target };
}

/** The Directory answers with a unit's own spelling, whichever case it was given in. */
function isSame(field: string, a: string | undefined, b: string | undefined): boolean {
  return field === "orgUnit" ? a?.toLowerCase() === b?.toLowerCase() : a === b;
}
