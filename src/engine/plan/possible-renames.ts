import { holdersOf } from "../../identity/holders.js";
import { isActive } from "../../identity/lifecycle.js";
import { couldBe, isToBeReplaced } from "../../identity/same-holder.js";
import { deviceKey } from "../../model/android-id.js";
import type { AccountRow, AppliedState } from "../../model/applied.js";
import type { DeclaredAccount, DeclaredState } from "../../model/declared.js";
import type { Notice } from "../../model/report.js";
import { groupBy } from "../../util/collections.js";
import { quote } from "../../util/text.js";
import type { AccountPlan } from "../account-plan.js";

/**
 * A name that is edited without `renamedFrom` plans as a deletion and a creation, and the device has to enrol again.
 * This only warns: the device may as well have passed to another person.
 */
export function warnOfPossibleRenames(
  plans: readonly AccountPlan[],
  { enterprise }: DeclaredState,
  appliedState: AppliedState,
): Notice[] {
  const rowsByDevice = groupBy(plans.flatMap(devicesOfDeleted), ({ androidId }) => deviceKey(androidId));
  if (rowsByDevice.size === 0) return [];
  const holders = holdersOf(appliedState);
  // Otherwise `renamedFrom` would not keep the account either.
  const isRenamable = (row: AccountRow, declared: DeclaredAccount): boolean => {
    const holder = holders.withId(row.lineage);
    if (!holder || !couldBe(enterprise, holder, declared)) return false;
    return !isToBeReplaced({ declared, applied: row, holder });
  };
  const lines = plans.flatMap(({ sides: { declared, applied, holder }, accountStep }) => {
    if (!declared || applied || holder || accountStep?.op !== "insert") return [];
    const match = (declared.devices ?? [])
      .flatMap(({ androidId }) => rowsByDevice.get(deviceKey(androidId)) ?? [])
      .find(({ row }) => isRenamable(row, declared));
    if (!match) return [];
    return `  under ${quote(declared.name)} (device ${match.androidId}), add renamedFrom: ${quote(match.row.name)}`;
  });
  if (lines.length === 0) return [];
  const advice =
    "This plan deletes an account and creates another for the same device, which then has to enrol again. That is " +
    "right if the device has passed to someone else. If only the name has changed, keep the account:";
  return [{ code: "possible-rename", message: [advice, ...lines].join("\n") }];
}

/** Those that have enrolled, and those that were declared and are still awaited. */
function devicesOfDeleted({ sides, removal }: AccountPlan): { androidId: string; row: AccountRow }[] {
  const row = sides.applied;
  if (removal?.op !== "delete" || sides.declared || !row || !isActive(row)) return [];
  const declared = (row.declaration?.devices ?? []).map(({ androidId }) => androidId);
  return [...(removal.change.devices ?? []), ...declared].map((androidId) => ({ androidId, row }));
}
