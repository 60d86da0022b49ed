// Compares one device's declared, applied and live policies.

import type { DeviceRow } from "../../model/applied.js";
import type { ProductSetRef } from "../../model/declared.js";
import type { LiveDevice } from "../../model/live.js";
import type { Policy, Values } from "../../model/policy.js";
import type { FieldChange } from "../../model/report.js";
import { liveSide, NEVER_SET, type PolicySide } from "../../policy/diff.js";
import { policyByHash } from "../../policy/hash.js";
import { isSameData } from "../../util/collections.js";
import type { PlanContext } from "./context.js";

/** The policy that a device is to have. A lock-out is no product set, and so has no `ref`. */
export interface Wanted {
  readonly policy: Policy;
  readonly hash: string;
  readonly ref?: ProductSetRef;
  readonly values?: Values;
}

export interface PolicyComparison {
  readonly declared?: PolicySide;
  readonly applied?: PolicySide;
  /** What has to be written. */
  readonly fields: readonly FieldChange[];
  readonly hasDrifted: boolean;
}

export const UNMANAGED: PolicyComparison = { fields: [], hasDrifted: false };

export function comparePolicy(
  { differ, secrets, appliedState }: PlanContext,
  { policy, hash, values }: Wanted,
  { applied: row, live: device }: { readonly applied?: DeviceRow; readonly live: LiveDevice },
): PolicyComparison {
  const applied = row?.policyHash
    ? { policy: policyByHash(appliedState.policies, row.policyHash), digests: row.digests, values: row.policyValues }
    : undefined;
  const isSamePolicy = row?.policyHash === hash;
  const digests = secrets.digestsFor(policy);
  // A drift check has no secrets to read, and goes by what they were.
  const declared = { policy, digests: digests.length === 0 && isSamePolicy ? row.digests : digests, values };
  const isAsApplied =
    isSamePolicy && isSameData(row.digests, declared.digests) && isSameData(row.policyValues, values ?? null);
  const live = device.policy && liveSide(device.policy.policy);
  if (!live && isAsApplied) return { declared, applied, fields: [], hasDrifted: false };

  const fields = differ.diff(live ?? applied ?? NEVER_SET, declared, applied);
  if (!live || !applied) return { declared, applied, fields, hasDrifted: false };
  const drift = isAsApplied ? fields : differ.diff(live, applied, applied);
  return { declared, applied, fields, hasDrifted: drift.length > 0 };
}
