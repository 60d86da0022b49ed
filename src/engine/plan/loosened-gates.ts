import type { AppliedState } from "../../model/applied.js";
import type { Assignment, DeclaredState, Gate } from "../../model/declared.js";
import type { Notice } from "../../model/report.js";
import { describeDuration } from "../../util/duration.js";
import { count, quote } from "../../util/text.js";
import type { AccountPlan } from "../account-plan.js";

import { hasAssignment, recordedFor, writtenIn } from "./rollouts.js";

export function warnOfLoosenedGates(
  plans: readonly AccountPlan[],
  { assignments }: DeclaredState,
  appliedState: AppliedState,
): Notice[] {
  const gated = (appliedState.enterprise?.assignments ?? []).flatMap((old) =>
    old.gate ? { old, gate: old.gate } : [],
  );
  const messages = gated.flatMap(({ old, gate }) => {
    // A new assignment of the same set would be a way round the gate.
    const heirs = assignments.filter((assignment) => {
      const recorded = recordedFor(assignment, assignments, appliedState);
      return recorded ? recorded === old : assignment.productSet === old.productSet;
    });
    return heirs.length > 0 ? heirs.flatMap((heir) => loosening(old, gate, heir)) : spreadWithoutGate(old, plans);
  });
  return messages.map((message) => ({ code: "gate-loosened", message }));
}

function loosening(old: Assignment, before: Gate, { name, gate }: Assignment): string[] {
  const whose = name === old.name ? quote(name) : `${quote(old.name)}, for ${quote(name)}`;
  if (!gate) return [`This plan removes the gate of ${whose}.`];
  const loosened = [
    gate.maxFailingPercent > before.maxFailingPercent &&
      `maxFailingPercent from ${before.maxFailingPercent} to ${gate.maxFailingPercent}`,
    gate.minReportingPercent < before.minReportingPercent &&
      `minReportingPercent from ${before.minReportingPercent} to ${gate.minReportingPercent}`,
    gate.soakMs < before.soakMs && `soak from ${describeDuration(before.soakMs)} to ${describeDuration(gate.soakMs)}`,
  ].filter(Boolean);
  return loosened.length > 0 ? [`This plan loosens the gate of ${whose}: ${loosened.join(", ")}.`] : [];
}

/** Folding a finished rollout writes nothing, and needs no warning. Folding an unfinished one gives it to everyone. */
function spreadWithoutGate(old: Assignment, plans: readonly AccountPlan[]): string[] {
  const reached = writtenIn(plans).filter(
    ({ applied, change }) =>
      applied && !hasAssignment(applied, old) && change.fields.some(({ path }) => old.apps.includes(path[1] ?? "")),
  );
  if (reached.length === 0) return [];
  return [
    `This plan removes the assignment ${quote(old.name)} with its gate, and changes its apps on ${count(reached.length, "device")} that it had not reached.`,
  ];
}
