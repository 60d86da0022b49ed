// Gives a device's DPC one token to sign in with: for the account that the store has, for one that is created now, or
// for a new one in place of one that Google refuses.

import { playRef } from "../../engine/apply/context.js";
import { isRefusal, orNull } from "../../google/http/call-error.js";
import { type Revocations, revocationsOf } from "../../identity/revocations.js";
import type { LoadedManifest } from "../../manifest/load.js";
import { findDevice, spellAndroidId } from "../../model/android-id.js";
import type { AccountRow } from "../../model/applied.js";
import type { DeclaredAccount, DeclaredState } from "../../model/declared.js";
import { historyRow } from "../../model/history.js";
import type { LiveDevice } from "../../model/live.js";
import { type Delivery, deliveryOf, goalFor } from "../../policy/assignment.js";
import { secretNamesOf } from "../../policy/config.js";
import { alreadyHas } from "../../policy/diff.js";
import { fillPolicy } from "../../policy/placeholders.js";
import { newDigestKey, Secrets } from "../../policy/secrets.js";
import { codeOf, EmmctlError, messageOf } from "../../util/errors.js";
import { quote } from "../../util/text.js";
import { declarerOf } from "../session/selector.js";
import type { Session } from "../session/session.js";
import { admit, requireRoom, requireSettled } from "./admit.js";
import { createAccount, type Enrolment, renewAccount } from "./create.js";
import type { Identified } from "./identify.js";
import { identify } from "./identify.js";
import type { EnrollRequest, EnrollResult } from "./request.js";
import { liftingBy, objectionToRenewal, requireNotRevoked } from "./revocation.js";

interface Issuing extends Enrolment {
  readonly request: EnrollRequest;
  readonly delivery?: Delivery;
  readonly secrets: Secrets;
  readonly revocations: Revocations;
  /** Thrown unless Play lists the device under the account. */
  readonly objection?: EmmctlError;
}

export async function enroll(
  session: Session,
  manifest: LoadedManifest,
  request: EnrollRequest,
): Promise<EnrollResult> {
  session.requireCredentials();
  const store = await session.store("write", request);
  await store.migrate();
  const found = await identify(store, manifest.declaredState, request);
  const { declared, declaredState } = admit(manifest, found, request);
  // An account that `create` makes may be someone's whom the store knows, just like a declared one.
  const identified =
    (found.declared ?? found.applied) ? found : await identify(store, declaredState, request, declared);
  requireSettled(identified);
  requireNotRevoked(identified, request);
  const objection = await objectionToRenewal(store, identified, request);
  const delivery = deliveryFor(declaredState, declared, request.androidId);
  const secrets = new Secrets(newDigestKey(), session.settings.env);
  secrets.requireAll(delivery ? [delivery.policy] : []);
  await session.register(store, declaredState);
  const google = await session.google({ ...request, directoryScope: "read", isInteractive: true, isUrgent: true });
  const run = session.newRun("enroll");
  const revocations = revocationsOf(identified.appliedState);
  const issuing = { store, google, declaredState, run, request, delivery, secrets, revocations, objection };
  try {
    return { account: identified.name, ...(await issueCreatingIfNeeded(issuing, identified, declared)) };
  } catch (error) {
    if (codeOf(error) !== "enterprise-gone") throw error;
    throw new EmmctlError(
      "enterprise-gone",
      `${messageOf(error)} If it was deleted, no account can be made, and the device has to be unenrolled.`,
    );
  }
}

async function issueCreatingIfNeeded(
  issuing: Issuing,
  { applied, holder, holders }: Identified,
  declared: DeclaredAccount,
): Promise<Omit<EnrollResult, "account">> {
  if (!applied?.userId) {
    if (issuing.objection) throw issuing.objection;
    return issue(issuing, await createAccount(issuing, { declared, applied, holder }, holders), "created");
  }
  const attempt = await tryExisting(issuing, applied);
  if ("token" in attempt) return attempt;
  if (!mayRenew(issuing, applied)) {
    throw new EmmctlError(
      "account-refused",
      `${attempt.refusal}. For a new account in place of ${quote(applied.name)}, add --renew.`,
    );
  }
  // The account may be refused because its whole enterprise was deleted. This throws in that case.
  await issuing.google.play.getEnterprise();
  return issue(issuing, await renewAccount(issuing, applied, declared), "renewed");
}

