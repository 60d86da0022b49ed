import { findDevice } from "../model/android-id.js";
import type { DeclaredAccount } from "../model/declared.js";
import type { LiveAccount, Subject } from "../model/live.js";
import { type Change, fieldChange } from "../model/plan.js";
import { isLinked, type StoredAccount } from "../model/stored.js";
import { aFew, quote } from "../model/text.js";
import type { RemovalStep, Work } from "../model/work.js";
import { recordedFields } from "./carry-over.js";
import type { Planning } from "./planning.js";

type Disposal = Pick<RemovalStep, "op" | "account"> & Pick<Change, "kind" | "action" | "note">;

/** Plans a stored account that nothing declares. `successor` is the one that holds its name now, if it is retired. */
export function planLeaver(
  planning: Planning,
  subject: Subject,
  stored: StoredAccount,
  successor: Subject | undefined,
): Work | undefined {
  const reason = reasonToKeep(subject, stored, successor);
  if (reason) {
    planning.warn(reason.code, reason.message);
    const name = successor?.declared?.name ?? stored.name;
    return name === stored.name ? undefined : { subject, target: { ...stored, name } };
  }
  if (stored.protect && stored.status === "active") blockProtected(planning, stored, "removed");
  const { op, account, kind, action, note } = dispose(planning, stored, subject.live);
  const change: Change = {
    kind,
    action,
    account: stored.name,
    cause: "manifest",
    fields: fieldChange("email", stored.email, undefined),
    ...whatEnds(planning, stored, subject.live, op),
    note: note ?? noteOn(stored, subject.live),
  };
  return { subject, removal: { op, account, change } };
}

/** The second half of a replacement: the end of the old account. */
export function planReplaced(
  planning: Planning,
  { live }: Subject,
  declared: DeclaredAccount,
  stored: StoredAccount,
): RemovalStep | undefined {
  if (!stored.seenDeclared) {
    const pin = stored.identifier === null ? "" : ` and identifier: ${quote(stored.identifier)}`;
    return planning.block(
      "not-yet-declared",
      `${quote(declared.name)} would be replaced before any apply has seen it declared. Declare it as it is, with ` +
        `type: ${stored.type}${pin}, and apply that first.`,
    );
  }
  if (stored.protect) blockProtected(planning, stored, "replaced");
  // What was read of a google account that takes over is not about the old one.
  const old = declared.type === "google" ? undefined : live;
  const { op, account, note } = dispose(planning, stored, old);
  const change: Change = {
    kind: "account",
    action: "replace",
    account: declared.name,
    cause: old?.user === null && stored.identifier === null && stored.type === declared.type ? "drift" : "manifest",
    fields: [
      ...fieldChange("type", stored.type, declared.type),
      ...fieldChange("generation", stored.declaredGeneration, declared.generation),
      ...(declared.pin === undefined ? [] : fieldChange("identifier", stored.identifier, declared.pin)),
      ...recordedFields(stored, declared),
    ],
    ...whatEnds(planning, stored, old, op),
    note:
      op === "delete"
        ? "A new account is created, and then the old one is deleted."
        : `A new account takes its place. ${note}`,
  };
  return { op, account, change };
}

function whatEnds(planning: Planning, stored: StoredAccount, live: LiveAccount | undefined, op: RemovalStep["op"]) {
  const devices = (live ? (live.devices ?? []) : planning.devicesOf(stored)).map((device) => device.androidId).sort();
  return {
    userId: stored.userId ?? undefined,
    accountIdentifier: stored.identifier ?? undefined,
    removal: true as const,
    devices: op === "release" || op === "keepSuspended" ? undefined : devices,
  };
}

function noteOn(stored: StoredAccount, live: LiveAccount | undefined): string | undefined {
  if (stored.userId === null) return "An earlier run began to create it, so the insert is repeated to learn its id.";
  if (live?.user === null) return "Play already reports it as gone.";
  return stored.status === "active" ? undefined : "It is retired: another account has taken its place.";
}

