import { isSameData } from "../model/collections.js";
import { type Desired, policyByHash } from "../model/declared.js";
import { EmmctlError } from "../model/errors.js";
import { nameOf, type Subject } from "../model/live.js";
import { hashPolicy, lockOutPolicy } from "../model/policy.js";
import type { Secrets } from "../model/secrets.js";
import type { Applied } from "../model/stored.js";
import { didYouMean, quote } from "../model/text.js";

/** The subjects whose declared or stored name matches a pattern, in which `*` and `?` are wild. */
export function selectTargets(subjects: readonly Subject[], targets: readonly string[]): readonly Subject[] {
  if (targets.length === 0) return subjects;
  const selected = new Set<Subject>();
  for (const target of targets) {
    const pattern = globToRegExp(target.normalize("NFC"));
    const matches = subjects.filter(({ declared, stored }) =>
      [declared, stored].some((side) => side && pattern.test(side.name)),
    );
    if (matches.length === 0) {
      throw new EmmctlError(
        "usage",
        `--target ${quote(target)} matches no account${didYouMean(target, subjects.map(nameOf))}.`,
      );
    }
    for (const match of matches) selected.add(match);
  }
  return subjects.filter((subject) => selected.has(subject));
}

function globToRegExp(glob: string): RegExp {
  const escaped = glob.replace(/[\\^$.+()[\]{}|/]/g, "\\$&");
  return new RegExp(`^${escaped.replaceAll("?", ".").replace(/\*+/g, ".*")}$`, "u");
}

/** What `--refresh changed` reads: an account whose declaration, secrets included, is not what was last applied. */
export function differsFromApplied(
  desired: Desired,
  applied: Applied,
  secrets: Secrets,
): (subject: Subject) => boolean {
  const lockOutHash = hashPolicy(lockOutPolicy(desired.enterprise.ignoreApps));
  return ({ declared, stored }) => {
    if (!declared || !stored?.userId || !isSameData(declared, stored.declaration)) return true;
    const password = secrets.passwordDigest(declared.email);
    if (password !== undefined && password !== stored.passwordDigest) return true;
    return (applied.devices.get(stored.key) ?? []).some(({ policyHash, digests }) => {
      if (policyHash === null || policyHash === lockOutHash) return false;
      if (!desired.policies.has(policyHash)) return true;
      return !isSameData(secrets.digestsFor(policyByHash(desired.policies, policyHash)), digests);
    });
  };
}
