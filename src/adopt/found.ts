import type { GoogleReader } from "../google/ports.js";
import type { AccountType, Desired } from "../model/declared.js";
import type { DirectoryUser, LiveDevice, PlayUser } from "../model/live.js";
import { compareText } from "../model/text.js";
import type { ImportEntry } from "./import-list.js";

/** An account to import, as Google has it. */
export interface Found {
  readonly name: string;
  readonly type: AccountType;
  readonly user: PlayUser;
  readonly person?: DirectoryUser;
  readonly devices: readonly LiveDevice[];
}

export async function findAccount(
  google: GoogleReader,
  desired: Desired,
  { name, userId }: ImportEntry,
): Promise<Found | undefined> {
  const user = await google.play.getUser({ userId });
  const listed = user && (await google.play.listDevices({ userId }));
  if (!user || !listed) return undefined;
  const devices: LiveDevice[] = [];
  for (const { androidId, policy: listedPolicy } of listed) {
    const policy = listedPolicy ?? (await google.play.getPolicy({ userId, androidId }));
    if (policy) devices.push({ androidId, policy });
  }
  const person = user.email && desired.directory ? await (await google.directory()).getUser(user.email) : null;
  devices.sort((a, b) => compareText(a.androidId, b.androidId));
  return { name, type: user.type ?? "user", user, person: person ?? undefined, devices };
}
