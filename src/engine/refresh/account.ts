import { isRefusal, UserRefusal } from "../../google/http/call-error.js";
import type { GoogleReader, UserRef } from "../../google/ports.js";
import { isFresh } from "../../identity/account-row.js";
import { isRenewed } from "../../identity/lifecycle.js";
import { type Revocations, revocationsOf } from "../../identity/revocations.js";
import { isToBeReplaced } from "../../identity/same-holder.js";
import { findDevice } from "../../model/android-id.js";
import type { AppliedState, DeviceRow } from "../../model/applied.js";
import type { DeclaredAccount, DirectorySettings } from "../../model/declared.js";
import type { LiveAccount } from "../../model/live.js";
import type { AccountSides } from "../../model/sides.js";
import { nameOf } from "../../model/sides.js";
import { goalFor } from "../../policy/assignment.js";
import { EmmctlError, messageOf } from "../../util/errors.js";
import { quote } from "../../util/text.js";
import { needsDevices } from "../needs-devices.js";
import { isRecordedAsDeclared } from "../plan/carry-over.js";
import { type Needs, readDevices } from "./device-reader.js";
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
    if (isGoogleAccount(sides)) return this.#withDevices(sides, await this.#googleAccounts.read(sides), alsoDevices);
    const { play } = this.google;
    const stored = userRefOf(sides, sides.applied?.userId ?? "");
    if (!onlyHasToExist(sides)) return this.#withDevices(sides, { user: await play.getUser(stored) }, alsoDevices);

    const live = await this.#withDevices(sides, { user: { id: stored.userId } }, alsoDevices);
    // A device in its list proves that the account exists. An empty list does not.
    const isSettled = live.user === null || (live.devices ?? []).length > 0;
    return isSettled || (await play.getUser(stored)) ? live : { user: null };
  }

  async #withDevices(sides: AccountSides, found: LiveAccount, alsoDevices: boolean): Promise<LiveAccount> {
    if (!found.user) return found;
    const { google, appliedState } = this;
    const { declared, applied } = sides;
    const rows = applied?.userId === found.user.id ? (appliedState.devices.get(applied.key) ?? []) : [];
    const revocations = revocationsOf(appliedState);
    // The devices of an account that may end are read too, since the plan names those that it cuts off.
    const mayEnd = !declared || isToBeReplaced(sides);
    if (!(alsoDevices || mayEnd || needsDevices(declared, rows, revocations))) return found;
    const needsOf = declared && ((androidId: string): Needs => neededToPlan(declared, rows, revocations, androidId));
    const devices = await readDevices(google.play, userRefOf(sides, found.user.id), { needsOf });
    return devices ? { ...found, devices } : { ...found, user: null };
  }
}

/** The state matters only on a google account, and only where emmctl might change it. */
function neededToPlan(
  declared: DeclaredAccount,
  rows: readonly DeviceRow[],
  revocations: Revocations,
  androidId: string,
): Needs {
  const goal = revocations.isLost(androidId) ? "lockOut" : goalFor(declared, androidId).kind;
  const row = findDevice(rows, androidId);
  const isRevoked = revocations.ofDevice(androidId).length > 0;
  const mayChangeState = goal === "lockOut" || !row || row.mayEnable || row.lockedOut || isRevoked;
  return { policy: goal !== "leaveAlone", state: declared.type === "google" && mayChangeState };
}

function userRefOf({ applied }: AccountSides, userId: string): UserRef {
  return { userId, isFresh: applied !== undefined && isFresh(applied) };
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
  if (!(error instanceof EmmctlError)) return error;
  if (!error.code.startsWith("google-") && error.code !== "too-large") return error;
  return new EmmctlError(error.code, `The account ${quote(name)} could not be read. ${error.message}`);
}
