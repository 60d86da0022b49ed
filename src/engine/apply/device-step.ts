import { CallError } from "../../google/http/call-error.js";
import type { DeviceRef } from "../../google/ports.js";
import type { AccountRow, DeviceRow } from "../../model/applied.js";
import type { LivePolicy } from "../../model/live.js";
import type { Policy } from "../../model/policy.js";
import { alreadyHas } from "../../policy/diff.js";
import { policyByHash } from "../../policy/hash.js";
import { fillPolicy } from "../../policy/placeholders.js";
import { EmmctlError } from "../../util/errors.js";
import type { DeviceStep } from "../account-plan.js";
import type { StepContext } from "./context.js";
import { refOf, type Target } from "./device-writer.js";

/**
 * The row as it is stored once the device has its policy. The digests are made anew, since a first plan makes them
 * before the store has its key.
 */
export function asOfNow(context: StepContext, row: DeviceRow): DeviceRow {
  if (row.policyHash === null) return row;
  const digests = context.secrets.digestsFor(policyByHash(context.policies, row.policyHash));
  return { ...row, digests, policyChangedAt: row.policyChangedAt ?? new Date().toISOString() };
}

/** Makes the step's writes, and returns the row to store. If only some succeed, it records those. */
export async function runDeviceStep(context: StepContext, account: AccountRow, step: DeviceStep): Promise<DeviceRow> {
  const { play } = context.google;
  if (step.change.action === "record") return asOfNow(context, step.target);
  const device = { account, androidId: step.live.androidId, isListed: true };
  const { policyHash } = step.target;
  if (step.writePolicy && policyHash !== null) await sendPolicy(context, device, step, policyHash);
  // Only now, so that no report from before the write counts for it.
  const target = asOfNow(context, step.target);

  let doneSoFar: DeviceRow = {
    ...target,
    mayEnable: step.applied?.mayEnable ?? account.type === "google",
    uninstalled: target.uninstalled.filter((name) => !step.uninstall.includes(name)),
  };
  try {
    for (const name of step.uninstall) {
      await play.uninstall(refOf(device), name);
      doneSoFar = { ...doneSoFar, uninstalled: [...doneSoFar.uninstalled, name] };
    }
    if (!step.setState) return target;
    if (!(await isStateToBeSet(context, device, step))) return { ...target, mayEnable: doneSoFar.mayEnable };
    if (step.setState === "disabled" && target.mayEnable && !doneSoFar.mayEnable) {
      // Recorded first. After a crash the device would otherwise seem disabled by an admin, and never be enabled again.
      doneSoFar = { ...doneSoFar, mayEnable: true };
      await context.commit({ devices: [doneSoFar] });
    }
    await (step.setState === "enabled" ? context.devices.enable(device) : context.devices.disable(device));
    return target;
  } catch (error) {
    if (step.writePolicy || step.uninstall.length > 1) await context.commit({ devices: [doneSoFar] });
    throw error;
  }
}

async function sendPolicy(context: StepContext, device: Target, step: DeviceStep, hash: string): Promise<void> {
  const policy = fillPolicy(policyByHash(context.policies, hash), step.target.policyValues);
  const asRead = await readBeforeWriting(context, refOf(device), step, policy);
  if (hash !== context.lockOutHash) return context.devices.setPolicy(device, policy, asRead, context.secrets);
  if (await context.hasNewToken(device.androidId)) {
    throw new EmmctlError(
      "stale-plan",
      "`enroll` has given this device a token since the plan was made, so it is not locked out. Plan again.",
    );
  }
  return context.devices.lockOut(device, asRead);
}

/** The entries of `ignoreApps` are another system's, which may have written since the refresh. */
async function readBeforeWriting(
  { google, secrets }: StepContext,
  device: DeviceRef,
  { live }: DeviceStep,
  { ignored }: Policy,
): Promise<LivePolicy> {
  if (live.policy && ignored.length === 0) return live.policy;
  const now = requireListed(await google.play.getPolicy(device));
  if (!live.policy || alreadyHas(now.policy, { ...live.policy.policy, ignored }, secrets)) return now;
  throw new CallError("stale-plan", "Its policy has changed at Google since it was planned. Plan again.", {
    hadNoEffect: true,
  });
}

async function isStateToBeSet({ google }: StepContext, device: Target, step: DeviceStep): Promise<boolean> {
  return (step.live.state ?? requireListed(await google.play.getState(refOf(device)))) !== step.setState;
}

function requireListed<Value>(read: Value | null): Value {
  if (read !== null) return read;
  throw new CallError(
    "device-gone",
    "Play no longer lists this device. A plan that reads its account shows what is left to do.",
    {
      hadNoEffect: true,
    },
  );
}
