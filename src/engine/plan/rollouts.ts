// A run *widens* an assignment when its rule is not the recorded one, and the run itself brings enrolled devices in.
// Only then is its gate asked. docs/rollouts.md has the rules.

import { isActive } from "../../identity/lifecycle.js";
import type { AccountRow, AppliedState, DeviceRow } from "../../model/applied.js";
import type { Assignment, DeclaredState, Gate } from "../../model/declared.js";
import { isWithin } from "../../policy/rules.js";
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
export function recordedFor(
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
export function hasAssignment(row: DeviceRow | undefined, { name, productSet }: Assignment): boolean {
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

/** The steps that give a device other apps or settings. A lock-out is none. */
export function writtenIn(plans: readonly AccountPlan[]): DeviceStep[] {
  return plans
    .flatMap(({ deviceSteps = [] }) => deviceSteps)
    .filter(
      ({ change, writePolicy, uninstall }) => change.action === "update" && (writePolicy || uninstall.length > 0),
    );
}
