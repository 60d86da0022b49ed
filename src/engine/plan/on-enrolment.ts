// An edit for a device that has not enrolled is no change, since there is nothing to write yet. The apply records it, and
// the device gets it on the day it enrols, perhaps from a job that nobody watches. So the plan that records it shows it.

import { findDevice } from "../../model/android-id.js";
import type { ProductSetRef } from "../../model/declared.js";
import { setNamesOf } from "../../model/layers.js";
import type { Values } from "../../model/policy.js";
import type { FieldChange, OnEnrolment } from "../../model/report.js";
import { declarationsOf, declaredRefOf, deliveryOf, policyHashesOf } from "../../policy/assignment.js";
import { NEVER_SET, type PolicySide } from "../../policy/diff.js";
import { pickValues, valueIn } from "../../policy/variables.js";
import { cached, groupBy, isSameData, once } from "../../util/collections.js";
import type { AccountPlan } from "../account-plan.js";
import type { PlanContext } from "./context.js";

/** A declared device that Play does not list, or an open account with no device. */
interface Awaited {
  readonly device: OnEnrolment["devices"][number];
  readonly declared: ProductSetRef;
  /** What the last apply recorded for it. */
  readonly applied?: ProductSetRef;
  /** The plan creates its account, and names its one product set there. */
  readonly isNamedAlready: boolean;
}

const NO_FIELDS: readonly FieldChange[] = [];

export function previewEnrolments(context: PlanContext, plans: readonly AccountPlan[]): OnEnrolment[] {
  const preview = new Preview(context, plans);
  const items = plans.flatMap((plan) => awaitedIn(context, plan)).flatMap((awaited) => preview.of(awaited) ?? []);
  return [...groupBy(items, ({ fields }) => fields)].flatMap(([fields, alike]) =>
    [...groupBy(alike, ({ sets }) => sets)].map(([sets, own]) => ({
      productSets: sets.split("\n"),
      devices: own.map(({ device }) => device),
      fields,
    })),
  );
}

function awaitedIn(context: PlanContext, { sides, target, accountStep }: AccountPlan): Awaited[] {
  const { declared: account, applied: row, live } = sides;
  if (!account || !target) return [];
  const isSameAccount = row?.key === target.key && accountStep?.op !== "insert";
  const enrolled: readonly { readonly androidId: string }[] = live?.devices ?? context.devicesOf(row);
  const isEnrolled = (androidId: string | undefined): boolean =>
    (isSameAccount || account.type === "google") &&
    (androidId === undefined ? enrolled.length > 0 : findDevice(enrolled, androidId) !== undefined);
  return declarationsOf(account).flatMap(({ name, androidId, productSet: declared }) => {
    if (!declared || isEnrolled(androidId)) return [];
    const applied = declaredRefOf(row?.declaration, androidId);
    if (isSameData(applied, declared)) return [];
    const isNamedAlready =
      accountStep?.op === "insert" && !declared.layers && declared.name === account.productSet?.name;
    return {
      device: { account: account.name, androidId, device: androidId && name },
      declared,
      applied,
      isNamedAlready,
    };
  });
}

class Preview {
  /** By hash. They read the same whatever the values. */
  readonly #wholePolicies = new Map<string, readonly FieldChange[]>();
  readonly #shownAsChanges: () => Set<readonly FieldChange[]>;
  readonly #appliedHashes: () => Set<string>;

  constructor(
    private readonly context: PlanContext,
    plans: readonly AccountPlan[],
  ) {
    this.#shownAsChanges = once(
      () => new Set(plans.flatMap(({ deviceSteps = [] }) => deviceSteps.map(({ change }) => change.fields))),
    );
    this.#appliedHashes = once(
      () => new Set(context.appliedState.accounts.flatMap((row) => policyHashesOf(row.declaration))),
    );
  }

  /** Undefined where the rest of the plan has said it all. */
  of(awaited: Awaited): { device: Awaited["device"]; sets: string; fields: readonly FieldChange[] } | undefined {
    const { declared, applied, isNamedAlready } = awaited;
    const differences = this.#differences(awaited);
    const fields = differences.length === 0 || this.#shownAsChanges().has(differences) ? NO_FIELDS : differences;
    const values = newValues(declared.values, applied?.values);
    // A value that only replaces the same literal is no edit to the device.
    if (applied && differences.length === 0) return undefined;
    if (fields.length === 0 && !values && (applied || isNamedAlready)) return undefined;
    return { device: { ...awaited.device, values }, sets: setNamesOf(declared).join("\n"), fields };
  }

  #differences({ device, declared, applied }: Awaited): readonly FieldChange[] {
    const { differ, secrets, declaredState, appliedState } = this.context;
    // The id of an open account's device is not known yet. Any will do, since it is the same on both sides.
    const who = { account: device.account, androidId: device.androidId ?? "0" };
    const sideOf = (policies: typeof declaredState.policies, ref: ProductSetRef): PolicySide => {
      const { policy, values } = deliveryOf({ policies, exceptions: new Map() }, ref, who);
      return { policy, values, digests: secrets.digestsFor(policy) };
    };
    if (applied && appliedState.policies.has(applied.hash)) {
      const before = sideOf(appliedState.policies, applied);
      return differ.diff(before, sideOf(declaredState.policies, declared), before);
    }
    if (this.#appliedHashes().has(declared.hash)) return NO_FIELDS;
    return cached(this.#wholePolicies, declared.hash, () =>
      differ.diff(NEVER_SET, sideOf(declaredState.policies, declared)),
    );
  }
}

function newValues(declared: Values | undefined, applied: Values | undefined): Values | undefined {
  if (!applied) return declared;
  return pickValues(Object.keys(declared ?? {}), (name) =>
    valueIn(applied, name) ? undefined : valueIn(declared, name),
  );
}
