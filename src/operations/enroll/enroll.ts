import { playRef } from "../../engine/apply/context.js";
import { isRefusal, orNull } from "../../google/http/call-error.js";
import { findDevice, spellAndroidId } from "../../model/android-id.js";
import type { AccountRow } from "../../model/applied.js";
import { type DeclaredAccount, type DeclaredState, MAX_DEVICES } from "../../model/declared.js";
import type { RunOptions } from "../../model/events.js";
import { historyRow } from "../../model/history.js";
import type { LiveDevice } from "../../model/live.js";
import type { AccountSelector } from "../../model/mapping.js";
import type { Policy } from "../../model/policy.js";
import { goalFor } from "../../policy/assignment.js";
import { alreadyHas } from "../../policy/diff.js";
import { policyByHash } from "../../policy/hash.js";
import { newDigestKey, Secrets } from "../../policy/secrets.js";
import { codeOf, EmmctlError, messageOf } from "../../util/errors.js";
import { didYouMean } from "../../util/suggest.js";
import { aFew, quote } from "../../util/text.js";
import { type Identified, identify } from "../session/identify.js";
import type { Session } from "../session/session.js";
import { createAccount, type Enrolment, renewAccount } from "./create.js";

/** `androidId` names the device that is enrolling, and also finds the account when nothing else is given. */
export interface EnrollRequest extends AccountSelector, RunOptions {
  /** For `ACCOUNT_REAUTH_REQUIRED`: if Google refuses the account, make its next generation. */
  readonly renew?: boolean;
  /** Allows signing a device account out of the device that has it. */
  readonly move?: boolean;
  /** Makes the account even if the manifest does not declare it. */
  readonly create?: { readonly type: "user" | "device"; readonly productSet: string };
}

export interface EnrollResult {
  readonly account: string;
  readonly userId: string;
  /** It works once and lasts a few minutes. */
  readonly token: string;
  /** Which account the token is for: the stored one, one made just now, or the next generation of a refused one. */
  readonly step: "existing" | "created" | "renewed";
  /** `deviceUnknown`: Play does not know the device yet, so the next apply sets its policy. */
  readonly policy: "set" | "deviceUnknown" | "none";
}

interface Issuing extends Enrolment {
  readonly request: EnrollRequest;
  readonly policy?: Policy;
  readonly secrets: Secrets;
}

export async function enroll(
  session: Session,
  declaredState: DeclaredState,
  request: EnrollRequest,
): Promise<EnrollResult> {
  session.requireCredentials();
  const store = await session.store("write", request);
  await store.migrate();
  const identified = await identify(store, declaredState, request);
  const declared = admit(declaredState, identified, request);
  const policy = policyFor(declaredState, declared, request.androidId);
  const secrets = new Secrets(newDigestKey(), session.settings.env);
  secrets.requireAll(policy ? [policy] : []);
  await session.register(store, declaredState);
  const google = await session.google({ ...request, directoryScope: "read", isInteractive: true });
  const issuing = { store, google, declaredState, run: session.newRun("enroll"), request, policy, secrets };
  try {
    return { account: identified.name, ...(await issueForAny(issuing, identified, declared)) };
  } catch (error) {
    if (codeOf(error) !== "enterprise-gone") throw error;
    throw new EmmctlError(
      "enterprise-gone",
      `${messageOf(error)} If it was deleted, no account can be made, and the device has to be unenrolled.`,
    );
  }
}

async function issueForAny(
  issuing: Issuing,
  { applied }: Identified,
  declared: DeclaredAccount,
): Promise<Omit<EnrollResult, "account">> {
  if (!applied?.userId) return issue(issuing, await createAccount(issuing, declared, applied), "created");
  const attempt = await tryExisting(issuing, applied);
  if ("token" in attempt) return attempt;
  if (!issuing.request.renew) {
    throw new EmmctlError(
      "account-refused",
      `${attempt.refusal}. For a new account in place of ${quote(applied.name)}, add --renew.`,
    );
  }
  // A deleted enterprise's accounts disappear gradually, so a refusal says nothing until the enterprise has answered.
  await issuing.google.play.getEnterprise();
  return issue(issuing, await renewAccount(issuing, applied, declared), "renewed");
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
    // Whether the account is refused is for the request of the token to say.
    if (!isRefusal(error, 400, 403) || !issuing.request.renew) throw error;
  }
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
  const policy = androidId ? await setPolicy(issuing, user.userId, androidId) : "none";
  const token = await google.play.generateToken(user).catch((error) => {
    throw isRefusal(error, 400, 403, 404, 410) ? new TokenRefused("account-refused", messageOf(error)) : error;
  });
  const note = policy === "set" ? "The device's policy was set first." : undefined;
  const event = {
    kind: "account",
    action: "token",
    account: account.name,
    androidId,
    fields: [],
    status: "done",
    note,
  } as const;
  await store.commit({ run, history: [historyRow(run, account, event)] });
  return { userId: user.userId, token, step, policy };
}

