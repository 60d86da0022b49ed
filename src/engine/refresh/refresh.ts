// Reads the live side from Google. It is handed a reader, and so has no means of writing.

import type { GoogleReader } from "../../google/ports.js";
import { isFresh } from "../../identity/account-row.js";
import { isActive, isRenewed } from "../../identity/lifecycle.js";
import { deviceKey } from "../../model/android-id.js";
import type { AppliedState } from "../../model/applied.js";
import type { DirectorySettings } from "../../model/declared.js";
import { progressCounter, type RunOptions } from "../../model/events.js";
import type { LiveDevice, LivePolicy } from "../../model/live.js";
import type { AccountSides, Scope } from "../../model/sides.js";
import { goalFor } from "../../policy/assignment.js";
import { forEachConcurrently } from "../../util/concurrency.js";
import { AccountReader, isGoogleAccount, namingAccount } from "./account.js";

interface RefreshOptions extends RunOptions {
  readonly directory?: DirectorySettings;
  readonly shouldRead: (sides: AccountSides) => boolean;
}

/** Adds to each chosen account what Google has of it. If one read fails, so does the refresh. */
export async function refresh(
  google: GoogleReader,
  scope: Scope,
  appliedState: AppliedState,
  options: RefreshOptions,
): Promise<Scope> {
  const { targeted } = scope;
  // To retire a renewed account, its successor's devices have to be known too.
  const renewed = new Set(
    targeted.flatMap((sides) =>
      sides.applied && isRenewed(sides.applied) && options.shouldRead(sides) ? sides.applied.lineage : [],
    ),
  );
  const hasRenewed = ({ applied }: AccountSides): boolean => applied !== undefined && renewed.has(applied.lineage);
  // A read may settle a doubt over a google account, even where `--target` leaves one of the two out.
  const doubts = new Set(targeted.filter(isGoogleAccount).map(({ doubt }) => doubt));
  const isInDoubt = ({ doubt }: AccountSides): boolean => doubt !== undefined && doubts.has(doubt);
  const chosen = [
    ...targeted.filter((sides) => hasRenewed(sides) || isInDoubt(sides) || options.shouldRead(sides)),
    ...scope.untargeted.filter(isInDoubt),
  ].filter(isReadable);
  const reader = new AccountReader(google, appliedState, options.directory, chosen);
  const readAll = async (
    accounts: readonly AccountSides[],
    before: Scope,
    alsoDevices: typeof hasRenewed,
  ): Promise<Scope> => {
    const read = new Map<AccountSides, AccountSides>();
    const countProgress = progressCounter(options, "refresh", accounts.length);
    await forEachConcurrently(accounts, google.concurrency, async (sides) => {
      read.set(sides, await reader.read(sides, alsoDevices(sides)));
      countProgress();
    });
    return withRead(before, read);
  };
  const refreshed = await readAll(chosen, scope, hasRenewed);
  return readAll(newHomesOfLockedOut(refreshed, appliedState), refreshed, () => true);
}

/** Reads only these devices of each account, which is all that a change of their policies overwrites. */
export async function refreshPolicies(
  google: GoogleReader,
  scope: Scope,
  appliedState: AppliedState,
  devices: ReadonlyMap<AccountSides, readonly string[]>,
): Promise<Scope> {
  const read = new Map<AccountSides, AccountSides>();
  await forEachConcurrently([...devices], google.concurrency, async ([sides, androidIds]) => {
    const { applied } = sides;
    if (!applied?.userId) return;
    const user = { userId: applied.userId, isFresh: isFresh(applied) };
    const readPolicy = (androidId: string): Promise<LivePolicy | null> =>
      google.play.getPolicy({ ...user, androidId }).catch((error) => {
        throw namingAccount(applied.name, error);
      });
    const listed: LiveDevice[] = [];
    for (const { androidId } of appliedState.devices.get(applied.key) ?? []) {
      const policy = androidIds.includes(androidId) ? await readPolicy(androidId) : undefined;
      if (policy !== null) listed.push({ androidId, policy });
    }
    read.set(sides, { ...sides, live: { user: { id: applied.userId }, devices: listed } });
  });
  return withRead(scope, read);
}

function withRead(scope: Scope, read: ReadonlyMap<AccountSides, AccountSides>): Scope {
  if (read.size === 0) return scope;
  const update = (sides: AccountSides): AccountSides => read.get(sides) ?? sides;
  return { targeted: scope.targeted.map(update), untargeted: scope.untargeted.map(update) };
}

/**
 * The unread accounts for which `enroll` named a device that another account would lock out. Play may list the device
 * under both and keep one policy for it, so the lock-out would take the new owner's apps.
 */
function newHomesOfLockedOut({ targeted, untargeted }: Scope, { tokenDevices }: AppliedState): AccountSides[] {
  if (tokenDevices.length === 0) return [];
  const lockedOut = new Set(
    targeted.flatMap(({ declared, live }) =>
      (live?.devices ?? [])
        .filter(({ androidId }) => declared && goalFor(declared, androidId).kind === "lockOut")
        .map(({ androidId }) => deviceKey(androidId)),
    ),
  );
  const keys = new Set(
    tokenDevices.filter(({ androidId }) => lockedOut.has(deviceKey(androidId))).map(({ accountKey }) => accountKey),
  );
  return [...targeted, ...untargeted].filter(
    ({ applied, live }) => !live && applied?.userId && isActive(applied) && keys.has(applied.key),
  );
}

/** Without this, bad credentials would go unnoticed in a run that has found no account to read. */
export async function confirmAccess(google: GoogleReader, accounts: readonly AccountSides[]): Promise<void> {
  if (!accounts.some(({ live }) => live?.user)) await google.play.getEnterprise();
}

/** An EMM-managed account can be found only by its stored id. */
export function isReadable(sides: AccountSides): boolean {
  const { declared, applied } = sides;
  if (!declared && isActive(applied) && !applied?.seenDeclared) return false;
  return isGoogleAccount(sides) || Boolean(applied?.userId);
}
