import { isActive } from "../../identity/lifecycle.js";
import type { AppliedState } from "../../model/applied.js";
import type { DeclaredState } from "../../model/declared.js";
import type { Scope } from "../../model/sides.js";
import { type AccountSides, nameOf } from "../../model/sides.js";
import { policyByHash } from "../../policy/hash.js";
import { lockOutOf } from "../../policy/layers.js";
import type { Secrets } from "../../policy/secrets.js";
import { isSameData } from "../../util/collections.js";
import { EmmctlError } from "../../util/errors.js";
import { didYouMean } from "../../util/suggest.js";
import { globToRegExp, normalName, quote } from "../../util/text.js";

/** Splits off the accounts whose declared or applied name matches a pattern, in which `*` and `?` are wild. */
export function selectTargets(accounts: readonly AccountSides[], patterns: readonly string[]): Scope {
  if (patterns.length === 0) return { targeted: accounts, untargeted: [] };
  const selected = new Set(patterns.flatMap((pattern) => matching(accounts, pattern)));
  return {
    targeted: accounts.filter((sides) => selected.has(sides)),
    untargeted: accounts.filter((sides) => !selected.has(sides)),
  };
}

function matching(accounts: readonly AccountSides[], glob: string): AccountSides[] {
  const pattern = globToRegExp(normalName(glob));
  const matches = accounts.filter(({ declared, applied }) =>
    [declared, applied].some((side) => side && pattern.test(side.name)),
  );
  if (matches.length > 0) return matches;
  throw new EmmctlError(
    "usage",
    `--target ${quote(glob)} matches no account${didYouMean(glob, accounts.map(nameOf))}.`,
  );
}

/** What `--refresh changed` reads: an account whose declaration, secrets included, is not what was last applied. */
export function differsFromApplied(
  declaredState: DeclaredState,
  appliedState: AppliedState,
  secrets: Secrets,
): (sides: AccountSides) => boolean {
  const lockOutHash = lockOutOf(declaredState.enterprise).hash;
  return ({ declared, applied }) => {
    if (!declared || !applied?.userId || !isActive(applied)) return true;
    // The directory's ids are no change.
    const { sourceId, formerSourceId } = declared;
    const last = applied.declaration;
    if (!isSameData(declared, last) && !isSameData(declared, { ...last, sourceId, formerSourceId })) return true;
    const password = secrets.passwordDigest(declared.email);
    if (password !== undefined && password !== applied.passwordDigest) return true;
    return (appliedState.devices.get(applied.key) ?? []).some(({ policyHash, digests }) => {
      if (policyHash === null || policyHash === lockOutHash) return false;
      if (!declaredState.policies.has(policyHash)) return true;
      return !isSameData(secrets.digestsFor(policyByHash(declaredState.policies, policyHash)), digests);
    });
  };
}
