import { isRefusal, UserRefusal } from "../../google/http/call-error.js";
import type { GoogleReader } from "../../google/ports.js";
import { isFresh } from "../../identity/account-row.js";
import { isRenewed } from "../../identity/lifecycle.js";
import { revocationsOf } from "../../identity/revocations.js";
import { isToBeReplaced } from "../../identity/same-holder.js";
import type { AppliedState } from "../../model/applied.js";
import type { DirectorySettings } from "../../model/declared.js";
import type { LiveAccount } from "../../model/live.js";
import type { AccountSides } from "../../model/sides.js";
import { nameOf } from "../../model/sides.js";
import { EmmctlError, messageOf } from "../../util/errors.js";
import { quote } from "../../util/text.js";
import { needsDevices } from "../needs-devices.js";
import { isRecordedAsDeclared } from "../plan/carry-over.js";
import { readDevices } from "./devices.js";
import { GoogleAccountReader } from "./google-account.js";

export class AccountReader {
  readonly #googleAccounts: GoogleAccountReader;

  constructor(
    private readonly google: GoogleReader,
    private readonly appliedState: AppliedState,
    directory: DirectorySettings | undefined,
    accountsToRead: readonly AccountSides[],
  ) {
    this.#googleAccounts = new GoogleAccountReader(google, directory, accountsToRead.filter(isGoogleAccount).length);
  }

  /** Returns the sides with what Google has. `alsoDevices` lists them even where the account leaves them alone. */
  async read(sides: AccountSides, alsoDevices: boolean): Promise<AccountSides> {
    try {
      return { ...sides, live: await this.#live(sides, alsoDevices) };
    } catch (error) {
      // That Google refuses it is the very reason why an account was renewed.
      const isExpected = error instanceof UserRefusal || (isRenewed(sides.applied) && isRefusal(error, 400, 403));
      if (isExpected) return { ...sides, refusal: messageOf(error) };
      throw namingAccount(nameOf(sides), error);
    }
  }

  async #live(sides: AccountSides, alsoDevices: boolean): Promise<LiveAccount> {
    const { google, appliedState } = this;
    const { declared, applied } = sides;
    const isRecent = applied !== undefined && isFresh(applied);
    const stored = { userId: applied?.userId ?? "", isFresh: isRecent };
    const isAssumed = onlyHasToExist(sides);
    const found = isGoogleAccount(sides)
      ? await this.#googleAccounts.read(sides)
      : { user: isAssumed ? { id: stored.userId } : await google.play.getUser(stored) };
    if (!found.user) return found;

    const rows = applied?.userId === found.user.id ? (appliedState.devices.get(applied.key) ?? []) : [];
    const revocations = revocationsOf(appliedState);
    // The devices of an account that may end are read too, since the plan names those that it cuts off.
    const mayEnd = !declared || isToBeReplaced(sides);
    const isListed = alsoDevices || mayEnd || needsDevices(declared, rows, revocations);
    const account = declared && { declared, rows, revocations };
    const user = { userId: found.user.id, isFresh: isRecent };
    const devices = isListed ? await readDevices(google.play, user, account) : undefined;
    if (devices === null) return { ...found, user: null };
    // A device in its list proves that the account exists. An empty list does not.
    if (isAssumed && !devices?.length && !(await google.play.getUser(stored))) return { user: null };
    return devices ? { ...found, devices } : found;
  }
}

/**
 * Whether all that a plan needs of the account itself is that it exists. A change to the account needs Play's record of
 * it too, for the fingerprint in a saved plan.
 */
function onlyHasToExist(sides: AccountSides): boolean {
  const { declared, applied } = sides;
  if (!declared || !applied || isGoogleAccount(sides) || isToBeReplaced(sides)) return false;
  return declared.displayName === undefined && isRecordedAsDeclared(applied, declared);
}

export function isGoogleAccount({ declared, applied }: AccountSides): boolean {
  return declared?.type === "google" || applied?.type === "google";
}

/** Says whose read failed. Bad credentials, a deleted enterprise and a signal are no one account's trouble. */
export function namingAccount(name: string, error: unknown): unknown {
  if (!(error instanceof EmmctlError) || !error.code.startsWith("google-")) return error;
  return new EmmctlError(error.code, `The account ${quote(name)} could not be read. ${error.message}`);
}
