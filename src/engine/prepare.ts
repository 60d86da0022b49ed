// Everything up to the first write. `plan` and `apply` both go through here, so they refuse the same things.
//
//     pair declared with applied ──► refresh: add live ──► compare ──► judge: guards, products and gates ──► Report

import { pairAccounts } from "../identity/pairing.js";
import type { AppliedState } from "../model/applied.js";
import type { PasswordHash } from "../model/declared.js";
import type { Notice, Report } from "../model/report.js";
import type { Scope } from "../model/sides.js";
import { type AccountSides, nameOf } from "../model/sides.js";
import { policiesUsedBy } from "../policy/assignment.js";
import { newDigestKey, Secrets } from "../policy/secrets.js";
import type { Environment } from "../util/environment.js";
import { EmmctlError } from "../util/errors.js";
import { type AccountPlan, changesOf } from "./account-plan.js";
import { type CheckedGates, checkGates, requireGates } from "./checks/gates.js";
import type { CheckInput, Notices } from "./checks/input.js";
import { checkProducts } from "./checks/products.js";
import { type Comparison, compare } from "./plan/compare.js";
import type { Reveal } from "./plan/context.js";
import { checkGuards, figuresOf, warnOfLoosening } from "./plan/guards.js";
import { warnOfLoosenedGates } from "./plan/loosened-gates.js";
import { warnOfLostControl } from "./plan/lost-control.js";
import { warnOfNoDowngrade } from "./plan/no-downgrade.js";
import type { Fingerprinting } from "./plan/policy-print.js";
import { warnOfPossibleRenames } from "./plan/possible-renames.js";
import { explainRepairs } from "./plan/repairs.js";
import { keepReviewed, type Reviewed, review } from "./plan/review.js";
import { differsFromApplied, selectTargets } from "./plan/scope.js";
import type { Unread } from "./plan/unread.js";
import { unreadWrites } from "./plan/unread.js";
import { coverageOf } from "./refresh/coverage.js";
import { confirmAccess, refresh, refreshPolicies } from "./refresh/refresh.js";

export interface PrepareInput extends CheckInput {
  readonly env: Environment;
  readonly passwords?: ReadonlyMap<string, PasswordHash>;
  readonly targets: readonly string[];
  readonly allowRemovals: number;
  readonly reveal?: Reveal;
  readonly isSandbox: boolean;
  readonly manifestWarnings: readonly Notice[];
  /** A plan that was seen earlier: read only what it touches, and keep only its changes. */
  readonly reviewed?: Reviewed & { readonly isKeyed: boolean };
}

export interface Prepared {
  readonly report: Report;
  readonly plans: readonly AccountPlan[];
  readonly fingerprinting: Fingerprinting;
  /** The store as the plans saw it. */
  readonly appliedState: AppliedState;
  readonly skippedGates: readonly string[];
}

export async function prepare(input: PrepareInput): Promise<Prepared> {
  const { declaredState, appliedState, reviewed } = input;
  requireGates(input.skipGates, declaredState);
  const secrets = new Secrets(appliedState.enterprise?.digestKey ?? newDigestKey(), input.env, input.passwords);
  const unread = selectTargets(pairAccounts(declaredState, appliedState), input.targets);
  const declared = unread.targeted.map((sides) => sides.declared);
  secrets.requireAll(policiesUsedBy(declared, declaredState));

  const shouldRead = chooseReads(input, secrets);
  const scope = shouldRead ? await read(input, unread, shouldRead) : unread;
  const isKeyed = reviewed?.isKeyed ?? appliedState.enterprise !== undefined;
  const fingerprinting = { secrets: isKeyed ? secrets : undefined, ignoreApps: declaredState.enterprise.ignoreApps };
  const comparison = compareOrThrow(input, scope, secrets);
  const { plans, moved } = reviewed
    ? keepReviewed(reviewed, comparison.plans, fingerprinting)
    : { plans: comparison.plans, moved: [] };
  if (moved.length > 0) throw staleError(moved);

  const access = shouldRead && input.google().then((google) => confirmAccess(google, scope.targeted));
  const [products, gates] = await Promise.all([
    checkProducts(input, comparison.plans),
    checkGates(input, comparison.plans, secrets),
    access,
  ]);
  const report = reportOn(input, scope, { ...comparison, plans }, products, gates);
  const prepared = { report, plans, fingerprinting, appliedState, skippedGates: gates.skipped };
  const unchecked = input.readsBeforeWriting && report.blockers.length === 0 ? unreadWrites(plans) : undefined;
  if (!unchecked) return prepared;

  const checked = compareOrThrow(input, await readUnchecked(input, scope, unchecked), secrets);
  const kept = keepReviewed(review(plans, fingerprinting), checked.plans, fingerprinting);
  if (kept.moved.length > 0)
    throw staleError(
      kept.moved,
      "That showed on reading what it would remove or overwrite. Plan again with --refresh all.",
    );
  return {
    ...prepared,
    report: reportOn(input, scope, { ...checked, plans: kept.plans }, products, gates),
    plans: kept.plans,
  };
}

