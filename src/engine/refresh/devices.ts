import type { DeviceRef, PlayReader, UserRef } from "../../google/ports.js";
import { findDevice } from "../../model/android-id.js";
import type { DeviceRow } from "../../model/applied.js";
import type { DeclaredAccount } from "../../model/declared.js";
import type { LiveDevice } from "../../model/live.js";
import { goalFor } from "../../policy/assignment.js";
import { EmmctlError } from "../../util/errors.js";

/** Lists an account's devices, and reads of each only what planning will look at. Null if the account is gone. */
export async function readDevices(
  play: PlayReader,
  user: UserRef,
  declared: DeclaredAccount | undefined,
  rows: readonly DeviceRow[],
): Promise<LiveDevice[] | null> {
  const listed = await play.listDevices(user);
  if (!listed) {
    if (!(await play.getUser(user))) return null;
    throw new EmmctlError(
      "google-failed",
      `Play has the account ${user.userId}, but answers 404 for its devices. Run again later.`,
    );
  }
  if (!declared) return listed;

  const devices: LiveDevice[] = [];
  for (const device of listed) {
    const read = await readDevice(
      play,
      { ...user, androidId: device.androidId },
      device,
      needsOf(declared, device, rows),
    );
    if (read) devices.push(read);
  }
  return devices;
}

interface Needs {
  readonly policy: boolean;
  readonly state: boolean;
}

/** The state matters only on a google account, and only where emmctl might change it. */
function needsOf(declared: DeclaredAccount, { androidId }: LiveDevice, rows: readonly DeviceRow[]): Needs {
  const goal = goalFor(declared, androidId);
  const row = findDevice(rows, androidId);
  const mayChangeState = goal.kind === "lockOut" || !row || row.mayEnable || row.lockedOut;
  return { policy: goal.kind !== "leaveAlone", state: declared.type === "google" && mayChangeState };
}

/** Null if the device has gone since the list was made. */
async function readDevice(
  play: PlayReader,
  device: DeviceRef,
  listed: LiveDevice,
  needs: Needs,
): Promise<LiveDevice | null> {
  const policy = needs.policy ? (listed.policy ?? (await play.getPolicy(device))) : undefined;
  const state = needs.state ? await play.getState(device) : undefined;
  return policy === null || state === null ? null : { androidId: device.androidId, policy, state };
}
