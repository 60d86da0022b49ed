// The guards judge a finished plan by its figures alone. A *removal* is an account that is deleted, replaced,
// suspended or released, or a device that is locked out.

import { isActive, isRenewed } from "../../identity/lifecycle.js";
import type { AppliedState } from "../../model/applied.js";
import type { Guards } from "../../model/declared.js";
import type { Notice } from "../../model/report.js";
import { allOrAFew, count, digits } from "../../util/text.js";
import { type AccountPlan, changesOf } from "../account-plan.js";

/** What the guards count. */
export interface PlanFigures {
  /** The accounts and devices under management, those that the plan takes in included. */
  readonly accounts: number;
  readonly devices: number;
  readonly accountRemovals: number;
  readonly lockOuts: number;
  /** The removals that end an active account, as against a retired one. */
  readonly endedAccounts: number;
  readonly devicesLosingApps: number;
  /** Declared accounts that Google no longer has. */
  readonly gone: readonly string[];
}

/** Below this many, a share says nothing: one account of two is half. */
const FEWEST_FOR_PERCENT = 3;

export function figuresOf(
  plans: readonly AccountPlan[],
  appliedState: AppliedState,
  gone: readonly string[],
): PlanFigures {
  const changes = plans.flatMap(changesOf);
  const removals = changes.filter((change) => change.removal);
  const managed = appliedState.accounts.filter((row) => isActive(row) && row.seenDeclared);
  const adopted = plans.filter(({ sides }) => sides.declared && sides.applied?.seenDeclared === false);
  const enrolled = changes.filter((change) => change.cause === "enrolled");
  const ended = plans.filter(
    ({ sides, removal, accountStep }) => isActive(sides.applied) && (removal || accountStep?.change.removal),
  );
  // A holder who ends is one removal, however often their account was renewed.
  const endedHolders = new Set(ended.map(({ sides }) => sides.applied?.lineage));
  const endedAlong = plans.filter(
    ({ sides: { applied }, removal }) => removal && isRenewed(applied) && endedHolders.has(applied?.lineage),
  );
  return {
    accounts: managed.length + adopted.length,
    devices: [...appliedState.devices.values()].flat().length + enrolled.length,
    accountRemovals: removals.filter((change) => change.kind !== "device").length - endedAlong.length,
    lockOuts: removals.filter((change) => change.kind === "device").length,
    endedAccounts: ended.length,
    devicesLosingApps: changes.filter((change) => change.losesApps).length,
    gone,
  };
}

/** The blockers that the figures call for. `allowance` is `--allow-removals`. */
export function checkGuards(figures: PlanFigures, guards: Guards, allowance: number): Notice[] {
  return [
    ...checkRemovals(figures, guards, allowance),
    ...checkGone(figures, guards, allowance),
    ...checkLostApps(figures, guards),
  ];
}

function checkRemovals(figures: PlanFigures, guards: Guards, allowance: number): Notice[] {
  const removals = figures.accountRemovals + figures.lockOuts;
  const reasons = [
    ...overCount(removals, guards),
    ...overShare(figures.accountRemovals, figures.accounts, "account", guards),
    ...overShare(figures.lockOuts, figures.devices, "device", guards),
    ...everyAccount(figures.endedAccounts, figures.accounts),
  ];
  if (reasons.length === 0 || removals <= allowance) return [];
  const message =
    `The plan holds ${count(removals, "removal")}: that is ${reasons.join(", and ")}. ` +
    `If that is meant, run again with --allow-removals ${removals}.`;
  return [{ code: "too-many-removals", message }];
}

function checkGone({ gone, accounts }: PlanFigures, guards: Guards, allowance: number): Notice[] {
  const reasons = [
    ...overCount(gone.length, guards),
    ...overShare(gone.length, accounts, "account", guards),
    ...everyAccount(gone.length, accounts),
  ];
  if (reasons.length === 0 || gone.length <= allowance) return [];
  const message =
    `Google reports ${count(gone.length, "account")} as gone (${allOrAFew(gone)}): that is ${reasons.join(", and ")}. ` +
    `Check that the credentials and enterprise.id are the right ones. If the accounts really are gone, run again with --allow-removals ${gone.length}.`;
  return [{ code: "too-many-gone", message }];
}

function checkLostApps({ devicesLosingApps }: PlanFigures, { maxDevicesLosingApps: most }: Guards): Notice[] {
  if (most === undefined || devicesLosingApps <= most) return [];
  const message =
    `The plan takes apps from ${count(devicesLosingApps, "device")}, more than guards.maxDevicesLosingApps ` +
    `(${most}). If that is meant, raise the guard, or go in steps with --target.`;
  return [{ code: "too-many-devices-losing-apps", message }];
}

function overCount(amount: number, { maxRemovals }: Guards): string[] {
  return amount > maxRemovals ? [`more than guards.maxRemovals (${maxRemovals})`] : [];
}

function overShare(amount: number, total: number, noun: string, { maxRemovalPercent }: Guards): string[] {
  if (amount < FEWEST_FOR_PERCENT || amount * 100 <= maxRemovalPercent * total) return [];
  return [`${digits(amount)} of ${count(total, noun)}, over guards.maxRemovalPercent (${maxRemovalPercent}%)`];
}

function everyAccount(amount: number, accounts: number): string[] {
  return amount > 0 && amount >= accounts ? ["every account"] : [];
}

export function warnOfLoosening(applied: Guards | null | undefined, declared: Guards): Notice[] {
  if (!applied) return [];
  const loosened = (["maxRemovals", "maxRemovalPercent", "maxDevicesLosingApps"] as const)
    .filter((key) => (declared[key] ?? Number.POSITIVE_INFINITY) > (applied[key] ?? Number.POSITIVE_INFINITY))
    .map((key) => `${key} from ${applied[key]} to ${declared[key] ?? "no limit"}`);
  if (loosened.length === 0) return [];
  return [{ code: "guards-loosened", message: `This plan loosens the guards: ${loosened.join(", ")}.` }];
}
