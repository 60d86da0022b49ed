// The last steps of an enrolment, once the account is settled: the device's policy, its token, and the history.

import { type DeviceWriter, refOf, type Target } from "../../engine/apply/device-writer.js";
import { playRef } from "../../engine/apply/refs.js";
import { isRefusal, orNull } from "../../google/http/call-error.js";
import { EVERY_DEVICE, type Revocations } from "../../identity/revocations.js";
import { findDevice, spellAndroidId } from "../../model/android-id.js";
import type { AccountRow } from "../../model/applied.js";
import type { DeclaredAccount } from "../../model/declared.js";
import { historyRow } from "../../model/history.js";
import type { LiveDevice } from "../../model/live.js";
import type { Delivery } from "../../policy/assignment.js";
import { secretNamesOf } from "../../policy/config.js";
import { alreadyHas } from "../../policy/diff.js";
import { policyByHash } from "../../policy/hash.js";
import { fillPolicy } from "../../policy/placeholders.js";
import type { Secrets } from "../../policy/secrets.js";
import { isSameData } from "../../util/collections.js";
import { EmmctlError, messageOf } from "../../util/errors.js";
import { writerFor } from "../session/devices.js";
import type { Enrolment } from "./create.js";
import type { EnrollRequest, EnrollResult } from "./request.js";
import { liftingBy } from "./revocation.js";

export interface Issuing extends Enrolment {
  readonly request: EnrollRequest;
  /** The declaration that was made up for an account outside the manifest. */
  readonly madeUp?: DeclaredAccount;
  readonly delivery?: Delivery;
  readonly secrets: Secrets;
  readonly revocations: Revocations;
  /** Thrown unless Play lists the device under the account. */
  readonly objection?: EmmctlError;
}

export type Issued = Omit<EnrollResult, "account">;

export class TokenRefused extends EmmctlError {}

/** `renew` is refused for a revoked account. So the `enroll` that lifts the revocation has to renew it if need be. */
export function mayRenew({ request, revocations }: Issuing, account: AccountRow): boolean {
  return request.renew === true || liftingBy(request, account, revocations).lifted !== undefined;
}

export function issue(
  issuing: Issuing,
  account: AccountRow,
  step: EnrollResult["step"],
  listed: readonly LiveDevice[] = [],
): Promise<Issued> {
  const { store, google, run, request } = issuing;
  const user = playRef(account);
  const live = findDevice(listed, request.androidId ?? EVERY_DEVICE);
  const androidId = request.androidId && (live?.androidId ?? spellAndroidId(request.androidId));
  const target = { account, androidId: androidId ?? EVERY_DEVICE, isListed: live !== undefined };
  const { lifted, ...lifting } = liftingBy(request, account, issuing.revocations);
  const writer = writerFor(issuing, lifting);
  return writer.enrol(target, async () => {
    await noteDeclaration(issuing, account);
    const policy = await setPolicy(issuing, writer, target);
    // The token for a device account signs its present device out.
    await writer.requireNotRevoked(target);
    const token = await google.play.generateToken(user).catch((error) => {
      throw isRefusal(error, 400, 403, 404, 410) ? new TokenRefused("account-refused", messageOf(error)) : error;
    });
    // So that the history has no token which was withheld.
    await writer.requireNotRevoked(target);
    const notes = [
      policy === "set" && "The device's policy was set first.",
      lifted && `The ${lifted}'s revocation is lifted.`,
    ];
    const note = notes.filter(Boolean).join(" ") || undefined;
    const event = {
      kind: "account",
      action: "token",
      account: account.name,
      androidId,
      fields: [],
      status: "done",
      note,
    } as const;
    await store.commit({ run, history: [historyRow(run, account, event)], ...lifting });
    return { userId: user.userId, token, step, policy, ...(lifted && { lifted }) };
  });
}

/** No manifest holds such an account's product sets and variables, so its next renewal goes by what the store has. */
async function noteDeclaration(issuing: Issuing, account: AccountRow): Promise<void> {
  const { store, declaredState, madeUp, delivery, secrets } = issuing;
  if (!madeUp?.productSet) return;
  const { hash } = madeUp.productSet;
  const policy = policyByHash(declaredState.policies, hash);
  const kept = delivery ? undefined : account.declaration?.productSet?.digests;
  const digests = kept ?? Object.fromEntries(secrets.digestsFor(policy));
  const declaration = { ...(account.declaration ?? madeUp), productSet: { ...madeUp.productSet, digests } };
  if (isSameData(declaration, account.declaration)) return;
  await store.commit({ policies: new Map([[hash, policy]]), declarations: [{ ...account, declaration }] });
}

/** Google advises setting the policy before the account is added, so that no device is ever without one. */
async function setPolicy(issuing: Issuing, writer: DeviceWriter, target: Target): Promise<EnrollResult["policy"]> {
  const { store, google, delivery, secrets } = issuing;
  if (!delivery) return "none";
  const policy = fillPolicy(delivery.policy, delivery.values);
  try {
    const asRead = await google.play.getPolicy(refOf(target));
    if (asRead && alreadyHas(asRead.policy, policy, secrets)) return "set";
    // So that the store knows of the secret, even if no apply ever sees this policy or this value.
    if (secretNamesOf(policy).length > 0) {
      const policies = new Map([[delivery.ref.hash, delivery.policy]]);
      await store.commit({ policies, secretValues: secrets.valuesIn([policy]) });
    }
    return (await orNull(writer.setPolicy(target, policy, asRead, secrets))) === null ? "deviceUnknown" : "set";
  } catch (error) {
    // A refused account refuses this too, and must still get as far as its renewal.
    if (mayRenew(issuing, target.account) && isRefusal(error, 403)) return "deviceUnknown";
    throw error;
  }
}
