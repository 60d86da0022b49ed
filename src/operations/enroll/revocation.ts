// How `enroll` honours a revocation. A renewal comes from a device, and lifts nothing. A plain `enroll` is a person's
// decision, and lets a device or an account back in that was cut off as a whole.

import { holdersUsing } from "../../identity/lookup.js";
import {
  EVERY_DEVICE,
  type Lifting,
  newRevocation,
  type Revocations,
  revocationsOf,
} from "../../identity/revocations.js";
import { findDevice, spellAndroidId } from "../../model/android-id.js";
import type { AccountRow } from "../../model/applied.js";
import type { Store } from "../../store/store.js";
import { EmmctlError } from "../../util/errors.js";
import { quote } from "../../util/text.js";
import type { Identified } from "./identify.js";
import { revokedDevice } from "./identify.js";
import type { EnrollRequest, EnrollResult } from "./request.js";

export function requireNotRevoked({ appliedState, name, holder, applied }: Identified, request: EnrollRequest): void {
  const { androidId, renew } = request;
  const revocations = revocationsOf(appliedState);
  const holderId = holder?.id ?? applied?.lineage;
  if (androidId === undefined) {
    if (!renew || !revocations.coversEveryDevice(holderId)) return;
    throw new EmmctlError(
      "revoked",
      `${quote(name)} was revoked. To let it back in, leave out --renew. To renew on a device that was let ` +
        "back in already, add its --android-id.",
    );
  }
  if (revocations.isLost(androidId) || (renew && revocations.isCutOff(holderId, androidId))) {
    throw revokedDevice(androidId, revocations.ofDevice(androidId));
  }
}

/**
 * Why a renewal is refused unless Play lists the device under the account, if there is a reason: the device was last
 * signed in to another account, and nothing says that it has come to this one.
 */
export async function objectionToRenewal(
  store: Store,
  { appliedState, holders, name, declared, applied, holder }: Identified,
  { androidId, renew }: EnrollRequest,
): Promise<EmmctlError | undefined> {
  if (!renew || androidId === undefined) return undefined;
  const holderId = holder?.id ?? applied?.lineage;
  if (holdersUsing(appliedState, { androidId }).some(({ id }) => id === holderId)) return undefined;
  const revocations = revocationsOf(appliedState).ofDevice(androidId);
  if (revocations.some(({ kind }) => kind === "account")) return revokedDevice(androidId, revocations);

  const past = findDevice(declared?.devices, androidId) ? undefined : await store.pastOfDevice(androidId);
  if (!past) return undefined;
  const retired = holders.withId(past.holderId)?.account?.renewedFrom ?? [];
  if (past.holderId === holderId && past.endedSince.every((key) => retired.includes(key))) return undefined;
  return new EmmctlError(
    "other-account",
    `The device ${androidId} was last signed in to another account than the one that ${quote(name)} has now, so it ` +
      "cannot renew that one. If it is meant to join, enrol it without --renew.",
  );
}

/** What a plain `enroll` lifts: the revocation of the device that it names, or else that of the account. */
export function liftingBy(
  { androidId, renew }: EnrollRequest,
  account: AccountRow,
  revocations: Revocations,
): Lifting & Pick<EnrollResult, "lifted"> {
  const own = revocations.ofHolder(account.lineage).filter(({ kind }) => kind !== "device");
  if (renew || own.length === 0) return {};
  if (androidId === undefined) return { lifted: "account", droppedRevocations: own };
  if (!revocations.isCutOff(account.lineage, androidId)) return {};
  const runId = own.find((revocation) => revocation.androidId === EVERY_DEVICE)?.runId ?? null;
  return {
    lifted: "device",
    droppedRevocations: own.filter((revocation) => findDevice([revocation], androidId)),
    revocations: [newRevocation(account, spellAndroidId(androidId), "exception", runId)],
  };
}
