// A run *widens* an assignment when its rule is not the recorded one, and the run itself brings enrolled devices in.
// Only then is its gate asked. docs/rollouts.md has the rules.

import { isActive } from "../../identity/lifecycle.js";
import type { AccountRow, AppliedState, DeviceRow } from "../../model/applied.js";
import type { Assignment, DeclaredState, Gate } from "../../model/declared.js";
import type { FieldChange, Notice } from "../../model/report.js";
import { isSameRule, isWithin } from "../../policy/rules.js";
import { cached } from "../../util/collections.js";
import { describeDuration } from "../../util/duration.js";
import { aFew, count, quote } from "../../util/text.js";
import type { AccountPlan, DeviceStep } from "../account-plan.js";

/** A device that has an assignment. */
export interface Member {
  readonly account: AccountRow;
  readonly row: DeviceRow;
}

export interface Widening {
  readonly assignment: Assignment;
  readonly gate: Gate;
  readonly members: readonly Member[];
  /** Devices whose policy changed at an unknown time, as when an apply stopped between its write and its record. */
  readonly drifted: ReadonlyMap<DeviceRow, DeviceStep>;
  /** How many devices the run brings in. */
  readonly joining: number;
  /** How many of the members it gives another policy. */
  readonly rewritten: number;
}

/** Only those of assignments with a gate. */
export function findWidenings(
  plans: readonly AccountPlan[],
  { assignments }: DeclaredState,
  appliedState: AppliedState,
): Widening[] {
  return assignments.flatMap((assignment) => {
    const { gate, name } = assignment;
    const recorded = recordedFor(assignment, assignments, appliedState);
    if (!gate || (recorded && isWithin(assignment, recorded))) return [];
    const written = writtenIn(plans).filter(({ target }) => target.layers?.some((layer) => layer.assignment === name));
    const joining = written.filter(({ applied }) => applied && !hasAssignment(applied, assignment)).length;
    const rewritten = written.filter(({ applied }) => hasAssignment(applied, assignment)).length;
    if (joining === 0) return [];
    const drifted = driftedIn(plans);
    const members = membersOf(assignment, appliedState, drifted);
    return members.length > 0 ? { assignment, gate, members, drifted, joining, rewritten } : [];
  });
}

/** A new name for an assignment of the same set is the same assignment. */
function recordedFor(
  { name, productSet }: Assignment,
  declared: readonly Assignment[],
  { enterprise }: AppliedState,
): Assignment | undefined {
  const recorded = enterprise?.assignments ?? [];
  const isGivenUp = (old: Assignment): boolean => !declared.some((other) => other.name === old.name);
  return (
    recorded.find((old) => old.name === name) ?? recorded.find((old) => old.productSet === productSet && isGivenUp(old))
  );
}

/** By its name or by its set, so that changing one of the two does not make a rollout start from nothing. */
function hasAssignment(row: DeviceRow | undefined, { name, productSet }: Assignment): boolean {
  const assigned = (row?.layers ?? []).filter((layer) => layer.assignment !== undefined);
  return assigned.some((layer) => layer.assignment === name || layer.productSet === productSet);
}

function membersOf(
  assignment: Assignment,
  { accounts, devices }: AppliedState,
  drifted: Widening["drifted"],
): Member[] {
  // A device that Play has given the assignment already is a member, though its row does not say so yet.
  const isMember = (row: DeviceRow): boolean => {
    const step = drifted.get(row);
    return hasAssignment(row, assignment) || (step?.writePolicy === false && hasAssignment(step.target, assignment));
  };
  return accounts
    .filter((account) => isActive(account) && account.userId !== null)
    .flatMap((account) => (devices.get(account.key) ?? []).filter(isMember).map((row) => ({ account, row })));
}

function driftedIn(plans: readonly AccountPlan[]): Widening["drifted"] {
  const steps = plans.flatMap(({ deviceSteps = [] }) => deviceSteps).filter(({ change }) => change.cause === "drift");
  return new Map(steps.flatMap((step) => (step.applied ? [[step.applied, step] as const] : [])));
}

function writtenIn(plans: readonly AccountPlan[]): DeviceStep[] {
  return plans
    .flatMap(({ deviceSteps = [] }) => deviceSteps)
    .filter(
      ({ change, writePolicy, uninstall }) => change.action === "update" && (writePolicy || uninstall.length > 0),
    );
}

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
    `This plan ${aFew(steps, 5)}. Android does not downgrade: a device keeps the version that it has. To get rid of a ` +
    "bad one, publish a fix with a higher version code.";
  return [{ code: "no-downgrade", message }];
}

function stepBackIn({ path: [head, app, setting], op, before, after }: FieldChange): string[] {
  if (head !== "apps" || op !== "change") return [];
  if (setting === "minimumVersion" && Number(after) < Number(before)) return [`lowers the minimumVersion of ${app}`];
  const kept: unknown[] = [after].flat();
  const leavesTrack = setting === "tracks" && [before].flat().some((track) => !kept.includes(track));
  return leavesTrack ? [`leaves a track of ${app}`] : [];
}
