import type { AppliedState } from "../../model/applied.js";
import type { DeclaredState } from "../../model/declared.js";
import { type AccountSides, nameOf } from "../../model/sides.js";
import { policyByHash } from "../../policy/assignment.js";
import { hashPolicy } from "../../policy/hash.js";
import { lockOutPolicy } from "../../policy/layers.js";
import type { Secrets } from "../../policy/secrets.js";
import { isSameData } from "../../util/collections.js";
import { EmmctlError } from "../../util/errors.js";
import { didYouMean } from "../../util/suggest.js";
import { quote } from "../../util/text.js";

/** The subjects whose declared or stored name matches a pattern, in which `*` and `?` are wild. */
export function selectTargets(
  accountSides: readonly AccountSides[],
  targets: readonly string[],
): readonly AccountSides[] {
  if (targets.length === 0) return accountSides;
  const selected = new Set<AccountSides>();
  for (const target of targets) {
    const pattern = globToRegExp(target.normalize("NFC"));
    const matches = accountSides.filter(({ declared, applied }) =>
      [declared, applied].some((side) => side && pattern.test(side.name)),
    );
    if (matches.length === 0) {
      throw new EmmctlError(
        "usage",
        `--target ${quote(target)} matches no account${didYouMean(target, accountSides.map(nameOf))}.`,
      );
    }
    for (const match of matches) selected.add(match);
  }
  return accountSides.filter((sides) => selected.has(sides));
}

function globToRegExp(glob: string): RegExp {
  const escaped = glob.replace(/[\\^$.+()[\]{}|/]/g, "\\$&");
  return new RegExp(`^${escaped.replaceAll("?", ".").replace(/\*+/g, ".*")}$`, "u");
}

/** What `--refresh changed` reads: an account whose declaration, secrets included, is not what was last applied. */
export function differsFromApplied(
  declaredState: DeclaredState,
  appliedState: AppliedState,
  secrets: Secrets,
): (sides: AccountSides) => boolean {
  const lockOutHash = hashPolicy(lockOutPolicy(declaredState.enterprise.ignoreApps));
  return ({ declared, applied }) => {
    if (!declared || !applied?.userId || !isSameData(declared, applied.declaration)) return true;
    const password = secrets.passwordDigest(declared.email);
    if (password !== undefined && password !== applied.passwordDigest) return true;
    return (appliedState.devices.get(applied.key) ?? []).some(({ policyHash, digests }) => {
      if (policyHash === null || policyHash === lockOutHash) return false;
      if (!declaredState.policies.has(policyHash)) return true;
      return !isSameData(secrets.digestsFor(policyByHash(declaredState.policies, policyHash)), digests);
    });
  };
}
