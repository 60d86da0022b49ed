import { findDevice } from "../../model/android-id.js";
import type { DeviceRow } from "../../model/applied.js";
import type { DeclaredAccount } from "../../model/declared.js";
import type { DeviceState, LiveDevice } from "../../model/live.js";
import type { Policy } from "../../model/policy.js";
import { type Change, type FieldChange, fieldChange } from "../../model/report.js";
import { type DeviceWish, managesDevices, policyByHash, wishFor } from "../../policy/assignment.js";
import type { PolicySide } from "../../policy/diff.js";
import { isSameData } from "../../util/collections.js";
import { compareText, quote } from "../../util/text.js";
import type { AccountPlan, DeviceStep } from "../account-plan.js";
import type { PlanContext } from "./context.js";

type DeviceWork = Pick<AccountPlan, "deviceSteps" | "notedDevices" | "vanishedDevices">;

/** The account that the devices are under. `listed` is absent when Play was not asked. */
interface DeviceHolder {
  readonly declared: DeclaredAccount;
  readonly key: string;
  readonly rows: readonly DeviceRow[];
  readonly listed?: readonly LiveDevice[];
}

const UNSET: PolicySide = { policy: { availability: "unset", apps: [], removed: [], ignored: [] }, digests: [] };
const NO_FIELDS: readonly FieldChange[] = [];

export function planDevices(planning: PlanContext, holder: DeviceHolder): DeviceWork {
  const { declared, rows } = holder;
  const listed = (managesDevices(declared) ? holder.listed : undefined) ?? rows.map(({ androidId }) => ({ androidId }));
  const deviceSteps: DeviceStep[] = [];
  const notedDevices: DeviceRow[] = [];
  for (const live of listed.toSorted((a, b) => compareText(a.androidId, b.androidId))) {
    const outcome = planDevice(planning, holder, live);
    if (outcome && "change" in outcome) deviceSteps.push(outcome);
    else if (outcome) notedDevices.push(outcome);
  }
  for (const { androidId } of declared.devices ?? []) {
    if (!findDevice(listed, androidId)) planning.waiting.push({ account: declared.name, androidId });
  }
  const vanishedDevices = rows.filter((row) => !findDevice(listed, row.androidId));
  for (const { androidId } of vanishedDevices) {
    planning.warn(
      "device-vanished",
      `Play no longer lists the device ${androidId} of ${quote(declared.name)}; it may purge one after 270 days ` +
        "offline. The device has to enrol again.",
    );
  }
  return { deviceSteps, notedDevices, vanishedDevices };
}

/** A step to review, a row that only needs noting, or nothing. */
function planDevice(planning: PlanContext, holder: DeviceHolder, live: LiveDevice): DeviceStep | DeviceRow | undefined {
  const { declared } = holder;
  const applied = findDevice(holder.rows, live.androidId);
  const wish = wishFor(declared, live.androidId);
  const owner = otherOwner(planning, declared, live.androidId, wish);
  const isGoogle = declared.type === "google";
  const lockedOut = wish.isLockOut && (owner === undefined || isGoogle);
  const hash = owner !== undefined ? undefined : wish.isLockOut ? planning.lockOut.hash : wish.productSet?.hash;
  if (!applied && hash === undefined && !wish.declared && !isGoogle) return undefined;
  if (applied?.lockedOut && hash === undefined && owner === undefined) {
    const message = `The device ${live.androidId} of ${quote(declared.name)} stays locked out. Give it a product set to lift that.`;
    return planning.warn("lock-out-stays", message);
  }

  const policy = comparePolicy(planning, hash, applied, live);
  const state = isGoogle ? compareState(planning, holder.key, lockedOut, applied, live) : undefined;
  const target: DeviceRow = {
    accountKey: holder.key,
    androidId: applied?.androidId ?? live.androidId,
    name: wish.declared?.name ?? null,
    productSet: (hash && wish.productSet?.name) ?? null,
    policyHash: hash ?? null,
    digests: policy.wanted?.digests ?? [],
    lockedOut,
    uninstalled: hash === undefined || lockedOut ? (applied?.uninstalled ?? []) : (policy.wanted?.policy.removed ?? []),
    mayEnable: state?.mayEnable ?? false,
  };
  const uninstall = policy.wanted?.policy.removed.filter((name) => !applied?.uninstalled.includes(name)) ?? [];
  const writes = { writePolicy: policy.fields.length > 0, uninstall, setState: state?.set };
  const isWritten = writes.writePolicy || uninstall.length > 0 || writes.setState !== undefined;
  const hasDrifted = policy.hasDrifted || (applied?.lockedOut === true && state?.set === "disabled");
  const isWorthReview = applied
    ? hasDrifted || applied.lockedOut !== lockedOut || (applied.policyHash === null) !== (hash === undefined)
    : !lockedOut;
  if (!isWritten && !isWorthReview) return isSameData(applied, target) ? undefined : target;

  if (policy.wanted) planning.products.addChanged(policy.wanted.policy, policy.fields);
  const lost = [...new Set([...lostApps(policy.fields), ...uninstall])].sort();
  const change: Change = {
    kind: "device",
    action: !isWritten ? "record" : lockedOut ? "lockOut" : "update",
    account: declared.name,
    androidId: live.androidId,
    cause: !applied ? "enrolled" : hasDrifted ? "drift" : "manifest",
    fields: isWritten
      ? writtenFields(policy.fields, uninstall, state?.set)
      : recordedFields(planning, policy, applied, target),
    device: target.name ?? undefined,
    productSet: target.productSet ?? undefined,
    removal: (isWritten && lockedOut) || undefined,
    losesApps: lost.length > 0 ? lost : undefined,
    note: isWritten ? undefined : recordNote(applied, target, owner),
  };
  return { change, applied, target, live, ...writes };
}

