import { CallError } from "../../google/http/call-error.js";
import type { DeviceRef } from "../../google/ports.js";
import type { AccountRow, DeviceRow } from "../../model/applied.js";
import { policyByHash } from "../../policy/hash.js";
import type { DeviceStep } from "../account-plan.js";
import { playRef, type StepContext } from "./context.js";

/** The digests are made anew, since a first plan makes them before the store has its key. */
export function withCurrentDigests(context: StepContext, row: DeviceRow): DeviceRow {
  if (row.policyHash === null) return row;
  return { ...row, digests: context.secrets.digestsFor(policyByHash(context.policies, row.policyHash)) };
}

/** Makes the step's writes, and returns the row to store. If only some succeed, it records those. */
export async function runDeviceStep(context: StepContext, account: AccountRow, step: DeviceStep): Promise<DeviceRow> {
  const { play } = context.google;
  const target = withCurrentDigests(context, step.target);
  if (step.change.action === "record") return target;
  const device = { ...playRef(account), androidId: step.live.androidId };
  if (target.policyHash !== null) await sendPolicy(context, device, step, target.policyHash);

  let doneSoFar: DeviceRow = {
    ...target,
    mayEnable: step.applied?.mayEnable ?? account.type === "google",
    uninstalled: target.uninstalled.filter((name) => !step.uninstall.includes(name)),
  };
  try {
    for (const name of step.uninstall) {
      await play.uninstall(device, name);
      doneSoFar = { ...doneSoFar, uninstalled: [...doneSoFar.uninstalled, name] };
    }
    if (!step.setState) return target;
    if (!(await isStateToBeSet(context, account, device, step))) return { ...target, mayEnable: doneSoFar.mayEnable };
    if (step.setState === "disabled" && !doneSoFar.mayEnable) {
      // Recorded first. After a crash the device would otherwise seem disabled by an admin, and never be enabled again.
      doneSoFar = { ...doneSoFar, mayEnable: true };
      await context.commit({ devices: [doneSoFar] });
    }
    await play.setState(device, step.setState);
    return target;
  } catch (error) {
    if (step.writePolicy || step.uninstall.length > 1) await context.commit({ devices: [doneSoFar] });
    throw error;
  }
}

async function sendPolicy(context: StepContext, device: DeviceRef, step: DeviceStep, hash: string): Promise<void> {
  const { play } = context.google;
  // Read even if it is not to be written, since that shows whether Play still lists the device.
  const asRead = step.live.policy ?? requireListed(await play.getPolicy(device));
  if (step.writePolicy) await play.setPolicy(device, policyByHash(context.policies, hash), asRead, context.secrets);
}

async function isStateToBeSet(
  context: StepContext,
  account: AccountRow,
  device: DeviceRef,
  step: DeviceStep,
): Promise<boolean> {
  if (step.setState === "enabled" && (await context.isRevoked(account.key, device.androidId))) return false;
  return (step.live.state ?? requireListed(await context.google.play.getState(device))) !== step.setState;
}

function requireListed<Value>(read: Value | null): Value {
  if (read !== null) return read;
  throw new CallError("device-gone", "Play no longer lists this device. Plan again, with --refresh all.", {
    hadNoEffect: true,
  });
}
