import type { AccountPlan } from "../account-plan.js";
import { judgeProducts, productsToCheck } from "../plan/products.js";
import { readProducts } from "../refresh/products.js";
import type { CheckInput, Notices } from "./input.js";

export async function checkProducts(input: CheckInput, plans: readonly AccountPlan[]): Promise<Notices> {
  const toCheck = productsToCheck(plans, input.declaredState, input.appliedState);
  if (toCheck.length === 0) return { blockers: [], warnings: [] };
  if (input.refresh === "none") {
    const message = "With --refresh none, new apps are not looked up in Play.";
    return { blockers: [], warnings: [{ code: "products-unchecked", message }] };
  }
  return judgeProducts(await readProducts(await input.google(), toCheck, input.isSandbox));
}
