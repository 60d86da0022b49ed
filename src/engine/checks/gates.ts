import type { DeclaredState } from "../../model/declared.js";
import type { GateVerdict, Notice } from "../../model/report.js";
import { AppTexts } from "../../policy/app-texts.js";
import { valuesEverSent } from "../../policy/secret-finder.js";
import type { Secrets } from "../../policy/secrets.js";
import { EmmctlError } from "../../util/errors.js";
import { didYouMean } from "../../util/suggest.js";
import { count, quote } from "../../util/text.js";
import type { AccountPlan } from "../account-plan.js";
import { judgeWidening } from "../plan/gate.js";
import { findWidenings, type Widening } from "../plan/rollouts.js";
import { readReports } from "../refresh/reports.js";
import type { CheckInput, Notices } from "./input.js";

export interface CheckedGates extends Notices {
  readonly verdicts: readonly GateVerdict[];
  /** The assignments that widen only because of `--skip-gate`. */
  readonly skipped: readonly string[];
}

export function requireGates(names: readonly string[], { assignments }: DeclaredState): void {
  const gated = assignments.filter(({ gate }) => gate).map(({ name }) => name);
  const unknown = names.find((name) => !gated.includes(name));
  if (unknown === undefined) return;
  throw new EmmctlError(
    "usage",
    `--skip-gate ${quote(unknown)} names no assignment with a gate${didYouMean(unknown, gated)}.`,
  );
}

export async function checkGates(
  input: CheckInput,
  plans: readonly AccountPlan[],
  secrets: Secrets,
): Promise<CheckedGates> {
  const widenings = findWidenings(plans, input.declaredState, input.appliedState);
  const skipped = widenings.filter(({ assignment }) => input.skipGates.includes(assignment.name));
  const asked = widenings.filter((widening) => !skipped.includes(widening));
  const mayRead = input.refresh !== "none" || input.readsBeforeWriting === true;
  const verdicts = mayRead && asked.length > 0 ? await judge(input, asked, secrets) : [];
  return {
    verdicts,
    skipped: skipped.map(({ assignment }) => assignment.name),
    blockers: verdicts
      .filter(({ result }) => result !== "passed")
      .map(({ result, message }) => ({ code: result, message })),
    warnings: [...skipped.map(warnOfSkipped), ...(mayRead ? [] : asked.map(warnOfUnjudged))],
  };
}

async function judge(input: CheckInput, widenings: readonly Widening[], secrets: Secrets): Promise<GateVerdict[]> {
  const devices = await readReports(
    await input.google(),
    widenings.flatMap(({ members }) => members),
    input,
  );
  const texts = new AppTexts(secrets, await input.secretKeys(), valuesEverSent(input.appliedState));
  const nowMs = Date.now();
  return widenings.map((widening) => judgeWidening(widening, { liveOf: ({ row }) => devices.get(row), texts, nowMs }));
}

function warnOfSkipped({ assignment, joining }: Widening): Notice {
  const message = `With --skip-gate, the rollout ${quote(assignment.name)} widens to ${count(joining, "more device")} without a look at its reports.`;
  return { code: "gate-skipped", message };
}

function warnOfUnjudged({ assignment }: Widening): Notice {
  const message = `With --refresh none, the gate of ${quote(assignment.name)} was not judged. The apply judges it, and may be blocked.`;
  return { code: "gate-unjudged", message };
}
