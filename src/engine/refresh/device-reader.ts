// The one place that asks Play which devices an account has, so that every command reads a 404 in the same way.

import type { PlayReader, UserRef } from "../../google/ports.js";
import type { LiveDevice } from "../../model/live.js";
import { EmmctlError } from "../../util/errors.js";

/** What a caller needs to know of one device, beside its id. */
export interface Needs {
  readonly policy?: boolean;
  readonly state?: boolean;
  readonly report?: boolean;
}

interface ReadOptions {
  readonly needsOf?: (androidId: string) => Needs;
  /** Whether any device's report may be needed. They take much memory in a large fleet. */
  readonly withReports?: boolean;
}

/** Null if the account is gone. A device that goes while it is read is left out. */
export async function readDevices(
  play: PlayReader,
  user: UserRef,
  { needsOf, withReports }: ReadOptions = {},
): Promise<LiveDevice[] | null> {
  const listed = await play.listDevices(user, { withReports });
  if (!listed) return requireGone(play, user, "its devices");
  if (!needsOf) return listed;

  const devices: LiveDevice[] = [];
  for (const device of listed) {
    const read = await complete(play, user, device, needsOf(device.androidId));
    if (read) devices.push(read);
  }
  return devices;
}

/** After a 404 for something of an account's. It is believed only if the account itself answers 404 too. */
export async function requireGone(play: PlayReader, user: UserRef, what: string): Promise<null> {
  if (!(await play.getUser(user))) return null;
  throw new EmmctlError(
    "google-failed",
    `Play has the account ${user.userId}, but answers 404 for ${what}. Run again later.`,
  );
}

/** Asks for what the list did not carry. */
async function complete(play: PlayReader, user: UserRef, listed: LiveDevice, needs: Needs): Promise<LiveDevice | null> {
  const { androidId } = listed;
  const ref = { ...user, androidId };
  if (needs.report) {
    // With reports off there is no report to ask for.
    const isComplete = listed.policy && (listed.report || !listed.policy.policy.reports);
    return isComplete ? listed : play.getDevice(ref);
  }
  const policy = needs.policy ? (listed.policy ?? (await play.getPolicy(ref))) : undefined;
  const state = needs.state ? await play.getState(ref) : undefined;
  return policy === null || state === null ? null : { androidId, policy, state };
}