function reasonToKeep(
  { live }: Subject,
  stored: StoredAccount,
  successor: Subject | undefined,
): { code: string; message: string } | undefined {
  const name = quote(stored.name);
  if (stored.status === "incoming") {
    // A renewal takes no lock, so it may still be running.
    const isRenewing = !stored.seenDeclared && successor && (successor.declared || !successor.stored?.seenDeclared);
    return isRenewing
      ? { code: "renewal-unfinished", message: `A renewal of ${name} has not finished. The next one takes it up.` }
      : undefined;
  }
  if (!stored.seenDeclared && !successor?.declared && !successor?.stored?.seenDeclared) {
    return {
      code: "undeclared",
      message: `${name} is in the store but not in the manifest, and is left alone. ${howToDeclare(stored)}`,
    };
  }
  if (stored.status !== "renewed" || !successor) return undefined;
  const kept = `The retired account of ${name} (${stored.userId}) is kept`;
  if (successor.stored?.protect) return { code: "retired-kept", message: `${kept} while the account is protected.` };
  if (!successor.declared) return undefined;
  if (!live) return { code: "retired-kept", message: `${kept}, since its devices were not read.` };
  const behind = (live.devices ?? [])
    .map((device) => device.androidId)
    .filter((id) => !findDevice(successor.live?.devices, id));
  if (behind.length === 0) return undefined;
  return { code: "retired-kept", message: `${kept} until ${aFew(behind.sort())} has enrolled under the new one.` };
}

function howToDeclare(stored: StoredAccount): string {
  const set = stored.declaration?.productSet?.name;
  const settings = [
    `type: ${stored.type}`,
    ...(stored.email === null ? [] : [`email: ${quote(stored.email)}`]),
    ...(set === undefined ? [] : [`productSet: ${quote(set)}`]),
    ...(stored.declaredGeneration === 1 ? [] : [`generation: ${stored.declaredGeneration}`]),
    ...(stored.pin === null ? [] : [`identifier: ${quote(stored.pin)}`]),
  ];
  return `To manage it, add this under accounts:\n  ${quote(stored.name)}: { ${settings.join(", ")} }`;
}

function blockProtected(planning: Planning, stored: StoredAccount, verb: string): void {
  planning.block(
    "protected",
    `${quote(stored.name)} is protected and cannot be ${verb}. Declare it as it was but without protect, apply that, and then make this change.`,
  );
}

function dispose(planning: Planning, stored: StoredAccount, live: LiveAccount | undefined): Disposal {
  if (stored.type !== "google") return { op: "delete", account: stored, kind: "account", action: "delete" };
  const { directory } = planning.desired;
  const person = live?.directoryUser;
  const directoryId = live ? (person?.id ?? null) : stored.directoryId;
  const account = { ...stored, directoryId };
  const recordOnly = (op: RemovalStep["op"], note: string): Disposal => ({
    op,
    account,
    kind: "account",
    action: "record",
    note,
  });
  const isOurs = stored.createdByUs || person?.createdByUs === true;
  const isDeclaredElsewhere = planning.isDeclaredAddress(person?.email ?? stored.email);
  const isOursToEnd = (isOurs || isLinked(stored)) && !isDeclaredElsewhere;

  if (directory?.mode !== "manage" || directory.onRemove === "keep" || directoryId === null || !isOursToEnd) {
    return recordOnly("release", "It is released: emmctl stops managing it, and Google keeps whatever it has.");
  }
  if (directory.onRemove === "delete" && isOurs) {
    return {
      op: "deleteUser",
      account,
      kind: "directoryUser",
      action: "delete",
      note: "The Google user is deleted, with all of their data.",
    };
  }
  if (person?.suspended ?? stored.suspendedByUs) {
    return recordOnly(stored.suspendedByUs ? "keepSuspended" : "release", "The Google user is suspended already.");
  }
  const note =
    directory.onRemove === "delete"
      ? "emmctl did not create this user, so it only suspends them."
      : "The Google user is suspended.";
  return { op: "suspendUser", account, kind: "directoryUser", action: "suspend", note };
}
