import { rejoinByGoogleId } from "../../identity/pairing.js";
import type { DeclaredAccount } from "../../model/declared.js";
import { type AccountSides, nameOf } from "../../model/sides.js";
import { policyHashesOf } from "../../policy/assignment.js";
import { isSameData } from "../../util/collections.js";
import { sha256 } from "../../util/hash.js";
import { compareText, quote } from "../../util/text.js";
import type { AccountPlan } from "../account-plan.js";
import { PlanContext, type PlanInput } from "./context.js";
import { planGoogleAccount } from "./google-account.js";
import { planLeaver } from "./leavers.js";
import { planPlayAccount } from "./play-account.js";

type Findings = Pick<PlanContext, "waiting" | "blockers" | "warnings" | "errors" | "gone" | "products">;

export interface Comparison extends Findings {
  /** Sorted by account. Accounts with nothing to do or to note are left out. */
  readonly work: readonly AccountPlan[];
}

/** The three-way comparison: declared, last applied and live. It is pure, and the same inputs give the same result. */
export function compare(input: PlanInput): Comparison {
  const accountSides = rejoinByGoogleId(input.accountSides, input.appliedState);
  const planning = new PlanContext({ ...input, accountSides });
  const work: AccountPlan[] = [];
  const keep = (item: AccountPlan | undefined): item is AccountPlan =>
    item !== undefined && hasEffect(item) && work.push(item) > 0;
  checkSalt(planning);

  const holders = new Map<string, AccountSides>();
  for (const sides of accountSides) if (sides.applied?.status === "active") holders.set(sides.applied.lineage, sides);
  for (const sides of accountSides) {
    const { declared } = sides;
    if (!declared || !isNameFree(planning, sides, declared, holders)) continue;
    const item = (declared.type === "google" ? planGoogleAccount : planPlayAccount)(planning, sides, declared);
    if (keep(item)) noteNewProductSets(planning, item, declared);
  }
  // After the declared accounts, since one of those may take up a leftover row.
  for (const sides of accountSides) {
    const { declared, applied } = sides;
    if (declared || !applied || planning.reused.has(applied.key)) continue;
    const successor =
      applied.status === "active" ? undefined : (holders.get(applied.lineage) ?? outsideHolder(input, applied.lineage));
    keep(planLeaver(planning, sides, applied, successor));
  }
  work.sort((a, b) => compareText(nameOf(a.sides), nameOf(b.sides)));
  const { waiting, blockers, warnings, errors, gone, products } = planning;
  return { work, waiting, blockers, warnings, errors, gone, products };
}

function outsideHolder(input: PlanInput, lineage: string): AccountSides | undefined {
  return input.untargeted.find(({ applied }) => applied?.status === "active" && applied.lineage === lineage);
}

function hasEffect(work: AccountPlan): boolean {
  const { accountStep, removal, deviceSteps, notedDevices, vanishedDevices } = work;
  if (accountStep || removal || deviceSteps?.length || notedDevices?.length || vanishedDevices?.length) return true;
  return work.target !== undefined && !isSameData(work.target, work.sides.applied);
}

function checkSalt({ appliedState, declaredState, blockers }: PlanContext): void {
  if (
    appliedState.accounts.length === 0 ||
    appliedState.enterprise?.saltDigest === sha256(declaredState.enterprise.identifierSalt)
  )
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
  planning: PlanContext,
  { applied }: AccountSides,
  declared: DeclaredAccount,
  holders: ReadonlyMap<string, AccountSides>,
): boolean {
  if (applied?.status === "active" && applied.name === declared.name) return true;
  const holder = planning.activeRowWith("name", declared.name);
  if (!holder || holders.get(holder.lineage)?.declared) return true;
  const remedy = holders.has(holder.lineage)
    ? "Both exist, so take the renamedFrom away, or first remove or forget one of them."
    : "Widen --target to take in its rename.";
  planning.block(
    "name-taken",
    `${quote(applied?.name ?? declared.name)} cannot take the name ${quote(declared.name)}, which another stored account has. ${remedy}`,
  );
  // Neither of the two is leaving: the manifest is ambiguous, and the blocker says so.
  planning.reused.set(holder.key, quote(holder.name));
  return false;
}

function noteNewProductSets(
  planning: PlanContext,
  { sides, deviceSteps = [], notedDevices = [] }: AccountPlan,
  declared: DeclaredAccount,
): void {
  const before = sides.applied?.declaration;
  const earlier = policyHashesOf(before);
  const reached = [...deviceSteps.map((step) => step.target), ...notedDevices].map((device) => device.policyHash);
  for (const hash of policyHashesOf(declared).filter(
    (wanted) => !earlier.includes(wanted) && !reached.includes(wanted),
  )) {
    const policies = earlier.flatMap((old) => planning.appliedState.policies.get(old) ?? []);
    planning.products.addDeclared(planning.wantedPolicy(hash), policies, String([hash, ...earlier]));
  }
}