/** Google advises setting the policy before the account is added, so that no device is ever without one. */
async function setPolicy(
  { google: { play }, policy, secrets, request }: Issuing,
  userId: string,
  androidId: string,
): Promise<EnrollResult["policy"]> {
  if (!policy) return "none";
  const device = { userId, androidId };
  try {
    const asRead = await play.getPolicy(device);
    if (asRead && alreadyHas(asRead.policy, policy, secrets)) return "set";
    return (await orNull(play.setPolicy(device, policy, asRead, secrets))) === null ? "deviceUnknown" : "set";
  } catch (error) {
    // A refused account refuses this too, and must still get as far as its renewal.
    if (request.renew && isRefusal(error, 403)) return "deviceUnknown";
    throw error;
  }
}

/** The declaration to go by, or the reason why this account may not enrol. */
function admit(
  declaredState: DeclaredState,
  { name, declared, applied }: Identified,
  request: EnrollRequest,
): DeclaredAccount {
  if (declared?.type === "google" || applied?.type === "google") {
    throw new EmmctlError(
      "google-account",
      `${quote(name)} is a google account, which takes no token: the person signs in on the device with their own ` +
        "Google password, or through SAML. The next apply then activates the device.",
    );
  }
  if (declared) {
    const { androidId } = request;
    if (
      declared.devices &&
      (androidId === undefined ? declared.devices.length === 0 : !findDevice(declared.devices, androidId))
    ) {
      throw new EmmctlError(
        "undeclared-device",
        `${quote(name)} lists its devices, and this is not one of them, so it would be locked out. Declare it first.`,
      );
    }
    return declared;
  }
  if (applied?.seenDeclared) {
    throw new EmmctlError(
      "undeclared-account",
      `${quote(name)} has left the manifest, and the next apply deletes it. Declare it again first.`,
    );
  }
  const base = { name, generation: 1, protect: false, displayName: declaredState.enterprise.displayName };
  if (request.create) {
    const { type, productSet: setName } = request.create;
    const productSet = declaredState.productSets.get(setName.normalize("NFC"));
    if (productSet) return { ...base, type, productSet };
    throw new EmmctlError(
      "usage",
      `Unknown product set ${quote(setName)}${didYouMean(setName, declaredState.productSets.keys())}.`,
    );
  }
  if (applied && request.renew)
    return {
      ...base,
      type: applied.type,
      productSet: declaredState.productSets.get(applied.declaration?.productSet?.name ?? ""),
    };
  const hint = didYouMean(
    name,
    declaredState.accounts.map((account) => account.name),
  );
  throw new EmmctlError(
    "undeclared-account",
    `The manifest does not declare ${quote(name)}${hint}. Declare it, or add --create with --product-set.`,
  );
}

function policyFor(
  declaredState: DeclaredState,
  declared: DeclaredAccount,
  androidId: string | undefined,
): Policy | undefined {
  if (androidId === undefined) return undefined;
  const goal = goalFor(declared, androidId);
  const isAnothers = !declared.devices && declaredState.accounts.some(({ devices }) => findDevice(devices, androidId));
  return goal.kind === "assign" && !isAnothers ? policyByHash(declaredState.policies, goal.productSet.hash) : undefined;
}

function requireRoom(
  applied: AccountRow,
  listed: readonly LiveDevice[],
  { androidId, move, renew }: EnrollRequest,
): void {
  if (androidId !== undefined && findDevice(listed, androidId)) return;
  const ids = aFew(listed.map((device) => device.androidId));
  if (applied.type === "device" && listed.length > 0 && !move) {
    throw new EmmctlError(
      "device-in-use",
      `The device account ${quote(applied.name)} is in use on ${ids}, and a new token signs that device out. If that is ` +
        "meant, add --move. If it is that very device, give its --android-id.",
    );
  }
  if (listed.length >= MAX_DEVICES && applied.type === "user" && (androidId !== undefined || !renew)) {
    throw new EmmctlError(
      "too-many-devices",
      `${quote(applied.name)} is on ${MAX_DEVICES} devices (${ids}), which is Google's limit. Use another account.`,
    );
  }
}
