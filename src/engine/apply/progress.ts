import type { RunOptions } from "../../model/events.js";
import type { Change } from "../../model/report.js";
import { type AccountPlan, changesOf } from "../account-plan.js";

/** Returns the function to call as each change ends. */
export function changeCounter({ onEvent }: RunOptions, plans: readonly AccountPlan[]): (change: Change) => void {
  const total = plans.flatMap(changesOf).length;
  const inStore = new Set(plans.flatMap(storeOnlyChangesOf));
  let done = 0;
  const report = (): void => onEvent?.({ type: "progress", phase: "apply", done, total, leftInStore: inStore.size });
  if (total > 0) report();
  return (change) => {
    done += 1;
    inStore.delete(change);
    report();
  };
}

function storeOnlyChangesOf(plan: AccountPlan): Change[] {
  const { accountStep, deviceSteps = [], removal } = plan;
  const atGoogle = [
    accountStep?.op === "record" ? undefined : accountStep,
    ...deviceSteps.filter(({ writePolicy, uninstall, setState }) => writePolicy || uninstall.length > 0 || setState),
    removal?.op === "release" || removal?.op === "keepSuspended" ? undefined : removal,
  ];
  return changesOf(plan).filter((change) => !atGoogle.some((step) => step?.change === change));
}
