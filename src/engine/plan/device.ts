// Plans one device that Play lists. Up to three things are written to it: its policy, requests to uninstall apps and,
// on a google account, its state. With nothing to write, it may still be worth a `record` for the reviewer to see, or
// only need its row saved.

import { findDevice } from "../../model/android-id.js";
import type { AccountRow, DeviceRow } from "../../model/applied.js";
import type { DeclaredAccount } from "../../model/declared.js";
import { setNamesOf } from "../../model/layers.js";
import type { DeviceState, LiveDevice } from "../../model/live.js";
import { appLostBy, type Change, type FieldChange, fieldChange } from "../../model/report.js";
import { type DeviceGoal, deliveryOf, goalFor } from "../../policy/assignment.js";
import { isSameData } from "../../util/collections.js";
import { quote } from "../../util/text.js";
import type { DeviceStep } from "../account-plan.js";
import type { PlanContext } from "./context.js";
import { comparePolicy, type PolicyComparison, UNMANAGED, type Wanted } from "./device-policy.js";
import { type Finding, warning } from "./findings.js";

/** The account that the devices are under. */
export interface AccountOfDevices {
  readonly declared: DeclaredAccount;
  readonly row: AccountRow;
  readonly rows: readonly DeviceRow[];
  /** Absent when Play was not asked. The rows then stand in for its list. */
  readonly listed?: readonly LiveDevice[];
}

/** A step to review, a row to save without review, or neither. */
interface PlannedDevice {
  readonly step?: DeviceStep;
  readonly noted?: DeviceRow;
  readonly findings: readonly Finding[];
}

/** The declaration's goal, unless the device was cut off, or another account has the say over its policy. */
type Goal =
  | DeviceGoal
  | { readonly kind: "keep" }
  | { readonly kind: "leaveTo"; readonly owner: string; readonly isUndeclaredHere: boolean };

interface DeviceSides {
  readonly account: AccountOfDevices;
  readonly goal: Goal;
  readonly applied?: DeviceRow;
  readonly live: LiveDevice;
}

export function planDevice(context: PlanContext, account: AccountOfDevices, live: LiveDevice): PlannedDevice {
  const { declared } = account;
  const { androidId } = live;
  const applied = findDevice(account.rows, androidId);
  const { goal, findings } = decideGoal(context, account, androidId);
  if (applied?.lockedOut && goal.kind === "leaveAlone") {
    const message = `The device ${androidId} of ${quote(declared.name)} stays locked out. Give it a product set to lift that.`;
    return { findings: [warning("lock-out-stays", message)] };
  }
  const isOurConcern =
    applied !== undefined ||
    goal.kind === "assign" ||
    goal.kind === "lockOut" ||
    declared.type === "google" ||
    findDevice(declared.devices, androidId) !== undefined;
  if (!isOurConcern) return { findings };
  const { step, noted } = compareDevice(context, { account, goal, applied, live });
  return { step, noted, findings };
}

function decideGoal(
  context: PlanContext,
  { declared: account, row }: AccountOfDevices,
  androidId: string,
): { goal: Goal; findings: Finding[] } {
  if (context.revocations.isLost(androidId)) return { goal: { kind: "lockOut" }, findings: [] };
  const own = goalFor(account, androidId);
  const owner = context.owners.otherOwner(account, androidId);
  if (!owner) {
    // A new policy may hold a new secret, which a lost phone must not get.
    const isKept = own.kind === "assign" && context.revocations.isCutOff(row.lineage, androidId);
    return { goal: isKept ? { kind: "keep" } : own, findings: [] };
  }
  const goal: Goal = { kind: "leaveTo", owner: owner.name, isUndeclaredHere: own.kind === "lockOut" };
  if (owner.isDeclared || own.kind === "leaveAlone") return { goal, findings: [] };
  const message =
    `Play lists the device ${androidId} under both ${quote(account.name)} and ${quote(owner.name)}, whose policy ` +
    "it gets. Declare it under one of them to choose.";
  return { goal, findings: [warning("device-shared", message)] };
}

/** Undefined where the policy is not ours to manage. */
function wantedFor(context: PlanContext, { goal, account, live }: DeviceSides): Wanted | undefined {
  switch (goal.kind) {
    case "assign": {
      const device = { account: account.declared.name, androidId: live.androidId };
      const { ref, policy, values } = deliveryOf(context.declaredState, goal.productSet, device);
      return { ref, policy, values, hash: ref.hash };
    }
    case "lockOut":
      return context.lockOut;
    case "leaveAlone":
    case "keep":
    case "leaveTo":
      return undefined;
  }
}

/** A google account's state is its own, so it disables a device even where another account has the policy. */
function isToBeLockedOut({ goal, account }: DeviceSides): boolean {
  if (goal.kind === "leaveTo") return goal.isUndeclaredHere && account.declared.type === "google";
  return goal.kind === "lockOut";
}