async function read(input: PrepareInput, scope: Scope, shouldRead: (sides: AccountSides) => boolean): Promise<Scope> {
  const { directory } = input.declaredState;
  return refresh(await input.google(), scope, input.appliedState, { ...input, directory, shouldRead });
}

async function readUnchecked(input: PrepareInput, scope: Scope, { accounts, policies }: Unread): Promise<Scope> {
  const withAccounts = await read(input, scope, ({ applied }) => applied !== undefined && accounts.has(applied.key));
  const devices = withAccounts.targeted.flatMap((sides) => {
    const androidIds = sides.applied && !sides.live && policies.get(sides.applied.key);
    return androidIds ? [[sides, androidIds] as const] : [];
  });
  return refreshPolicies(await input.google(), withAccounts, input.appliedState, new Map(devices));
}

function compareOrThrow(
  { declaredState, appliedState, reveal }: PrepareInput,
  scope: Scope,
  secrets: Secrets,
): Comparison {
  const comparison = compare({ declaredState, appliedState, ...scope, secrets, reveal });
  const [error] = comparison.errors;
  if (error) throw new EmmctlError(error.code, comparison.errors.map(({ message }) => message).join("\n"));
  return comparison;
}

function reportOn(
  input: PrepareInput,
  scope: Scope,
  comparison: Comparison,
  products: Notices,
  gates: CheckedGates,
): Report {
  const { declaredState, appliedState } = input;
  const { plans } = comparison;
  const changes = plans.flatMap(changesOf);
  const figures = figuresOf(plans, appliedState, comparison.gone);
  const { waiting, unread } = coverageOf(scope, comparison.waiting);
  return {
    format: 1,
    enterprise: declaredState.enterprise.id,
    changes,
    waiting,
    blockers: [
      ...comparison.blockers,
      ...checkGuards(figures, declaredState.guards, input.allowRemovals),
      ...products.blockers,
      ...gates.blockers,
    ],
    warnings: [
      ...warnOfNewStore(input),
      ...warnOfPossibleRenames(plans, declaredState, appliedState),
      ...warnOfLoosening(appliedState.enterprise?.guards, declaredState.guards),
      ...warnOfLoosenedGates(plans, declaredState, appliedState),
      ...gates.warnings,
      ...warnOfLostControl(plans, declaredState, appliedState),
      ...explainRepairs(changes),
      ...input.manifestWarnings,
      ...comparison.warnings,
      ...warnOfNoDowngrade(plans, declaredState, appliedState),
      ...products.warnings,
    ],
    ...(comparison.onEnrolment.length > 0 && { onEnrolment: comparison.onEnrolment }),
    ...(gates.verdicts.length > 0 && { gates: gates.verdicts }),
    ...(unread && { unread }),
  };
}

/** Which accounts to read from Google, or undefined if Google is not to be called at all. */
function chooseReads(
  { reviewed, refresh: mode, declaredState, appliedState }: PrepareInput,
  secrets: Secrets,
): ((sides: AccountSides) => boolean) | undefined {
  if (reviewed) {
    const names = new Set(reviewed.accounts);
    return (sides) => names.has(nameOf(sides));
  }
  if (mode === "none") return undefined;
  return mode === "all" ? () => true : differsFromApplied(declaredState, appliedState, secrets);
}

const MOST_MOVES_SHOWN = 20;

export function staleError(moved: readonly string[], remedy = "Make a new plan, and review it."): EmmctlError {
  const rest = moved.length > MOST_MOVES_SHOWN ? [`and ${moved.length - MOST_MOVES_SHOWN} more`] : [];
  const list = [...moved.slice(0, MOST_MOVES_SHOWN), ...rest].map((line) => `  ${line}\n`).join("");
  return new EmmctlError("stale-plan", `The plan is stale:\n${list}Nothing was changed. ${remedy}`);
}

function warnOfNewStore({ declaredState, appliedState, isSandbox }: PrepareInput): Notice[] {
  if (appliedState.enterprise) return [];
  const meaning = isSandbox
    ? "It is the sandbox's own, so everything is new to it."
    : "Unless this is the first apply, it is the wrong store: check EMMCTL_DATABASE_URL.";
  return [{ code: "new-store", message: `This store has never seen ${declaredState.enterprise.id}. ${meaning}` }];
}
