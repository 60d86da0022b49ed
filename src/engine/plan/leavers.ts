import { isLinked } from "../../identity/account-row.js";
import { findDevice } from "../../model/android-id.js";
import type { AccountRow } from "../../model/applied.js";
import type { DeclaredAccount } from "../../model/declared.js";
import type { LiveAccount } from "../../model/live.js";
import { type Change, fieldChange } from "../../model/report.js";
import type { AccountSides } from "../../model/sides.js";
import { aFew, quote } from "../../util/text.js";
import type { AccountPlan, RemovalStep } from "../account-plan.js";
import { recordedFields } from "./carry-over.js";
import type { PlanContext } from "./context.js";

type Disposal = Pick<RemovalStep, "op" | "account"> & Pick<Change, "kind" | "action" | "note">;

/** Plans a stored account that nothing declares. `successor` is the one that holds its name now, if it is retired. */
export function planLeaver(
  planning: PlanContext,
  sides: AccountSides,
  applied: AccountRow,
  successor: AccountSides | undefined,
): AccountPlan | undefined {
  const reason = reasonToKeep(sides, applied, successor);
  if (reason) {
    planning.warn(reason.code, reason.message);
    const name = successor?.declared?.name ?? applied.name;
    return name === applied.name ? undefined : { sides, target: { ...applied, name } };
  }
  if (applied.protect && applied.status === "active") blockProtected(planning, applied, "removed");
  const { op, account, kind, action, note } = dispose(planning, applied, sides.live);
  const change: Change = {
    kind,
    action,
    account: applied.name,
    cause: "manifest",
    fields: fieldChange("email", applied.email, undefined),
    ...whatEnds(planning, applied, sides.live, op),
    note: note ?? noteOn(applied, sides.live),
  };
  return { sides, removal: { op, account, change } };
}

/** The second half of a replacement: the end of the old account. */
export function planReplaced(
  planning: PlanContext,
  { live }: AccountSides,
  declared: DeclaredAccount,
  applied: AccountRow,
): RemovalStep | undefined {
  if (!applied.seenDeclared) {
    const pin = applied.identifier === null ? "" : ` and identifier: ${quote(applied.identifier)}`;
    return planning.block(
      "not-yet-declared",
      `${quote(declared.name)} would be replaced before any apply has seen it declared. Declare it as it is, with ` +
        `type: ${applied.type}${pin}, and apply that first.`,
    );
  }
  if (applied.protect) blockProtected(planning, applied, "replaced");
  // What was read of a google account that takes over is not about the old one.
  const old = declared.type === "google" ? undefined : live;
  const { op, account, note } = dispose(planning, applied, old);
  const change: Change = {
    kind: "account",
    action: "replace",
    account: declared.name,
    cause: old?.user === null && applied.identifier === null && applied.type === declared.type ? "drift" : "manifest",
    fields: [
      ...fieldChange("type", applied.type, declared.type),
      ...fieldChange("generation", applied.declaredGeneration, declared.generation),
      ...(declared.pin === undefined ? [] : fieldChange("identifier", applied.identifier, declared.pin)),
      ...recordedFields(applied, declared),
    ],
    ...whatEnds(planning, applied, old, op),
    note:
      op === "delete"
        ? "A new account is created, and then the old one is deleted."
        : `A new account takes its place. ${note}`,
  };
  return { op, account, change };
}

function whatEnds(planning: PlanContext, applied: AccountRow, live: LiveAccount | undefined, op: RemovalStep["op"]) {
  const devices = (live ? (live.devices ?? []) : planning.devicesOf(applied)).map((device) => device.androidId).sort();
  return {
    userId: applied.userId ?? undefined,
    accountIdentifier: applied.identifier ?? undefined,
    removal: true as const,
    devices: op === "release" || op === "keepSuspended" ? undefined : devices,
  };
}

