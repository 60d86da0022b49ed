import type { PlayReader, UserRef } from "../../google/ports.js";
import { findDevice } from "../../model/android-id.js";
import type { DeviceRow } from "../../model/applied.js";
import type { DeclaredAccount } from "../../model/declared.js";
import type { LiveDevice } from "../../model/live.js";
import { wishFor } from "../../policy/assignment.js";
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
  for (const { androidId, policy: listedPolicy } of listed) {
    const wish = wishFor(declared, androidId);
    const row = findDevice(rows, androidId);
    const needsPolicy = wish.isLockOut || wish.productSet !== undefined;
    const needsState = declared.type === "google" && (wish.isLockOut || !row || row.mayEnable || row.lockedOut);
    const policy = needsPolicy ? (listedPolicy ?? (await play.getPolicy({ ...user, androidId }))) : undefined;
    const state = needsState ? await play.getState({ ...user, androidId }) : undefined;
    // Null: it has gone since the list was made.
    if (policy !== null && state !== null) devices.push({ androidId, policy, state });
  }
  return devices;
}
