import type { AppliedState } from "../../model/applied.js";
import type { DeclaredState } from "../../model/declared.js";
import type { FieldChange, Notice } from "../../model/report.js";
import { isSameRule } from "../../policy/rules.js";
import { cached } from "../../util/collections.js";
import { aFew, quote } from "../../util/text.js";
import type { AccountPlan, DeviceStep } from "../account-plan.js";

import { hasAssignment, recordedFor, writtenIn } from "./rollouts.js";

/** Taking back a setting does not take back the version that it brought. */
export function warnOfNoDowngrade(
  plans: readonly AccountPlan[],
  { assignments }: DeclaredState,
  appliedState: AppliedState,
): Notice[] {
  const written = writtenIn(plans);
  const stepsBack = new Map<readonly FieldChange[], string[]>();
  for (const { change } of written) cached(stepsBack, change.fields, () => change.fields.flatMap(stepBackIn));
  const narrowed = (appliedState.enterprise?.assignments ?? []).filter((old) => {
    const heir = assignments.find((assignment) => recordedFor(assignment, assignments, appliedState) === old);
    const isLeft = ({ applied, target }: DeviceStep): boolean =>
      hasAssignment(applied, old) && !hasAssignment(target, old);
    return !(heir && isSameRule(heir, old)) && written.some(isLeft);
  });
  const steps = [...narrowed.map(({ name }) => `narrows ${quote(name)}`), ...new Set([...stepsBack.values()].flat())];
  if (steps.length === 0) return [];
  const message =
    `This plan steps back: it ${aFew(steps, 5)}. Settings go back, but Android does not downgrade: a device keeps ` +
    "the version of an app that it has. To get rid of a bad version, publish a fix with a higher version code.";
  return [{ code: "no-downgrade", message }];
}

function stepBackIn({ path: [head, app, setting], op, before, after }: FieldChange): string[] {
  if (head !== "apps" || op !== "change") return [];
  if (setting === "minimumVersion" && Number(after) < Number(before)) return [`lowers the minimumVersion of ${app}`];
  const kept: unknown[] = [after].flat();
  const leavesTrack = setting === "tracks" && [before].flat().some((track) => !kept.includes(track));
  return leavesTrack ? [`leaves a track of ${app}`] : [];
}
