import { namingAccount } from "../../engine/refresh/account.js";
import { type Needs, readDevices } from "../../engine/refresh/device-reader.js";
import type { GoogleReader, PlayReader } from "../../google/ports.js";
import { isFresh } from "../../identity/account-row.js";
import { deviceKey, findDevice } from "../../model/android-id.js";
import type { AccountRow, AppliedState, DeviceRow } from "../../model/applied.js";
import { progressCounter, type RunOptions } from "../../model/events.js";
import type { DeviceReport } from "../../model/live.js";
import type { Policy } from "../../model/policy.js";
import { groupBy } from "../../util/collections.js";
import { forEachConcurrently } from "../../util/concurrency.js";
import { compareText } from "../../util/text.js";

export interface ChosenAccount {
  readonly account: AccountRow;
  readonly wantsDevice: (androidId: string) => boolean;
}

/** A device that Play lists, or that the store has, or both. */
export interface ReadDevice {
  readonly account: string;
  readonly androidId: string;
  readonly row?: DeviceRow;
  readonly live?: { readonly policy: Policy; readonly report?: DeviceReport };
}

/** Sorted by account and id. If one read fails, so does the whole: a part would pass for good news. */
export async function readFleet(
  { play, concurrency }: GoogleReader,
  accounts: readonly ChosenAccount[],
  appliedState: AppliedState,
  options: RunOptions,
): Promise<ReadDevice[]> {
  // Without this, bad credentials would go unnoticed.
  if (accounts.length === 0) await play.getEnterprise();
  const devices: ReadDevice[] = [];
  const countProgress = progressCounter(options, "refresh", accounts.length);
  await forEachConcurrently(accounts, concurrency, async (chosen) => {
    const { name, key } = chosen.account;
    const own = await readAccount(play, chosen, appliedState.devices.get(key) ?? []).catch((error) => {
      throw namingAccount(name, error);
    });
    devices.push(...own);
    countProgress();
  });
  return withoutRepeats(devices.sort(byName)).sort(byName);
}

function byName(a: ReadDevice, b: ReadDevice): number {
  return compareText(a.account, b.account) || compareText(a.androidId, b.androidId);
}

async function readAccount(
  play: PlayReader,
  { account, wantsDevice }: ChosenAccount,
  rows: readonly DeviceRow[],
): Promise<ReadDevice[]> {
  const user = { userId: account.userId ?? "", isFresh: isFresh(account) };
  const needsOf = (androidId: string): Needs => ({ report: wantsDevice(androidId) });
  const listed = await readDevices(play, user, { needsOf, withReports: true });
  const found = (listed ?? []).flatMap(({ androidId, policy, report }): ReadDevice[] => {
    if (!policy) return [];
    const live = { policy: policy.policy, report };
    return [{ account: account.name, androidId, row: findDevice(rows, androidId), live }];
  });
  const unlisted = rows.filter(({ androidId }) => wantsDevice(androidId) && !findDevice(found, androidId));
  return [...found, ...unlisted.map((row) => ({ account: account.name, androidId: row.androidId, row }))];
}

/** Play may list one device under two accounts. It then stands under the one that gave it its product set. */
function withoutRepeats(devices: readonly ReadDevice[]): ReadDevice[] {
  const listed = devices.filter(({ live }) => live);
  const once = [...groupBy(listed, ({ androidId }) => deviceKey(androidId)).values()].flatMap(
    (same) => same.find(({ row }) => row?.productSet) ?? same.slice(0, 1),
  );
  return [...once, ...devices.filter(({ live }) => !live)];
}