function compareDevice(context: PlanContext, sides: DeviceSides): Omit<PlannedDevice, "findings"> {
  const { account, applied, live } = sides;
  const wanted = wantedFor(context, sides);
  const policy = wanted ? comparePolicy(context, wanted, sides) : UNMANAGED;
  const state = compareState(context, sides);
  const target = targetRow(sides, wanted, policy, state.mayEnable);
  const uninstall = policy.declared?.policy.removed.filter((name) => !applied?.uninstalled.includes(name)) ?? [];
  const writes = { writePolicy: policy.fields.length > 0, uninstall, setState: state.set };
  const isRevoked = context.revocations.isRevoked(account.row.lineage, live.androidId);
  const hasDrifted = policy.hasDrifted || (state.set === "disabled" && (applied?.lockedOut === true || isRevoked));

  const isWritten = writes.writePolicy || uninstall.length > 0 || state.set !== undefined;
  if (!isWritten && !isWorthRecording(applied, target, hasDrifted)) {
    return isSameData(applied, target) ? {} : { noted: target };
  }
  const details = isWritten
    ? describeWrites(context, policy.fields, writes, target.lockedOut, isRevoked)
    : describeRecord(context, sides, policy, target);
  const change: Change = {
    kind: "device",
    action: details.action,
    account: account.declared.name,
    androidId: live.androidId,
    cause: causeOf(applied, hasDrifted),
    fields: details.fields,
    device: target.name ?? undefined,
    productSet: target.productSet ?? undefined,
    productSets: wanted?.ref && setNamesOf(wanted.ref),
    behind: context.layers.behind(details.fields, applied, target),
    revoked: details.revoked,
    removal: details.removal,
    losesApps: details.losesApps,
    note: details.note,
  };
  return { step: { change, applied, target, live, ...writes } };
}

/** The device's row once everything has been written. */
function targetRow(
  sides: DeviceSides,
  wanted: Wanted | undefined,
  { declared, fields, hasDrifted }: PolicyComparison,
  mayEnable: boolean,
): DeviceRow {
  const { account, applied, live } = sides;
  if (sides.goal.kind === "keep" && applied) return { ...applied, mayEnable };
  const keepsPolicy = wanted !== undefined && fields.length === 0 && !hasDrifted;
  const lockedOut = isToBeLockedOut(sides);
  return {
    accountKey: account.row.key,
    androidId: applied?.androidId ?? live.androidId,
    name: findDevice(account.declared.devices, live.androidId)?.name ?? null,
    productSet: wanted?.ref?.name ?? null,
    policyHash: wanted?.hash ?? null,
    digests: declared?.digests ?? [],
    lockedOut,
    uninstalled: declared && !lockedOut ? declared.policy.removed : (applied?.uninstalled ?? []),
    mayEnable,
    layers: wanted?.ref?.layers ?? null,
    policyValues: wanted?.values ?? null,
    policyChangedAt: keepsPolicy ? (applied?.policyChangedAt ?? null) : null,
  };
}

/** A device that is new, has drifted, or passes into or out of our hands is shown even if nothing is written. */
function isWorthRecording(applied: DeviceRow | undefined, target: DeviceRow, hasDrifted: boolean): boolean {
  if (!applied) return !target.lockedOut;
  const changesHands = (applied.policyHash === null) !== (target.policyHash === null);
  return hasDrifted || changesHands || applied.lockedOut !== target.lockedOut;
}

function causeOf(applied: DeviceRow | undefined, hasDrifted: boolean): Change["cause"] {
  if (!applied) return "enrolled";
  return hasDrifted ? "drift" : "manifest";
}

/** Only a google account's device has a state. emmctl enables one that is new or that it disabled, unless revoked. */
function compareState(context: PlanContext, sides: DeviceSides): { set?: DeviceState; mayEnable: boolean } {
  const { account, applied, live } = sides;
  if (account.declared.type !== "google") return { mayEnable: false };
  const mayEnable = applied?.mayEnable ?? true;
  const state = live.state ?? (mayEnable || applied?.lockedOut ? "disabled" : "enabled");
  if (isToBeLockedOut(sides)) return state === "enabled" ? { set: "disabled", mayEnable: true } : { mayEnable };
  if (context.revocations.isCutOff(account.row.lineage, live.androidId)) {
    return { set: live.state === "enabled" ? "disabled" : undefined, mayEnable };
  }
  return { set: mayEnable && state === "disabled" ? "enabled" : undefined, mayEnable: false };
}

type ChangeDetails = Pick<Change, "action" | "fields" | "revoked" | "removal" | "losesApps" | "note">;

function describeWrites(
  { differ }: PlanContext,
  policyFields: readonly FieldChange[],
  { uninstall, setState }: Pick<DeviceStep, "uninstall" | "setState">,
  lockedOut: boolean,
  isRevoked: boolean,
): ChangeDetails {
  const others = [
    ...uninstall.map((name): FieldChange => ({ path: ["uninstall", name], op: "add" })),
    ...(setState ? fieldChange("state", setState === "enabled" ? "disabled" : "enabled", setState) : []),
  ];
  const lost = [...new Set([...policyFields.map(appLostBy).filter((name) => name !== undefined), ...uninstall])].sort();
  return {
    action: lockedOut ? "lockOut" : "update",
    fields: others.length > 0 ? differ.joined(policyFields, others) : policyFields,
    revoked: (lockedOut && isRevoked) || undefined,
    removal: lockedOut || undefined,
    losesApps: lost.length > 0 ? lost : undefined,
    note: isRevoked ? "It was revoked, and stays so until that `emmctl revoke` is run with --undo." : undefined,
  };
}

function describeRecord(
  context: PlanContext,
  sides: DeviceSides,
  policy: PolicyComparison,
  target: DeviceRow,
): ChangeDetails {
  const fields =
    policy.applied && policy.declared
      ? context.differ.diff(policy.applied, policy.declared, policy.applied)
      : fieldChange("productSet", sides.applied?.productSet, target.productSet);
  return { action: "record", fields, note: whyOnlyRecorded(sides) };
}

function whyOnlyRecorded({ goal, applied }: DeviceSides): string {
  if (goal.kind === "leaveTo") return `It is also under the account ${quote(goal.owner)}, which decides its policy.`;
  if (goal.kind === "keep") return "It was revoked, so it gets no policy.";
  if (goal.kind !== "leaveAlone") return "Play already has this policy.";
  return applied
    ? "Its policy is no longer managed, and stays as it is."
    : "It has no product set, so its policy is left alone.";
}
