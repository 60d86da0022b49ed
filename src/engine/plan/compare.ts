// The planner. It compares each account's three sides: *declared* in the manifest, *applied* as the store has it, and
// *live* at Google. It reads and writes nothing. Each part takes a read-only `PlanContext` and returns its steps and
// its findings, and only this file puts them together.

import { rejoinByGoogleId } from "../../identity/pairing.js";
import { SALT_CHANGED, saltChangeLosesAccounts } from "../../identity/salt.js";
import type { AccountRow } from "../../model/applied.js";
import type { Notice, Waiting } from "../../model/report.js";
import { type AccountSides, type DeclaredSides, isDeclared, nameOf } from "../../model/sides.js";
import { isSameData } from "../../util/collections.js";
import { compareText, quote } from "../../util/text.js";
import type { AccountPlan } from "../account-plan.js";
import { PlanContext, type PlanInput } from "./context.js";
import { blocker, type Finding, type Planned } from "./findings.js";
import { planGoogleAccount } from "./google-account.js";
import { planLeaver } from "./leavers.js";
import { planPlayAccount } from "./play-account.js";

export interface Comparison {
  /** Sorted by account. Accounts with nothing to do or to save are left out. */
  readonly plans: readonly AccountPlan[];
  readonly waiting: readonly Waiting[];
  readonly blockers: readonly Notice[];
  readonly warnings: readonly Notice[];
  /** Mistakes in the manifest that only the store or Google could show. */
  readonly errors: readonly Notice[];
  /** Names of declared accounts that Google no longer has. */
  readonly gone: readonly string[];
}

export function compare(input: PlanInput): Comparison {
  const targeted = rejoinByGoogleId(input.targeted, input.appliedState);
  const context = new PlanContext({ ...input, targeted });
  const plans: AccountPlan[] = [];
  const findings = checkSalt(context);
  for (const planned of planAccounts(context, targeted)) {
    findings.push(...planned.findings);
    if (planned.plan && hasEffect(planned.plan)) plans.push(planned.plan);
  }
  const noticesOf = (kind: Finding["kind"]): Notice[] =>
    findings.flatMap((finding) => (finding.kind === kind && "notice" in finding ? finding.notice : []));
  return {
    plans: plans.sort((a, b) => compareText(nameOf(a.sides), nameOf(b.sides))),
    waiting: findings.flatMap((finding) => (finding.kind === "waiting" ? finding.waiting : [])),
    blockers: noticesOf("blocker"),
    warnings: noticesOf("warning"),
    errors: noticesOf("error"),
    gone: findings.flatMap((finding) => (finding.kind === "gone" ? finding.account : [])),
  };
}

/** The declared accounts go first, since one of them may claim a row that would otherwise be leaving. */
function* planAccounts(context: PlanContext, targeted: readonly AccountSides[]): Generator<Planned> {
  const claims = new Map<string, string>();
  for (const sides of targeted) {
    if (!isDeclared(sides)) continue;
    const planned = planDeclared(context, sides, claims);
    if (planned.claim) claims.set(planned.claim.key, planned.claim.claimant);
    yield planned;
  }
  for (const sides of targeted) {
    const { declared, applied } = sides;
    if (!declared && applied && !claims.has(applied.key)) yield planLeaver(context, sides, applied);
  }
}

function planDeclared(context: PlanContext, sides: DeclaredSides, claims: ReadonlyMap<string, string>): Planned {
  const namesake = rowHoldingName(context, sides);
  if (namesake) return blockTakenName(context, sides, namesake);
  return sides.declared.type === "google" ? planGoogleAccount(context, sides) : planPlayAccount(context, sides, claims);
}

function hasEffect(plan: AccountPlan): boolean {
  const { accountStep, removal, deviceSteps, notedDevices, vanishedDevices } = plan;
  if (accountStep || removal || deviceSteps?.length || notedDevices?.length || vanishedDevices?.length) return true;
  return plan.target !== undefined && !isSameData(plan.target, plan.sides.applied);
}

function checkSalt({ appliedState, declaredState }: PlanContext): Finding[] {
  if (!saltChangeLosesAccounts(appliedState, declaredState.enterprise)) return [];
  const message =
    `${SALT_CHANGED} With another salt, accounts could not be found again after the loss of the store. ` +
    "Restore the old one from version control.";
  return [blocker("salt-changed", message)];
}

/** Another stored account that has the declared name, and that this plan does not rename. */
function rowHoldingName(context: PlanContext, { declared, applied }: DeclaredSides): AccountRow | undefined {
  if (applied?.status === "active" && applied.name === declared.name) return undefined;
  const namesake = context.activeRowWith("name", declared.name);
  return namesake && !context.targetedIn(namesake.lineage)?.declared ? namesake : undefined;
}

function blockTakenName(context: PlanContext, { declared, applied }: DeclaredSides, namesake: AccountRow): Planned {
  const remedy = context.targetedIn(namesake.lineage)
    ? "Both exist, so take the renamedFrom away, or first remove or forget one of them."
    : "Widen --target to take in its rename.";
  const message = `${quote(applied?.name ?? declared.name)} cannot take the name ${quote(declared.name)}, which another stored account has. ${remedy}`;
  // The claim keeps the namesake from being planned as a leaver: the manifest is ambiguous, and the blocker says so.
  return { findings: [blocker("name-taken", message)], claim: { key: namesake.key, claimant: quote(namesake.name) } };
}
