import type { AppliedState } from "../../model/applied.js";
import type { Guards } from "../../model/declared.js";
import type { Notice } from "../../model/report.js";
import { aFew, count, digits } from "../../util/text.js";
import { type AccountPlan, changesOf } from "../account-plan.js";

interface GuardInput {
  readonly guards: Guards;
  readonly allowRemovals: number;
  readonly appliedState: AppliedState;
  readonly work: readonly AccountPlan[];
  /** Declared accounts that Google no longer has. */
  readonly gone: readonly string[];
}

/** Below this many, a share says nothing: one account of two is half. */
const FEWEST_FOR_PERCENT = 3;

export function checkGuards({ guards, allowRemovals, appliedState, work, gone }: GuardInput): Notice[] {
  const changes = work.flatMap(changesOf);
  const removals = changes.filter((change) => change.removal);
  const lockOuts = removals.filter((change) => change.kind === "device").length;
  const adopted = work.filter(({ sides }) => sides.declared && sides.applied?.seenDeclared === false).length;
  const accounts = appliedState.accounts.filter((row) => row.status === "active" && row.seenDeclared).length + adopted;
  const devices =
    [...appliedState.devices.values()].flat().length + changes.filter((change) => change.cause === "enrolled").length;
  const endedAccounts = work.filter(
    ({ sides, removal, accountStep }) => sides.applied?.status === "active" && (removal || accountStep?.change.removal),
  ).length;

  const overCount = (amount: number): string[] =>
    amount > guards.maxRemovals ? [`more than guards.maxRemovals (${guards.maxRemovals})`] : [];
  const overShare = (amount: number, of: number, noun: string): string[] =>
    amount >= FEWEST_FOR_PERCENT && amount * 100 > guards.maxRemovalPercent * of
      ? [`${digits(amount)} of ${count(of, noun)}, over guards.maxRemovalPercent (${guards.maxRemovalPercent}%)`]
      : [];
  const everyAccount = (amount: number): string[] => (amount > 0 && amount >= accounts ? ["every account"] : []);
  const blockers: Notice[] = [];

  const tooMany = [
    ...overCount(removals.length),
    ...overShare(removals.length - lockOuts, accounts, "account"),
    ...overShare(lockOuts, devices, "device"),
    ...everyAccount(endedAccounts),
  ];
  if (tooMany.length > 0 && removals.length > allowRemovals) {
    blockers.push({
      code: "too-many-removals",
      message:
        `The plan holds ${count(removals.length, "removal")}: that is ${tooMany.join(", and ")}. ` +
        `If that is meant, run again with --allow-removals ${removals.length}.`,
    });
  }
  const tooManyGone = [
    ...overCount(gone.length),
    ...overShare(gone.length, accounts, "account"),
    ...everyAccount(gone.length),
  ];
  if (tooManyGone.length > 0 && gone.length > allowRemovals) {
    blockers.push({
      code: "too-many-gone",
      message:
        `Google reports ${count(gone.length, "account")} as gone (${aFew(gone)}): that is ${tooManyGone.join(", and ")}. ` +
        `Suspect the credentials or the enterprise. If they really are gone, run again with --allow-removals ${gone.length}.`,
    });
  }
  const losing = changes.filter((change) => change.losesApps).length;
  if (losing > (guards.maxDevicesLosingApps ?? losing)) {
    blockers.push({
      code: "too-many-devices-losing-apps",
      message:
        `The plan takes apps from ${count(losing, "device")}, more than guards.maxDevicesLosingApps ` +
        `(${guards.maxDevicesLosingApps}). If that is meant, raise the guard, or go in steps with --target.`,
    });
  }
  return blockers;
}

export function warnOfLoosening(before: Guards | null | undefined, after: Guards): Notice[] {
  if (!before) return [];
  const loosened = (["maxRemovals", "maxRemovalPercent", "maxDevicesLosingApps"] as const)
    .filter((key) => (after[key] ?? Number.POSITIVE_INFINITY) > (before[key] ?? Number.POSITIVE_INFINITY))
    .map((key) => `${key} from ${before[key]} to ${after[key] ?? "no limit"}`);
  return loosened.length > 0
    ? [{ code: "guards-loosened", message: `This plan loosens the guards: ${loosened.join(", ")}.` }]
    : [];
}
