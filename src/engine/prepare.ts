import type { GoogleReader } from "../google/ports.js";
import { pairAccounts } from "../identity/pairing.js";
import type { AppliedState } from "../model/applied.js";
import type { DeclaredState, PasswordHash } from "../model/declared.js";
import type { RunOptions } from "../model/events.js";
import type { Notice, Report } from "../model/report.js";
import { type AccountSides, nameOf } from "../model/sides.js";
import { policiesUsedBy } from "../policy/assignment.js";
import { newDigestKey, Secrets } from "../policy/secrets.js";
import { forEachConcurrently } from "../util/concurrency.js";
import type { Environment } from "../util/environment.js";
import { EmmctlError } from "../util/errors.js";
import { type AccountPlan, changesOf } from "./account-plan.js";
import { type Comparison, compare } from "./plan/compare.js";
import { checkGuards, warnOfLoosening } from "./plan/guards.js";
import { warnOfLostControl } from "./plan/lost-control.js";
import { explainPlayJsonRepair } from "./plan/play-json-repair.js";
import { judgeProducts, type Product } from "./plan/products.js";
import { type Fingerprinting, keepReviewed, type Reviewed } from "./plan/review.js";
import { differsFromApplied, selectTargets } from "./plan/scope.js";
import { confirmAccess, refresh } from "./refresh/refresh.js";

export type RefreshMode = "all" | "changed" | "none";

export interface PrepareInput extends RunOptions {
  readonly declaredState: DeclaredState;
  readonly appliedState: AppliedState;
  /** Called only if something has to be read. */
  readonly google: () => Promise<GoogleReader>;
  readonly env: Environment;
  readonly passwords?: ReadonlyMap<string, PasswordHash>;
  readonly refresh: RefreshMode;
  readonly targets: readonly string[];
  readonly allowRemovals: number;
  readonly reveal?: boolean;
  readonly isSandbox: boolean;
  readonly manifestWarnings: readonly Notice[];
  /** A plan that was seen earlier: read only what it touches, and keep only its changes. */
  readonly reviewed?: Reviewed & { readonly isKeyed: boolean };
}

export interface Prepared {
  readonly report: Report;
  readonly work: readonly AccountPlan[];
  readonly fingerprinting: Fingerprinting;
}

/** Reads, compares and judges. `plan` and `apply` both go through here, so they refuse the same things. */
export async function prepare(input: PrepareInput): Promise<Prepared> {
  const { declaredState, appliedState, reviewed } = input;
  const secrets = new Secrets(appliedState.enterprise?.digestKey ?? newDigestKey(), input.env, input.passwords);
  const all = pairAccounts(declaredState, appliedState);
  const targeted = selectTargets(all, input.targets);
  secrets.requireAll(
    policiesUsedBy(
      targeted.map((sides) => sides.declared),
      declaredState,
    ),
  );

  const shouldRead = chooseReads(input, secrets);
  const accountSides = shouldRead
    ? await refresh(await input.google(), targeted, appliedState, {
        ...input,
        directory: declaredState.directory,
        shouldRead,
      })
    : targeted;
  const comparison = compare({
    declaredState,
    appliedState,
    accountSides,
    untargeted: others(all, targeted),
    secrets,
    reveal: input.reveal,
  });
  if (comparison.errors[0])
    throw new EmmctlError(comparison.errors[0].code, comparison.errors.map((error) => error.message).join("\n"));

  const isKeyed = reviewed?.isKeyed ?? appliedState.enterprise !== undefined;
  const fingerprinting = { secrets: isKeyed ? secrets : undefined, ignoreApps: declaredState.enterprise.ignoreApps };
  const { work, moved } = reviewed
    ? keepReviewed(reviewed, comparison.work, fingerprinting)
    : { work: comparison.work, moved: [] };
  if (moved.length > 0) throw staleError(moved);

  const access = shouldRead && input.google().then((google) => confirmAccess(google, accountSides));
  const [products] = await Promise.all([checkProducts(input, comparison), access]);
  const guards = checkGuards({
    guards: declaredState.guards,
    allowRemovals: input.allowRemovals,
    appliedState,
    work,
    gone: comparison.gone,
  });
  const changes = work.flatMap(changesOf);
  const report: Report = {
    format: 1,
    enterprise: declaredState.enterprise.id,
    changes,
    waiting: comparison.waiting,
    blockers: [...comparison.blockers, ...guards, ...products.blockers],
    warnings: [
      ...warnOfNewStore(input),
      ...warnOfLoosening(appliedState.enterprise?.guards, declaredState.guards),
      ...warnOfLostControl(work, declaredState, appliedState),
      ...explainPlayJsonRepair(changes),
      ...input.manifestWarnings,
      ...comparison.warnings,
      ...products.warnings,
    ],
  };
  return { report, work, fingerprinting };
}

export function others(all: readonly AccountSides[], targeted: readonly AccountSides[]): AccountSides[] {
  if (all === targeted) return [];
  const chosen = new Set(targeted);
  return all.filter((sides) => !chosen.has(sides));
}

function chooseReads(
  { reviewed, refresh: mode, declaredState, appliedState }: PrepareInput,
  secrets: Secrets,
): ((sides: AccountSides) => boolean) | undefined {
  if (reviewed) {
    const names = new Set(reviewed.accounts);
    return (sides) => names.has(nameOf(sides));
  }
  if (mode === "none") return undefined;
  return mode === "all" ? () => true : differsFromApplied(declaredState, appliedState, secrets);
}

const MOST_MOVES_SHOWN = 20;

export function staleError(moved: readonly string[]): EmmctlError {
  const rest = moved.length > MOST_MOVES_SHOWN ? [`and ${moved.length - MOST_MOVES_SHOWN} more`] : [];
  const list = [...moved.slice(0, MOST_MOVES_SHOWN), ...rest].map((line) => `  ${line}\n`).join("");
  return new EmmctlError(
    "stale-plan",
    `The plan is stale:\n${list}Nothing was changed. Make a new plan, and review it.`,
  );
}

function warnOfNewStore({ declaredState, appliedState, isSandbox }: PrepareInput): Notice[] {
  if (appliedState.enterprise) return [];
  const meaning = isSandbox
    ? "It is the sandbox's own, so everything is new to it."
    : "Unless this is the first apply, it is the wrong store: check EMMCTL_DATABASE_URL.";
  return [{ code: "new-store", message: `This store has never seen ${declaredState.enterprise.id}. ${meaning}` }];
}

async function checkProducts(
  input: PrepareInput,
  comparison: Comparison,
): Promise<{ blockers: Notice[]; warnings: Notice[] }> {
  const wanted = comparison.products.list();
  if (wanted.length === 0) return { blockers: [], warnings: [] };
  if (input.refresh === "none") {
    return {
      blockers: [],
      warnings: [{ code: "products-unchecked", message: "With --refresh none, new apps are not looked up in Play." }],
    };
  }
  const { play, width } = await input.google();
  const products: Product[] = [];
  await forEachConcurrently([...wanted.entries()], width, async ([index, [packageName, configs]]) => {
    const [exists, schema] = await Promise.all([
      play.hasProduct(packageName),
      configs.length > 0 ? play.getRestrictions(packageName) : null,
    ]);
    // The sandbox knows no app's schema, so its empty ones say nothing.
    products[index] = {
      packageName,
      configs,
      exists,
      restrictions: schema?.length || !input.isSandbox ? (schema ?? undefined) : undefined,
    };
  });
  return judgeProducts(products);
}
