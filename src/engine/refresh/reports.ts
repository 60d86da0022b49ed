import type { GoogleReader } from "../../google/ports.js";
import { isFresh } from "../../identity/account-row.js";
import type { DeviceRow } from "../../model/applied.js";
import { progressCounter, type RunOptions } from "../../model/events.js";
import type { LiveDevice } from "../../model/live.js";
import { forEachConcurrently } from "../../util/concurrency.js";
import type { Member } from "../plan/rollouts.js";
import { namingAccount } from "./account.js";

/** One call a device. One that has sent no report, or that Play no longer lists, is left out. */
export async function readReports(
  { play, concurrency }: GoogleReader,
  members: readonly Member[],
  options: RunOptions,
): Promise<Map<DeviceRow, LiveDevice>> {
  const distinct = [...new Map(members.map((member) => [member.row, member])).values()];
  const reports = new Map<DeviceRow, LiveDevice>();
  const countProgress = progressCounter(options, "refresh", distinct.length);
  await forEachConcurrently(distinct, concurrency, async ({ account, row }) => {
    const ref = { userId: account.userId ?? "", isFresh: isFresh(account), androidId: row.androidId };
    const device = await play.getDevice(ref).catch((error) => {
      throw namingAccount(account.name, error);
    });
    if (device?.report) reports.set(row, device);
    countProgress();
  });
  return reports;
}
