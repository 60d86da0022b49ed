// What is checked against Play's catalogue: in a plan what changes, and in a drift check all that is applied.

import { findDevice } from "../../model/android-id.js";
import type { AppliedState } from "../../model/applied.js";
import type { DeclaredState, ProductSetRef } from "../../model/declared.js";
import { appliedRefOf } from "../../model/layers.js";
import type { AppPolicy, Policy } from "../../model/policy.js";
import type { FieldChange } from "../../model/report.js";
import type { AccountSides } from "../../model/sides.js";
import { declarationsOf, declaredRefOf } from "../../policy/assignment.js";
import { EMPTY_POLICY } from "../../policy/fields.js";
import { policyByHash } from "../../policy/hash.js";
import { needsOf } from "../../policy/placeholders.js";
import { valueIn } from "../../policy/variables.js";
import { CHROME, mayHaveChrome } from "../../policy/web-apps.js";
import { cached, isSameData, once } from "../../util/collections.js";
import type { AccountPlan } from "../account-plan.js";

/** The part of a policy that changes. Devices with the same change share one. */
export interface ChangedApps {
  readonly packages: ReadonlySet<string>;
  readonly mayTakeChrome: boolean;
}

/** One device's policy, or an open account's. */
export interface PolicyToCheck {
  readonly ref: ProductSetRef;
  readonly policy: Policy;
  /** Absent where all of it is to be checked. */
  readonly changed?: ChangedApps;
}

/** The settings of an app on which the catalogue has a say. */
const CHECKED_SETTINGS = ["config", "tracks", "minimumVersion"] as const satisfies readonly (keyof AppPolicy)[];

export function appliedPolicies(
  accounts: readonly AccountSides[],
  { devices, policies }: AppliedState,
): PolicyToCheck[] {
  return accounts.flatMap(({ declared, applied }) => {
    const rows = (applied && devices.get(applied.key)) ?? [];
    const refs = [...declarationsOf(declared).map(({ productSet }) => productSet), ...rows.map(appliedRefOf)];
    return refs.flatMap((ref) => {
      const policy = ref && policies.get(ref.hash);
      return ref && policy ? { ref, policy } : [];
    });
  });
}

export function changedPolicies(
  plans: readonly AccountPlan[],
  declaredState: DeclaredState,
  appliedState: AppliedState,
): PolicyToCheck[] {
  const byFields = new Map<readonly FieldChange[], ChangedApps>();
  const written = plans
    .flatMap(({ deviceSteps = [] }) => deviceSteps)
    .filter(({ writePolicy, uninstall }) => writePolicy || uninstall.length > 0)
    .flatMap(({ target, change: { fields } }) => {
      const ref = appliedRefOf(target);
      return ref ? { ref, changed: cached(byFields, fields, () => changedIn(fields)) } : [];
    });

  const byEdit = new Map<string, ChangedApps>();
  const edits = [...plans.flatMap(editsReachingNoDevice), ...editsOfExceptions(plans, declaredState, appliedState)];
  const awaited = edits.map(({ before, after }) => {
    const policy = policyByHash(declaredState.policies, after.hash);
    const variables = needsOf(policy).names.filter(
      (name) => valueIn(before?.values, name) !== valueIn(after.values, name),
    );
    const changed = cached(byEdit, String([before?.hash, after.hash, ...variables]), () =>
      changedBetween(appliedState.policies.get(before?.hash ?? "") ?? EMPTY_POLICY, policy, variables),
    );
    return { ref: after, changed };
  });
  return [...written, ...awaited].map(({ ref, changed }) => ({
    ref,
    changed,
    policy: policyByHash(declaredState.policies, ref.hash),
  }));
}

function changedIn(fields: readonly FieldChange[]): ChangedApps {
  const isChecked = ({ path, op }: FieldChange): boolean =>
    path[0] === "apps" && (path.length === 2 ? op === "add" : CHECKED_SETTINGS.some((name) => name === path[2]));
  return {
    packages: new Set(fields.filter(isChecked).flatMap(({ path }) => path[1] ?? [])),
    mayTakeChrome: fields.some(({ path }) => path[0] === "availability" || path[1] === CHROME),
  };
}

function changedBetween(before: Policy, after: Policy, variables: readonly string[]): ChangedApps {
  const oldApps = new Map(before.apps.map((app) => [app.package, app]));
  const edited = after.apps.filter((app) =>
    CHECKED_SETTINGS.some((name) => !isSameData(oldApps.get(app.package)?.[name], app[name])),
  );
  const refilled = needsOf(after).uses.filter(({ variable }) => variables.includes(variable.var));
  return {
    packages: new Set([...edited.map((app) => app.package), ...refilled.map(({ app }) => app)]),
    mayTakeChrome: mayHaveChrome(before),
  };
}

interface Edit {
  readonly before?: ProductSetRef;
  readonly after: ProductSetRef;
}

/** An edit that reaches no device yet is checked now, while its author is looking. */
function editsReachingNoDevice({ sides, deviceSteps = [], notedDevices = [] }: AccountPlan): Edit[] {
  const reached = [...deviceSteps.map((step) => step.target), ...notedDevices];
  const last = sides.applied?.declaration;
  return declarationsOf(sides.declared).flatMap(({ androidId, productSet: after }) => {
    if (!after) return [];
    const row = androidId
      ? findDevice(reached, androidId)
      : reached.find(({ policyHash }) => policyHash === after.hash);
    if (row?.policyHash === after.hash) return [];
    return { before: declaredRefOf(last, androidId) ?? last?.productSet, after };
  });
}

/** What an assignment adds for a device that it names by id, and that may yet enrol under any open account. */
function editsOfExceptions(
  plans: readonly AccountPlan[],
  { exceptions }: DeclaredState,
  { devices }: AppliedState,
): Edit[] {
  const bases = new Map<string, Edit>();
  for (const { sides } of plans) {
    const [ref, last] = [sides.declared?.productSet, sides.applied?.declaration?.productSet];
    if (ref?.exceptions && ref.exceptions !== last?.exceptions) bases.set(ref.exceptions, { before: last, after: ref });
  }
  const given = once(() => new Set([...devices.values()].flat().map(({ policyHash }) => policyHash)));
  return [...bases].flatMap(([key, { before, after }]) =>
    (exceptions.get(key) ?? [])
      .filter(({ productSet }) => !given().has(productSet.hash))
      .map(({ productSet }) => ({ before, after: { ...productSet, values: after.values } })),
  );
}
