import { CallError } from "../../google/http/call-error.js";
import type { DeviceRef } from "../../google/ports.js";
import { type AccountRow, type DeviceRow, newDeviceRow } from "../../model/applied.js";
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
  const before = step.applied ?? {
    ...newDeviceRow(account.key, target.androidId),
    mayEnable: account.type === "google",
  };

  if (target.policyHash !== null) {
    const asRead = step.live.policy ?? requireListed(await play.getPolicy(device));
    if (step.writePolicy)
      await play.setPolicy(device, policyByHash(context.policies, target.policyHash), asRead, context.secrets);
  }
  let row = {
    ...target,
    mayEnable: before.mayEnable,
    uninstalled: target.uninstalled.filter((name) => !step.uninstall.includes(name)),
  };
  try {
    for (const name of step.uninstall) {
      await play.uninstall(device, name);
      row = { ...row, uninstalled: [...row.uninstalled, name] };
    }
    if (step.setState && !(await isStateToBeSet(context, account, device, step)))
      return { ...target, mayEnable: row.mayEnable };
    if (step.setState === "disabled" && !row.mayEnable) {
      // Without the intent, a crash would make our own block look like someone else's, which is never lifted.
      row = { ...row, mayEnable: true };
      await context.commit({ devices: [row] });
    }
    if (step.setState) await play.setState(device, step.setState);
    return target;
  } catch (error) {
    if (step.writePolicy || step.uninstall.length > 1) await context.commit({ devices: [row] });
    throw error;
  }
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
