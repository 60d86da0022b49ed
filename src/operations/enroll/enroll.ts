// Gives a device's DPC one token to sign in with: for the account that the store has, for one that is created now, or
// for a new one in place of one that Google refuses.

import { playRef } from "../../engine/apply/refs.js";
import { readDevices } from "../../engine/refresh/device-reader.js";
import { isRefusal } from "../../google/http/call-error.js";
import { revocationsOf } from "../../identity/revocations.js";
import { findDevice } from "../../model/android-id.js";
import type { AccountRow, EnterpriseRow } from "../../model/applied.js";
import type { DeclaredAccount, DeclaredState } from "../../model/declared.js";
import type { LiveDevice } from "../../model/live.js";
import { type Delivery, deliveryOf, goalFor } from "../../policy/assignment.js";
import { newDigestKey, Secrets } from "../../policy/secrets.js";
import { codeOf, EmmctlError, messageOf } from "../../util/errors.js";
import { quote } from "../../util/text.js";
import type { Basis } from "../session/last-applied.js";
import { declarerOf } from "../session/selector.js";
import type { Session } from "../session/session.js";
import { admit, requireRoom, requireSettled } from "./admit.js";
import { createAccount, renewAccount } from "./create.js";
import type { Identified } from "./identify.js";
import { identify } from "./identify.js";
import { type Issued, type Issuing, issue, mayRenew, TokenRefused } from "./issue.js";
import type { EnrollRequest, EnrollResult } from "./request.js";
import { objectionToRenewal, requireNotRevoked } from "./revocation.js";

export async function enroll(session: Session, manifest: Basis, request: EnrollRequest): Promise<EnrollResult> {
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
  const { env } = session.settings;
  new Secrets(newDigestKey(), env).requireAll(delivery ? [delivery.policy] : []);
  const requireSameSalt = (): Promise<EnterpriseRow> => session.register(store, declaredState);
  const { digestKey } = identified.appliedState.enterprise ?? (await requireSameSalt());
  const secrets = new Secrets(digestKey, env);
  const google = await session.google({ ...request, directoryScope: "read", isInteractive: true, isUrgent: true });
  const run = session.newRun("enroll");
  const revocations = revocationsOf(identified.appliedState);
  const madeUp = found.declared ? undefined : declared;
  const issuing = {
    store,
    google,
    declaredState,
    run,
    requireSameSalt,
    request,
    madeUp,
    delivery,
    secrets,
    revocations,
    objection,
  };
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
): Promise<Issued> {
  if (!applied?.userId) {
    if (issuing.objection) throw issuing.objection;
    // A Google user who left under this name is someone else, since such a person signs in without a token.
    const sides = { declared, applied, holder: issuing.madeUp && holder?.facts.type === "google" ? undefined : holder };
    return issue(issuing, await createAccount(issuing, sides, holders), "created");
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

async function tryExisting(issuing: Issuing, applied: AccountRow): Promise<Issued | { refusal: string }> {
  const { play } = issuing.google;
  let listed: LiveDevice[] = [];
  try {
    listed = (await readDevices(play, playRef(applied))) ?? [];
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
