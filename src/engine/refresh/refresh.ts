// Reads the live side from Google. It is handed a reader, and so has no means of writing.

import type { GoogleReader } from "../../google/ports.js";
import { isFresh } from "../../identity/account-row.js";
import { hasNewIdentity } from "../../identity/identifier.js";
import type { AppliedState } from "../../model/applied.js";
import type { DirectorySettings } from "../../model/declared.js";
import { progressCounter, type RunOptions } from "../../model/events.js";
import type { LiveAccount } from "../../model/live.js";
import type { AccountSides } from "../../model/sides.js";
import { managesDevices } from "../../policy/assignment.js";
import { forEachConcurrently } from "../../util/concurrency.js";
import { readDevices } from "./devices.js";
import { GoogleAccountReader } from "./google-account.js";

interface RefreshOptions extends RunOptions {
  readonly directory?: DirectorySettings;
  readonly shouldRead: (sides: AccountSides) => boolean;
}

/** Adds to each chosen account what Google has of it. If one read fails, so does the refresh. */
export async function refresh(
  google: GoogleReader,
  accounts: readonly AccountSides[],
  appliedState: AppliedState,
  options: RefreshOptions,
): Promise<AccountSides[]> {
  // To retire a renewed account, its successor's devices have to be known too.
  const renewed = new Set(
    accounts.flatMap((sides) =>
      sides.applied?.status === "renewed" && options.shouldRead(sides) ? sides.applied.lineage : [],
    ),
  );
  const isRenewed = ({ applied }: AccountSides): boolean => applied !== undefined && renewed.has(applied.lineage);
  const chosen = accounts.filter((sides) => isReadable(sides) && (isRenewed(sides) || options.shouldRead(sides)));
  const googleAccounts = new GoogleAccountReader(google, options.directory, chosen.filter(isGoogleAccount).length);

  const read = async (sides: AccountSides): Promise<LiveAccount> => {
    const { declared, applied } = sides;
    const isRecent = applied !== undefined && isFresh(applied);
    const found = isGoogleAccount(sides)
      ? await googleAccounts.read(sides)
      : { user: await google.play.getUser({ userId: applied?.userId ?? "", isFresh: isRecent }) };
    // The devices of an account that may end are read too, since the plan names those that it cuts off.
    const mayEnd = !declared || isRenewed(sides) || (applied !== undefined && hasNewIdentity(applied, declared));
    if (!found.user || !(mayEnd || managesDevices(declared))) return found;
    const rows = applied?.userId === found.user.id ? (appliedState.devices.get(applied.key) ?? []) : [];
    const devices = await readDevices(google.play, { userId: found.user.id, isFresh: isRecent }, declared, rows);
    return devices ? { ...found, devices } : { ...found, user: null };
  };

  const live = new Map<AccountSides, LiveAccount>();
  const countProgress = progressCounter(options, "refresh", chosen.length);
  await forEachConcurrently(chosen, google.concurrency, async (sides) => {
    live.set(sides, await read(sides));
    countProgress();
  });
  return accounts.map((sides) => (live.has(sides) ? { ...sides, live: live.get(sides) } : sides));
}

/** Without this, bad credentials would go unnoticed in a run that has found no account to read. */
export async function confirmAccess(google: GoogleReader, accounts: readonly AccountSides[]): Promise<void> {
  if (!accounts.some(({ live }) => live?.user)) await google.play.getEnterprise();
}

function isGoogleAccount({ declared, applied }: AccountSides): boolean {
  return declared?.type === "google" || applied?.type === "google";
}

/** An EMM-managed account can be found only by its stored id. */
function isReadable(sides: AccountSides): boolean {
  const { declared, applied } = sides;
  if (!declared && applied?.status === "active" && !applied.seenDeclared) return false;
  return isGoogleAccount(sides) || Boolean(applied?.userId);
}
