import { namingAccount } from "../../engine/refresh/account.js";
import { readDevices } from "../../engine/refresh/device-reader.js";
import type { GoogleReader } from "../../google/ports.js";
import type { AccountType, DeclaredState } from "../../model/declared.js";
import type { RunOptions } from "../../model/events.js";
import { progressCounter } from "../../model/events.js";
import type { DirectoryUser, LiveDevice, PlayUser } from "../../model/live.js";
import { forEachConcurrently } from "../../util/concurrency.js";
import { compareText } from "../../util/text.js";
import type { ImportEntry } from "./list.js";

/** An account to import, as Google has it. */
export interface ImportedAccount {
  readonly name: string;
  readonly type: AccountType;
  readonly user: PlayUser;
  readonly person?: DirectoryUser;
  readonly devices: readonly LiveDevice[];
}

/** Reads each entry's account from Google. `found` is sorted by name. */
export async function findAccounts(
  google: GoogleReader,
  declaredState: DeclaredState,
  entries: readonly ImportEntry[],
  options: RunOptions,
): Promise<{ found: ImportedAccount[]; missing: ImportEntry[] }> {
  const found: ImportedAccount[] = [];
  const missing: ImportEntry[] = [];
  const countProgress = progressCounter(options, "refresh", entries.length);
  await forEachConcurrently(entries, google.concurrency, async (entry) => {
    const account = await findAccount(google, declaredState, entry).catch((error) => {
      throw namingAccount(entry.name, error);
    });
    if (account) found.push(account);
    else missing.push(entry);
    countProgress();
  });
  found.sort((a, b) => compareText(a.name, b.name));
  return { found, missing };
}

async function findAccount(
  google: GoogleReader,
  declaredState: DeclaredState,
  { name, userId }: ImportEntry,
): Promise<ImportedAccount | undefined> {
  const user = await google.play.getUser({ userId });
  const devices = user && (await readDevices(google.play, { userId }, { needsOf: () => ({ policy: true }) }));
  if (!user || !devices) return undefined;
  const person = user.email && declaredState.directory ? await (await google.directory()).getUser(user.email) : null;
  devices.sort((a, b) => compareText(a.androidId, b.androidId));
  return { name, type: user.type ?? "user", user, person: person ?? undefined, devices };
}