/** `renew` is refused for a revoked account. So the `enroll` that lifts the revocation has to renew it if need be. */
function mayRenew({ request, revocations }: Issuing, account: AccountRow): boolean {
  return request.renew === true || liftingBy(request, account, revocations).lifted !== undefined;
}

async function tryExisting(
  issuing: Issuing,
  applied: AccountRow,
): Promise<Omit<EnrollResult, "account"> | { refusal: string }> {
  const { play } = issuing.google;
  let listed: LiveDevice[] = [];
  try {
    listed = (await play.listDevices(playRef(applied))) ?? [];
  } catch (error) {
    // With `renew` we go on: only a refusal of the token itself shows that the account needs renewing.
    if (!isRefusal(error, 400, 403) || !mayRenew(issuing, applied)) throw error;
  }
  if (issuing.objection && !findDevice(listed, issuing.request.androidId ?? "")) throw issuing.objection;
  requireRoom(applied, listed, issuing.request);
  return issue(issuing, applied, "existing", listed).catch((error) => {
    if (error instanceof TokenRefused) return { refusal: error.message };
    throw error;
  });
}

class TokenRefused extends EmmctlError {}

async function issue(
  issuing: Issuing,
  account: AccountRow,
  step: EnrollResult["step"],
  listed: readonly LiveDevice[] = [],
): Promise<Omit<EnrollResult, "account">> {
  const { store, google, run, request } = issuing;
  const user = playRef(account);
  const androidId =
    request.androidId && (findDevice(listed, request.androidId)?.androidId ?? spellAndroidId(request.androidId));
  const policy = androidId ? await setPolicy(issuing, account, androidId) : "none";
  const token = await google.play.generateToken(user).catch((error) => {
    throw isRefusal(error, 400, 403, 404, 410) ? new TokenRefused("account-refused", messageOf(error)) : error;
  });
  const { lifted, ...lifting } = liftingBy(request, account, issuing.revocations);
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
}

/** Google advises setting the policy before the account is added, so that no device is ever without one. */
async function setPolicy(issuing: Issuing, account: AccountRow, androidId: string): Promise<EnrollResult["policy"]> {
  const { store, delivery, secrets } = issuing;
  if (!delivery) return "none";
  const policy = fillPolicy(delivery.policy, delivery.values);
  const { play } = issuing.google;
  const device = { userId: playRef(account).userId, androidId };
  try {
    const asRead = await play.getPolicy(device);
    if (asRead && alreadyHas(asRead.policy, policy, secrets)) return "set";
    // So that a plan knows where a secret stands, even if no apply ever sees this policy.
    if (secretNamesOf(policy).length > 0)
      await store.commit({ policies: new Map([[delivery.ref.hash, delivery.policy]]) });
    return (await orNull(play.setPolicy(device, policy, asRead, secrets))) === null ? "deviceUnknown" : "set";
  } catch (error) {
    // A refused account refuses this too, and must still get as far as its renewal.
    if (mayRenew(issuing, account) && isRefusal(error, 403)) return "deviceUnknown";
    throw error;
  }
}

function deliveryFor(
  declaredState: DeclaredState,
  declared: DeclaredAccount,
  androidId: string | undefined,
): Delivery | undefined {
  if (androidId === undefined) return undefined;
  const goal = goalFor(declared, androidId);
  const isDeclaredElsewhere = !declared.devices && declarerOf(declaredState, androidId) !== undefined;
  return goal.kind === "assign" && !isDeclaredElsewhere
    ? deliveryOf(declaredState, goal.productSet, { account: declared.name, androidId })
    : undefined;
}
