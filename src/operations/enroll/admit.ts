// Who may enrol. Each function throws the reason why not.

import { isActive } from "../../identity/lifecycle.js";
import { isToBeReplaced } from "../../identity/same-holder.js";
import { asList } from "../../manifest/names.js";
import { findDevice } from "../../model/android-id.js";
import type { AccountRow } from "../../model/applied.js";
import type { DeclaredAccount, DeclaredState } from "../../model/declared.js";
import { MAX_DEVICES } from "../../model/declared.js";
import { ownSetsOf } from "../../model/layers.js";
import type { LiveDevice } from "../../model/live.js";
import { EmmctlError } from "../../util/errors.js";
import { didYouMean } from "../../util/suggest.js";
import { aFew, normalName, quote } from "../../util/text.js";
import type { Basis } from "../session/last-applied.js";
import type { Identified } from "./identify.js";
import { checkedVars, ownPolicyOf } from "./own-policy.js";
import type { EnrollRequest } from "./request.js";

/** The declaration to go by, and a declared state that has its policies. */
interface Admitted {
  readonly declared: DeclaredAccount;
  readonly declaredState: DeclaredState;
}

/** For an account outside the manifest, a declaration is made up from the request. */
export function admit(manifest: Basis, identified: Identified, request: EnrollRequest): Admitted {
  const { name, declared, applied } = identified;
  if (declared?.type === "google" || applied?.type === "google") {
    throw new EmmctlError(
      "google-account",
      `${quote(name)} is a google account, which takes no token: the person signs in on the device with their own ` +
        "Google password, or through SAML. The next apply then activates the device.",
    );
  }
  requireSettled(identified);
  if (request.create && request.account !== undefined) requireNotRenamed(manifest, name, normalName(request.account));
  if (!declared) return admitUndeclared(manifest, identified, request);
  if (Object.keys(request.create?.vars ?? {}).length > 0) {
    throw new EmmctlError("usage", `${quote(name)} is declared, so the manifest gives its variables. Leave out --var.`);
  }
  if (allowsDevice(declared, request.androidId)) return { declared, declaredState: manifest.declaredState };
  const device = request.androidId === undefined ? "any device" : `the device ${request.androidId}`;
  throw new EmmctlError(
    "undeclared-device",
    `The manifest does not list ${device} under ${quote(name)}, so it would be locked out. Add it to that account's ` +
      "devices first.",
  );
}

/** The manifest renames `ann` to `anne`. `enroll ann --create` may mean Anne, or a newcomer whom her entry would claim. */
function requireNotRenamed({ declaredState: { accounts } }: Basis, found: string, typed: string): void {
  if (accounts.some(({ name }) => name === typed)) return;
  const renamed = accounts.find(({ renamedFrom }) => renamedFrom?.includes(typed))?.name ?? found;
  if (renamed === typed) return;
  throw new EmmctlError(
    "name-taken",
    `The manifest renames ${quote(typed)} to ${quote(renamed)}, so the name may mean that account or a new one. For ` +
      `that account, enrol ${quote(renamed)}. Give a newcomer another name, or declare them.`,
  );
}

/** A token must be for the very account that the holder has once the manifest is applied. */
export function requireSettled(identified: Identified): void {
  const { name, applied, doubt } = identified;
  if (doubt) throw new EmmctlError(doubt.code, doubt.message);
  if (!applied || (isActive(applied) && !isToBeReplaced(identified))) return;
  throw new EmmctlError(
    "apply-first",
    `The next apply gives ${quote(name)} a new account at Google, so a token for the present one would not last. Apply first.`,
  );
}

/** A device that does not give its id may be any of the listed ones. */
function allowsDevice({ devices }: DeclaredAccount, androidId: string | undefined): boolean {
  if (!devices) return true;
  return androidId === undefined ? devices.length > 0 : findDevice(devices, androidId) !== undefined;
}

function admitUndeclared(
  manifest: Basis,
  { name, applied }: Identified,
  { account: typedName, create, renew }: EnrollRequest,
): Admitted {
  const { stacks } = manifest;
  const { enterprise, productSets, policies, accounts } = manifest.declaredState;
  if (applied?.seenDeclared) {
    throw new EmmctlError(
      "undeclared-account",
      `${quote(name)} has left the manifest, and the next apply deletes it. Declare it again first.`,
    );
  }
  const base = { name, generation: 1, protect: false, displayName: enterprise.displayName };
  if (create && stacks) {
    const { productSet, declaredState } = ownPolicyOf({ ...manifest, stacks }, name, {
      sets: asList(create.productSet),
      vars: checkedVars(create.vars),
      isFromRequest: true,
    });
    return { declared: { ...base, type: create.type, productSet }, declaredState };
  }
  if (applied && renew) {
    const last = applied.declaration?.productSet;
    const hasSets = stacks && last !== undefined && ownSetsOf(last).every((set) => productSets.has(set));
    const own = hasSets
      ? ownPolicyOf({ ...manifest, stacks }, name, {
          sets: ownSetsOf(last),
          vars: last.values ?? {},
          isFromRequest: false,
        })
      : undefined;
    const productSet = own?.productSet ?? (last && policies.has(last.hash) ? last : undefined);
    return {
      declared: { ...base, type: applied.type, generation: applied.declaredGeneration, productSet },
      declaredState: own?.declaredState ?? manifest.declaredState,
    };
  }
  const names = accounts.map((account) => account.name);
  const toAdd = typedName === undefined ? "its name, --create and --product-set" : "--create with --product-set";
  throw new EmmctlError(
    "undeclared-account",
    `The manifest does not declare ${quote(name)}${didYouMean(name, names)}. Declare it, or add ${toAdd}.`,
  );
}

/** `listed` are the devices that Play already has under the account. */
export function requireRoom(
  applied: AccountRow,
  listed: readonly LiveDevice[],
  { androidId, move, renew }: EnrollRequest,
): void {
  if (androidId !== undefined && findDevice(listed, androidId)) return;
  const ids = aFew(listed.map((device) => device.androidId));
  if (applied.type === "device" && listed.length > 0 && !move) {
    const ifSame = androidId === undefined ? " If it is that very device, give its --android-id." : "";
    throw new EmmctlError(
      "device-in-use",
      `The device account ${quote(applied.name)} is in use on ${ids}, and a new token signs that device out. If that is ` +
        `meant, add --move.${ifSame}`,
    );
  }
  if (listed.length >= MAX_DEVICES && applied.type === "user" && (androidId !== undefined || !renew)) {
    throw new EmmctlError(
      "too-many-devices",
      `${quote(applied.name)} is on ${MAX_DEVICES} devices (${ids}), which is Google's limit. Use another account.`,
    );
  }
}