function noteOn(applied: AccountRow, live: LiveAccount | undefined): string | undefined {
  if (applied.userId === null) return "An earlier run began to create it, so the insert is repeated to learn its id.";
  if (live?.user === null) return "Play already reports it as gone.";
  return applied.status === "active" ? undefined : "It is retired: another account has taken its place.";
}

function reasonToKeep(
  { live }: AccountSides,
  applied: AccountRow,
  successor: AccountSides | undefined,
): { code: string; message: string } | undefined {
  const name = quote(applied.name);
  if (applied.status === "incoming") {
    // A renewal takes no lock, so it may still be running.
    const isRenewing = !applied.seenDeclared && successor && (successor.declared || !successor.applied?.seenDeclared);
    return isRenewing
      ? { code: "renewal-unfinished", message: `A renewal of ${name} has not finished. The next one takes it up.` }
      : undefined;
  }
  if (!applied.seenDeclared && !successor?.declared && !successor?.applied?.seenDeclared) {
    return {
      code: "undeclared",
      message: `${name} is in the store but not in the manifest, and is left alone. ${howToDeclare(applied)}`,
    };
  }
  if (applied.status !== "renewed" || !successor) return undefined;
  const kept = `The retired account of ${name} (${applied.userId}) is kept`;
  if (successor.applied?.protect) return { code: "retired-kept", message: `${kept} while the account is protected.` };
  if (!successor.declared) return undefined;
  if (!live) return { code: "retired-kept", message: `${kept}, since its devices were not read.` };
  const behind = (live.devices ?? [])
    .map((device) => device.androidId)
    .filter((id) => !findDevice(successor.live?.devices, id));
  if (behind.length === 0) return undefined;
  return { code: "retired-kept", message: `${kept} until ${aFew(behind.sort())} has enrolled under the new one.` };
}

function howToDeclare(applied: AccountRow): string {
  const set = applied.declaration?.productSet?.name;
  const settings = [
    `type: ${applied.type}`,
    ...(applied.email === null ? [] : [`email: ${quote(applied.email)}`]),
    ...(set === undefined ? [] : [`productSet: ${quote(set)}`]),
    ...(applied.declaredGeneration === 1 ? [] : [`generation: ${applied.declaredGeneration}`]),
    ...(applied.pin === null ? [] : [`identifier: ${quote(applied.pin)}`]),
  ];
  return `To manage it, add this under accounts:\n  ${quote(applied.name)}: { ${settings.join(", ")} }`;
}

function blockProtected(planning: PlanContext, applied: AccountRow, verb: string): void {
  planning.block(
    "protected",
    `${quote(applied.name)} is protected and cannot be ${verb}. Declare it as it was but without protect, apply that, and then make this change.`,
  );
}

function dispose(planning: PlanContext, applied: AccountRow, live: LiveAccount | undefined): Disposal {
  if (applied.type !== "google") return { op: "delete", account: applied, kind: "account", action: "delete" };
  const { directory } = planning.declaredState;
  const person = live?.directoryUser;
  const directoryId = live ? (person?.id ?? null) : applied.directoryId;
  const account = { ...applied, directoryId };
  const recordOnly = (op: RemovalStep["op"], note: string): Disposal => ({
    op,
    account,
    kind: "account",
    action: "record",
    note,
  });
  const isOurs = applied.createdByUs || person?.createdByUs === true;
  const isDeclaredElsewhere = planning.isDeclaredAddress(person?.email ?? applied.email);
  const isOursToEnd = (isOurs || isLinked(applied)) && !isDeclaredElsewhere;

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
  if (person?.suspended ?? applied.suspendedByUs) {
    return recordOnly(applied.suspendedByUs ? "keepSuspended" : "release", "The Google user is suspended already.");
  }
  const note =
    directory.onRemove === "delete"
      ? "emmctl did not create this user, so it only suspends them."
      : "The Google user is suspended.";
  return { op: "suspendUser", account, kind: "directoryUser", action: "suspend", note };
}