function otherOwner(
  planning: PlanContext,
  account: DeclaredAccount,
  androidId: string,
  wish: DeviceWish,
): string | undefined {
  const owner = planning.owners.otherOwner(account, androidId);
  if (owner && !owner.isDeclared && (wish.productSet || wish.isLockOut)) {
    planning.warn(
      "device-shared",
      `Play lists the device ${androidId} under both ${quote(account.name)} and ${quote(owner.name)}, whose policy ` +
        "it gets. Declare it under one of them to choose.",
    );
  }
  return owner?.name;
}

interface PolicyComparison {
  readonly wanted?: PolicySide;
  readonly last?: PolicySide;
  readonly fields: readonly FieldChange[];
  readonly hasDrifted: boolean;
}

function comparePolicy(
  planning: PlanContext,
  hash: string | undefined,
  applied: DeviceRow | undefined,
  live: LiveDevice,
): PolicyComparison {
  if (hash === undefined) return { fields: NO_FIELDS, hasDrifted: false };
  const { differ } = planning;
  const last = applied?.policyHash
    ? { policy: policyByHash(planning.appliedState.policies, applied.policyHash), digests: applied.digests }
    : undefined;
  const policy: Policy = planning.wantedPolicy(hash);
  const current = planning.secrets.digestsFor(policy);
  // A drift check has no variables to read, and goes by what they were.
  const wanted = { policy, digests: current.length === 0 && applied?.policyHash === hash ? applied.digests : current };
  const isAsApplied = applied?.policyHash === hash && isSameData(applied.digests, wanted.digests);
  if (isAsApplied && !live.policy) return { wanted, last, fields: NO_FIELDS, hasDrifted: false };
  const actual = live.policy && { policy: live.policy.policy, digests: [] };
  return {
    wanted,
    last,
    fields: differ.diff(actual ?? last ?? UNSET, wanted, last),
    hasDrifted: actual !== undefined && last !== undefined && differ.diff(actual, last, last).length > 0,
  };
}

/** emmctl lifts only its own blocks. */
function compareState(
  planning: PlanContext,
  accountKey: string,
  lockedOut: boolean,
  applied: DeviceRow | undefined,
  live: LiveDevice,
): { set?: DeviceState; mayEnable: boolean } {
  const mayEnable = applied?.mayEnable ?? true;
  const state = live.state ?? (mayEnable || applied?.lockedOut ? "disabled" : "enabled");
  if (lockedOut) return state === "enabled" ? { set: "disabled", mayEnable: true } : { mayEnable };
  if (findDevice(planning.revocationsOf(accountKey), live.androidId)) return { mayEnable };
  return { set: mayEnable && state === "disabled" ? "enabled" : undefined, mayEnable: false };
}

function lostApps(fields: readonly FieldChange[]): string[] {
  return fields.flatMap(({ path, op, before }) => {
    if (path[0] === "availability" && before === "all") return "*";
    return path.length === 2 && path[0] === "apps" && op === "remove" ? path.slice(1) : [];
  });
}

function writtenFields(
  fields: readonly FieldChange[],
  uninstall: readonly string[],
  state: DeviceState | undefined,
): readonly FieldChange[] {
  if (uninstall.length === 0 && !state) return fields;
  return [
    ...fields,
    ...uninstall.map((name): FieldChange => ({ path: ["uninstall", name], op: "add" })),
    ...(state ? fieldChange("state", state === "enabled" ? "disabled" : "enabled", state) : []),
  ];
}

function recordedFields(
  planning: PlanContext,
  { last, wanted }: PolicyComparison,
  applied: DeviceRow | undefined,
  target: DeviceRow,
): readonly FieldChange[] {
  if (last && wanted) return planning.differ.diff(last, wanted, last);
  return fieldChange("productSet", applied?.productSet, target.productSet);
}

function recordNote(applied: DeviceRow | undefined, target: DeviceRow, owner: string | undefined): string {
  if (target.policyHash !== null) return "Play already has this policy.";
  if (owner !== undefined) return `Its policy is left to ${quote(owner)}.`;
  return applied
    ? "Its policy is no longer managed, and stays as it is."
    : "It has no product set, so its policy is left alone.";
}
