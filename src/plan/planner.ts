import { isSameData } from "../model/collections.js";
import { type DeclaredAccount, policyHashesOf } from "../model/declared.js";
import { sha256 } from "../model/identifier.js";
import { nameOf, type Subject } from "../model/live.js";
import { compareText, quote } from "../model/text.js";
import type { Work } from "../model/work.js";
import { planGoogleAccount } from "./google-account.js";
import { planLeaver } from "./leavers.js";
import { rejoinByGoogleId } from "./pairing.js";
import { type PlanInput, Planning } from "./planning.js";
import { planPlayAccount } from "./play-account.js";

type Findings = Pick<Planning, "waiting" | "blockers" | "warnings" | "errors" | "gone" | "products">;

export interface Comparison extends Findings {
  /** Sorted by account. Accounts with nothing to do or to note are left out. */
  readonly work: readonly Work[];
}

/** The three-way comparison: declared, last applied and live. It is pure, and the same inputs give the same result. */
export function compare(input: PlanInput): Comparison {
  const subjects = rejoinByGoogleId(input.subjects, input.applied);
  const planning = new Planning({ ...input, subjects });
  const work: Work[] = [];
  const keep = (item: Work | undefined): item is Work => item !== undefined && hasEffect(item) && work.push(item) > 0;
  checkSalt(planning);

  const holders = new Map<string, Subject>();
  for (const subject of subjects) if (subject.stored?.status === "active") holders.set(subject.stored.lineage, subject);
  for (const subject of subjects) {
    const { declared } = subject;
    if (!declared || !isNameFree(planning, subject, declared, holders)) continue;
    const item = (declared.type === "google" ? planGoogleAccount : planPlayAccount)(planning, subject, declared);
    if (keep(item)) noteNewProductSets(planning, item, declared);
  }
  // After the declared accounts, since one of those may take up a leftover row.
  for (const subject of subjects) {
    const { declared, stored } = subject;
    if (declared || !stored || planning.reused.has(stored.key)) continue;
    const successor =
      stored.status === "active" ? undefined : (holders.get(stored.lineage) ?? outsideHolder(input, stored.lineage));
    keep(planLeaver(planning, subject, stored, successor));
  }
  work.sort((a, b) => compareText(nameOf(a.subject), nameOf(b.subject)));
  const { waiting, blockers, warnings, errors, gone, products } = planning;
  return { work, waiting, blockers, warnings, errors, gone, products };
}

function outsideHolder(input: PlanInput, lineage: string): Subject | undefined {
  return input.untargeted.find(({ stored }) => stored?.status === "active" && stored.lineage === lineage);
}

function hasEffect(work: Work): boolean {
  const { accountStep, removal, deviceSteps, notedDevices, vanishedDevices } = work;
  if (accountStep || removal || deviceSteps?.length || notedDevices?.length || vanishedDevices?.length) return true;
  return work.target !== undefined && !isSameData(work.target, work.subject.stored);
}

function checkSalt({ applied, desired, blockers }: Planning): void {
  if (applied.accounts.length === 0 || applied.enterprise?.saltDigest === sha256(desired.enterprise.identifierSalt))
    return;
  blockers.push({
    code: "salt-changed",
    message:
      "enterprise.identifierSalt is not the one that this store was made with. With another salt, accounts could " +
      "not be found again after the loss of the store. Restore the old one from version control.",
  });
}

/** A name can pass to another account only if this same plan renames its holder. */
function isNameFree(
  planning: Planning,
  { stored }: Subject,
  declared: DeclaredAccount,
  holders: ReadonlyMap<string, Subject>,
): boolean {
  if (stored?.status === "active" && stored.name === declared.name) return true;
  const holder = planning.activeRowWith("name", declared.name);
  if (!holder || holders.get(holder.lineage)?.declared) return true;
  const remedy = holders.has(holder.lineage)
    ? "Both exist, so take the renamedFrom away, or first remove or forget one of them."
    : "Widen --target to take in its rename.";
  planning.block(
    "name-taken",
    `${quote(stored?.name ?? declared.name)} cannot take the name ${quote(declared.name)}, which another stored account has. ${remedy}`,
  );
  // Neither of the two is leaving: the manifest is ambiguous, and the blocker says so.
  planning.reused.set(holder.key, quote(holder.name));
  return false;
}

function noteNewProductSets(
  planning: Planning,
  { subject, deviceSteps = [], notedDevices = [] }: Work,
  declared: DeclaredAccount,
): void {
  const before = subject.stored?.declaration;
  const earlier = policyHashesOf(before);
  const reached = [...deviceSteps.map((step) => step.target), ...notedDevices].map((device) => device.policyHash);
  for (const hash of policyHashesOf(declared).filter(
    (wanted) => !earlier.includes(wanted) && !reached.includes(wanted),
  )) {
    const policies = earlier.flatMap((old) => planning.applied.policies.get(old) ?? []);
    planning.products.addDeclared(planning.wantedPolicy(hash), policies, String([hash, ...earlier]));
  }
}
