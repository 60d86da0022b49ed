// Whose devices a `revoke` without `--only` is about.

import { holdersOf } from "../../identity/holders.js";
import { isActive } from "../../identity/lifecycle.js";
import { rowsWith } from "../../identity/lookup.js";
import { revocationsOf } from "../../identity/revocations.js";
import type { AccountRow, AppliedState } from "../../model/applied.js";
import type { Holder } from "../../model/holder.js";
import { EmmctlError } from "../../util/errors.js";
import { normalName, quote } from "../../util/text.js";
import { ambiguousDevice, holderToActOn, readSurroundings } from "../session/identify.js";
import { locateDevice } from "./signed-in.js";
import type { Revoking } from "./work.js";

export interface Selected {
  readonly appliedState: AppliedState;
  readonly holder?: Holder;
  /** The account that the `userId` or the device led to. */
  readonly account?: AccountRow;
}

export function select(revoking: Revoking): Promise<Selected> {
  const { account, userId, androidId = "" } = revoking.options;
  return account === undefined && userId === undefined ? byDevice(revoking, androidId) : byNameOrId(revoking);
}

async function byNameOrId({ store, declaredState, options }: Revoking): Promise<Selected> {
  const { account: name, userId } = options;
  const surroundings = await readSurroundings(store, declaredState, { account: name, userId });
  const { appliedState, holders } = surroundings;
  if (name === undefined) {
    const [account] = rowsWith(appliedState, { userId });
    return { appliedState, holder: account && holders.withId(account.lineage), account };
  }
  const remedy =
    (userId ?? options.androidId) === undefined
      ? "To go ahead at once, give --user-id or --android-id in place of the name."
      : "To go ahead at once, leave out the name.";
  return { appliedState, holder: holderToActOn(surroundings, normalName(name), remedy) };
}

async function byDevice(revoking: Revoking, androidId: string): Promise<Selected> {
  const { appliedState, signIns, known, expected, unread } = await locateDevice(revoking, androidId);
  const accounts = signIns.map(({ account }) => account);
  // Play may go on listing a device under an account that has cut it off.
  const isMeant = ({ lineage }: AccountRow): boolean =>
    revocationsOf(appliedState).isCutOff(lineage, androidId) === (revoking.options.undo ?? false);
  const meant = accounts.some(isMeant) ? accounts.filter(isMeant) : accounts;
  const signedIn = new Set(meant.flatMap(({ lineage }) => holdersOf(appliedState).withId(lineage) ?? []));
  const holders = signedIn.size > 0 ? [...signedIn] : known;
  if (holders.length > 1) throw ambiguousDevice(holders);
  const elsewhere = unread.find(({ account }) => account.lineage !== holders[0]?.id);
  if (elsewhere) throw elsewhere.failure;
  if (holders.length > 0 || !expected?.account) {
    return { appliedState, holder: holders[0], account: meant.find(isActive) ?? meant[0] };
  }
  const remedy = revoking.options.undo
    ? "It is not revoked, so there is nothing to undo."
    : "To keep it from enrolling, add --only. To revoke that account, give its name in place of --android-id.";
  throw new EmmctlError(
    "unknown-account",
    `The device ${androidId} is declared under ${quote(expected.facts.name)}, but is not signed in to any account that ` +
      `emmctl manages. ${remedy}`,
  );
}
