import type { Notice } from "../../model/report.js";
import type { AccountSides } from "../../model/sides.js";
import type { AccountPlan } from "../account-plan.js";
import { judgeProducts, warnOfWebApps } from "../plan/product-notices.js";
import { appliedPolicies, changedPolicies } from "../plan/product-scope.js";
import { givenOut, questionsOn } from "../plan/products.js";
import { readProducts } from "../refresh/products.js";
import type { CheckInput, Notices } from "./input.js";

export async function checkProducts(input: CheckInput, plans: readonly AccountPlan[]): Promise<Notices> {
  const { declaredState, appliedState, isStandIn } = input;
  const changed = changedPolicies(plans, declaredState, appliedState);
  const { products, webApps } = questionsOn(changed, declaredState, givenOut(plans, appliedState));
  const ofWebApps = warnOfWebApps(webApps);
  if (products.length === 0) return { blockers: [], warnings: ofWebApps };
  if (input.refresh === "none") {
    const message = "With --refresh none, new and changed apps are not looked up in Play.";
    return { blockers: [], warnings: [{ code: "products-unchecked", message }, ...ofWebApps] };
  }
  const answers = await readProducts(await input.google(), products, { isStandIn });
  const { blockers, warnings } = judgeProducts(answers);
  return { blockers, warnings: [...warnings, ...ofWebApps] };
}

/** For a drift check, which no failed look-up fails. An outage ends all of a run's calls, so this must come last. */
export async function checkAppliedProducts(
  input: Pick<CheckInput, "declaredState" | "appliedState" | "google" | "isStandIn">,
  accounts: readonly AccountSides[],
): Promise<Notice[]> {
  const { declaredState, appliedState, isStandIn } = input;
  const { products, webApps } = questionsOn(appliedPolicies(accounts, appliedState), declaredState, () => true);
  const answers = await readProducts(await input.google(), products, { isStandIn, isLastRead: true });
  return [...judgeProducts(answers).warnings, ...warnOfWebApps(webApps)];
}
