// The planner. It compares each account's three sides: *declared* in the manifest, *applied* as the store has it, and
// *live* at Google. It reads and writes nothing. Each part takes a read-only `PlanContext` and returns its steps and
// its findings, and only this file puts them together.

import { pairByGoogleIds, subjectOf } from "../../identity/pairing.js";
import { SALT_CHANGED, saltChangeLosesAccounts } from "../../identity/salt.js";
import type { Notice, OnEnrolment, Waiting } from "../../model/report.js";
import type { Scope } from "../../model/sides.js";
import { type AccountSides, type DeclaredSides, isDeclared, nameOf } from "../../model/sides.js";
import { warnOfForeignSettings } from "../../policy/foreign-settings.js";
import { flag } from "../../util/advice.js";
import { isSameData } from "../../util/collections.js";
import { compareText, quote } from "../../util/text.js";
import type { AccountPlan } from "../account-plan.js";
import { PlanContext, type PlanInput } from "./context.js";
import { withForeignSettings } from "./devices.js";
import { blocker, type Finding, type Planned } from "./findings.js";
import { planGoogleAccount, planRefused } from "./google-account.js";
import { planLeaver } from "./leavers.js";
import { previewEnrolments } from "./on-enrolment.js";
import { planPlayAccount } from "./play-account.js";
import { waitsForRevoked, warnOfRevoked } from "./revoked.js";

export interface Comparison {
  /** Sorted by account. Accounts with nothing to do or to save are left out. */
  readonly plans: readonly AccountPlan[];
  readonly waiting: readonly Waiting[];
  readonly onEnrolment: readonly OnEnrolment[];
  readonly blockers: readonly Notice[];
  readonly warnings: readonly Notice[];
  /** Mistakes in the manifest that only the store or Google could show. */
  readonly errors: readonly Notice[];
  /** Names of declared accounts that Google no longer has. */
  readonly gone: readonly string[];
}

export function compare(input: PlanInput): Comparison {
  const { targeted, untargeted } = withGoogleIds(input);
  const context = new PlanContext({ ...input, targeted, untargeted });
  const plans: AccountPlan[] = [];
  const findings = [...checkSalt(context), ...doubtsIn(targeted), ...warnOfRevoked(context, targeted)];
  for (const planned of planAccounts(context, targeted)) {
    findings.push(...planned.findings);
    if (planned.plan && hasEffect(planned.plan)) plans.push(planned.plan);
  }
  findings.push(...checkNames(context, plans));
  const noticesOf = (kind: Finding["kind"]): Notice[] =>
    findings.flatMap((finding) => (finding.kind === kind && "notice" in finding ? finding.notice : []));
  plans.sort((a, b) => compareText(nameOf(a.sides), nameOf(b.sides)));
  return {
    plans,
    onEnrolment: previewEnrolments(context, plans),
    waiting: findings.flatMap((finding) => (finding.kind === "waiting" ? finding.waiting : [])),
    blockers: noticesOf("blocker"),
    warnings: [...noticesOf("warning"), ...warnOfForeignSettings(withForeignSettings(context, targeted))],
    errors: noticesOf("error"),
    gone: findings.flatMap((finding) => (finding.kind === "gone" ? finding.account : [])),
  };
}

function withGoogleIds(input: PlanInput): Scope {
  const before = [...input.targeted, ...input.untargeted];
  const after = pairByGoogleIds(input.declaredState, input.appliedState, before);
  if (after === before) return input;
  const targets = new Set(input.targeted.map(subjectOf));
  return {
    targeted: after.filter((sides) => targets.has(subjectOf(sides))),
    untargeted: after.filter((sides) => !targets.has(subjectOf(sides))),
  };
}

/** Several accounts can share one doubt. */
function doubtsIn(targeted: readonly AccountSides[]): Finding[] {
  const doubts = new Set(targeted.flatMap(({ doubt }) => doubt ?? []));
  const cautions = targeted.flatMap(({ caution }) => caution ?? []);
  return [
    ...[...doubts].map((notice): Finding => ({ kind: "blocker", notice })),
    ...cautions.map((notice): Finding => ({ kind: "warning", notice })),
  ];
}

/** The declared accounts go first, since one of them may take up the leftover of an unfinished run. */
function* planAccounts(context: PlanContext, targeted: readonly AccountSides[]): Generator<Planned> {
  const beyondDoubt = targeted.filter(({ doubt }) => !doubt);
  const takenUp = new Set<string | undefined>();
  for (const sides of beyondDoubt.filter(isDeclared)) {
    const { plan, findings } = planDeclared(context, sides);
    if (plan?.target?.key !== sides.applied?.key) takenUp.add(plan?.target?.key);
    yield { plan, findings: findings.filter((finding) => !waitsForRevoked(context, sides, finding)) };
  }
  for (const sides of beyondDoubt) {
    const { declared, applied } = sides;
    if (!declared && applied && !takenUp.has(applied.key)) yield planLeaver(context, sides, applied);
  }
}

function planDeclared(context: PlanContext, sides: DeclaredSides): Planned {
  if (sides.refusal !== undefined) return planRefused(sides, sides.refusal);
  return sides.declared.type === "google" ? planGoogleAccount(context, sides) : planPlayAccount(context, sides);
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

/** A name can pass to another account only in the plan that takes it from the one which has it. */
function checkNames(context: PlanContext, plans: readonly AccountPlan[]): Finding[] {
  const freeing = plans.filter(
    ({ sides, target }) => sides.givesUpName || (target && target.name !== sides.applied?.name),
  );
  const freed = new Set(freeing.map(({ sides }) => sides.applied));
  return plans.flatMap(({ sides: { declared, applied }, target }) => {
    const namesake = declared && target && context.holders.named(declared.name);
    if (!namesake || namesake.account === applied || freed.has(namesake.account)) return [];
    const others = context.sidesOf(namesake.id);
    const remedy = context.isTargeted(others)
      ? `Its rename to ${quote(others?.declared?.name ?? "")} has to be planned first: settle that, or run again with --refresh changed.`
      : `Add ${flag("--target", declared.name)} to take that one in too.`;
    const message = `${quote(applied?.name ?? declared.name)} cannot take the name ${quote(declared.name)}, which another stored account has. ${remedy}`;
    return others?.doubt && context.isTargeted(others) ? [] : [blocker("name-taken", message)];
  });
}
