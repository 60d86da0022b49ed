// Sorts the policies that are to be checked by app, so that Play is asked once an app, and each distinct entry of an app
// is judged once, however many devices have it.

import { isActive } from "../../identity/lifecycle.js";
import type { AppliedState } from "../../model/applied.js";
import type { DeclaredState } from "../../model/declared.js";
import { setNamesOf } from "../../model/layers.js";
import type { LiveProduct, Restriction } from "../../model/live.js";
import type { AppPolicy, Policy, Values } from "../../model/policy.js";
import { policyHashesOf } from "../../policy/assignment.js";
import { CHROME, webAppsWithoutChrome } from "../../policy/web-apps.js";
import { cached, groupBy, once } from "../../util/collections.js";
import { Sharing } from "../../util/sharing.js";
import { compareText } from "../../util/text.js";
import type { AccountPlan } from "../account-plan.js";
import type { ChangedApps, PolicyToCheck } from "./product-scope.js";

/** One way in which policies have an app. */
export interface AppUse {
  readonly app: AppPolicy;
  readonly productSets: readonly string[];
  /** Each device's variables. Few schemas have a say in them, so they are gathered only on demand. */
  readonly values: () => readonly (Values | undefined)[];
}

export interface ProductToCheck {
  readonly packageName: string;
  readonly uses: readonly AppUse[];
  /** It has been given out already, so it is no misspelling, and must not hold up the rest. */
  readonly isGivenOut: boolean;
}

/** What Play says of it. */
export interface Product extends ProductToCheck {
  /** Null when Play does not know it, and absent when it could not be looked up. */
  readonly live?: LiveProduct | null;
  /** Absent when there is nothing to compare with. */
  readonly restrictions?: readonly Restriction[];
  /** Why a look-up failed. */
  readonly failure?: string;
}

export interface WebAppWithoutChrome {
  readonly packageName: string;
  readonly productSets: readonly string[];
  readonly isChromeRemoved: boolean;
}

export interface CatalogueQuestions {
  readonly products: readonly ProductToCheck[];
  readonly webApps: readonly WebAppWithoutChrome[];
}

/** The devices that have one policy through the same product sets. */
interface Alike {
  readonly policy: Policy;
  readonly members: readonly PolicyToCheck[];
  /** Each once. Undefined stands for the whole policy. */
  readonly changes: readonly (ChangedApps | undefined)[];
  readonly setsStating: (...packages: string[]) => readonly string[];
}

type Manifest = Pick<DeclaredState, "policies" | "statedBy">;

export function questionsOn(
  toCheck: readonly PolicyToCheck[],
  manifest: Manifest,
  isGivenOut: (packageName: string) => boolean,
): CatalogueQuestions {
  const groups = groupAlike(toCheck, manifest);
  const products = [...groupBy(groups.flatMap(usesIn), ({ app }) => app.package)]
    .map(([packageName, uses]) => ({ packageName, uses: mergeSame(uses), isGivenOut: isGivenOut(packageName) }))
    .sort((a, b) => compareText(a.packageName, b.packageName));
  return { products, webApps: groups.flatMap(webAppsIn) };
}

function groupAlike(toCheck: readonly PolicyToCheck[], manifest: Manifest): Alike[] {
  const groups = groupBy(toCheck, ({ ref }) => [ref.hash, ...setNamesOf(ref)].join("\n"));
  return [...groups.values()].flatMap((members) => {
    const [first] = members;
    if (!first) return [];
    const sets = [...new Set(setNamesOf(first.ref))];
    // The store does not keep which set states what, and the manifest can tell only of a policy that it still has.
    const statedBy = manifest.policies.has(first.ref.hash) ? manifest.statedBy : undefined;
    const setsStating = (...packages: string[]): string[] => {
      const stating = sets.filter((set) => statedBy?.get(set)?.some(([, app = ""]) => packages.includes(app)));
      return stating.length > 0 ? stating : sets;
    };
    return { policy: first.policy, members, changes: [...new Set(members.map(({ changed }) => changed))], setsStating };
  });
}

function covers(changed: ChangedApps | undefined, packageName: string): boolean {
  return changed?.packages.has(packageName) ?? true;
}

function usesIn({ policy, members, changes, setsStating }: Alike): AppUse[] {
  return policy.apps
    .filter((app) => changes.some((changed) => covers(changed, app.package)))
    .map((app) => ({
      app,
      productSets: setsStating(app.package),
      values: () => members.filter(({ changed }) => covers(changed, app.package)).map(({ ref }) => ref.values),
    }));
}

function mergeSame(uses: readonly AppUse[]): AppUse[] {
  const sharing = new Sharing();
  const shared = new Map<AppPolicy, AppPolicy>();
  return [...groupBy(uses, ({ app }) => cached(shared, app, () => sharing.share(app))).values()].flatMap((same) =>
    same.slice(0, 1).map(({ app }) => ({
      app,
      productSets: [...new Set(same.flatMap(({ productSets }) => productSets))],
      values: once(() => same.flatMap(({ values }) => values())),
    })),
  );
}

function webAppsIn({ policy, changes, setsStating }: Alike): WebAppWithoutChrome[] {
  return webAppsWithoutChrome(policy)
    .filter((name) => changes.some((changed) => covers(changed, name) || changed?.mayTakeChrome))
    .map((packageName) => ({
      packageName,
      productSets: setsStating(packageName, CHROME),
      isChromeRemoved: policy.removed.includes(CHROME),
    }));
}

/** Whether an earlier apply gave the app out, or a device has it at Google, as one that was just imported may. */
export function givenOut(plans: readonly AccountPlan[], appliedState: AppliedState): (packageName: string) => boolean {
  const applied = once(() => packagesIn(policiesInUse(appliedState)));
  const live = once(() => {
    const devices = plans.flatMap(({ sides }) => sides.live?.devices ?? []);
    return packagesIn(devices.flatMap(({ policy }) => policy?.policy ?? []));
  });
  return (packageName) => applied().has(packageName) || live().has(packageName);
}

function policiesInUse({ accounts, devices, policies }: AppliedState): Policy[] {
  const hashes = new Set([
    ...accounts.filter(isActive).flatMap(({ declaration }) => policyHashesOf(declaration)),
    ...[...devices.values()].flat().map(({ policyHash }) => policyHash ?? ""),
  ]);
  return [...hashes].flatMap((hash) => policies.get(hash) ?? []);
}

function packagesIn(policies: readonly Policy[]): Set<string> {
  const packages = new Set<string>();
  for (const { apps } of new Set(policies)) for (const app of apps) packages.add(app.package);
  return packages;
}
