// With another salt, the manifest would derive other identifiers. So the store keeps a digest of the one it began with.

import type { AppliedState, EnterpriseRow } from "../model/applied.js";
import type { EnterpriseSettings } from "../model/declared.js";
import { sha256 } from "../util/hash.js";

export function saltDigestOf(enterprise: EnterpriseSettings): string {
  return sha256(enterprise.identifierSalt);
}

export function hasSameSalt(row: EnterpriseRow | undefined, enterprise: EnterpriseSettings): boolean {
  return row?.saltDigest === saltDigestOf(enterprise);
}

/** A store without accounts has no identifier that depends on its salt, so an apply may still change it. */
export function saltChangeLosesAccounts(appliedState: AppliedState, enterprise: EnterpriseSettings): boolean {
  return appliedState.accounts.length > 0 && !hasSameSalt(appliedState.enterprise, enterprise);
}

export const SALT_CHANGED = "enterprise.identifierSalt is not the one that this store was made with.";
