import { execute } from "../engine/apply/execute.js";
import { review } from "../engine/plan/review.js";
import type { PlanFile } from "../engine/plan-file.js";
import { type Prepared, type PrepareInput, prepare } from "../engine/prepare.js";
import type { GoogleWriter } from "../google/ports.js";
import { withAppliedNames } from "../identity/former-names.js";
import { saltDigestOf } from "../identity/salt.js";
import type { Notice, Report } from "../model/report.js";
import { lockOutOf } from "../policy/layers.js";
import { valuesEverSent } from "../policy/secret-finder.js";
import { newDigestKey, Secrets } from "../policy/secrets.js";
import type { Store } from "../store/store.js";
import { once } from "../util/collections.js";
import { declined, EmmctlError, interrupted } from "../util/errors.js";
import type { CommonInput } from "./plan.js";
import { type CompareOptions, commonInput, type Declarations } from "./plan.js";
import { allSecretKeys } from "./session/applied.js";
import { commitOf } from "./session/git.js";
import type { Session } from "./session/session.js";

export interface ApplyOptions extends CompareOptions {
  /** Is shown the plan before the first write, unless it is blocked or empty. However long it takes, nothing is read again. */
  readonly onPlan?: (plan: Report) => void | Promise<void>;
  /** Is asked after `onPlan`. False cancels. After a slow answer, what the plan touches is read again. Default: go ahead. */
  readonly confirm?: (plan: Report) => boolean | Promise<boolean>;
}

/** Play cannot refuse a write that is out of date. So if confirming takes longer than this, we read again first. */
const PROMPT_ANSWER_MS = 1000;

/** What an apply has while it holds the enterprise's lock. */
interface Locked {
  readonly session: Session;
  readonly store: Store;
  /** Aborted by an interruption, by the loss of the lock, or by a failure that ends the run. */
  readonly stop: AbortController;
  readonly lockLost: AbortSignal;
  readonly google: () => Promise<GoogleWriter>;
}

export async function apply(
  session: Session,
  declarations: Declarations,
  saved: PlanFile | undefined,
  options: ApplyOptions,
): Promise<Report> {
  if (saved) (await import("./saved-plan.js")).requireSameWorld(saved, session.settings);
  session.requireCredentials();
  const common = await commonInput(session, declarations, saved ? optionsFor(saved, options) : options);
  const directoryScope = common.declaredState.directory?.mode === "manage" ? "write" : "read";

  return session.withLock(options, async (store, lock) => {
    const lockLost = lock.lost;
    const stop = new AbortController();
    const interrupt = (): void => stop.abort(interrupted());
    lockLost.addEventListener("abort", () => stop.abort(lockLost.reason));
    options.signal?.addEventListener("abort", interrupt);
    if (options.signal?.aborted) interrupt();
    const google = once(() =>
      session.google({ onEvent: options.onEvent, signal: stop.signal, beforeCall: lock.check, directoryScope }),
    );
    try {
      return await planAndApply({ session, store, stop, lockLost, google }, common, saved, options);
    } catch (error) {
      throw stop.signal.aborted ? stop.signal.reason : error;
    } finally {
      options.signal?.removeEventListener("abort", interrupt);
    }
  });
}

async function planAndApply(
  locked: Locked,
  common: CommonInput,
  saved: PlanFile | undefined,
  options: ApplyOptions,
): Promise<Report> {
  const { store, stop, google } = locked;
  const appliedState = await store.load();
  if (saved) await (await import("./saved-plan.js")).requireSameStore(saved, store, appliedState);
  const input = {
    ...common,
    declaredState: withAppliedNames(common.declaredState, appliedState.accounts),
    appliedState,
    google,
    secretKeys: once(() => allSecretKeys(store, common.declaredState.policies.values())),
    readsBeforeWriting: true,
    reviewed: saved && { ...saved.basis, changes: saved.plan.changes },
  };
  const planned = await prepare(input);
  const report = saved ? withWhatIsJudgedAnew(saved.plan, planned.report) : planned.report;
  if (report.blockers.length > 0) return report;

  const approved = await approve(locked, input, { ...planned, report }, options);
  stop.signal.throwIfAborted();
  return { ...report, ...(await carryOut(locked, input, approved, saved)) };
}

/** Only the accounts that a saved plan touches were read again, so its own warnings and waiting list are fuller. */
function withWhatIsJudgedAnew(
  { gates: _gates, ...saved }: Report,
  { changes, blockers, warnings, gates }: Report,
): Report {
  const isOfThisRun = ({ code }: Notice): boolean => code === "gate-skipped" || code === "gate-unjudged";
  const merged = [...warnings.filter(isOfThisRun), ...saved.warnings.filter((warning) => !isOfThisRun(warning))];
  return { ...saved, changes, blockers, warnings: merged, ...(gates && { gates }) };
}

function optionsFor({ basis }: PlanFile, options: ApplyOptions): CompareOptions {
  if (options.refresh !== undefined || options.targets?.length) {
    throw new EmmctlError("usage", "A saved plan is applied whole. Give --target and --refresh to `plan` instead.");
  }
  const allowRemovals = Math.max(basis.allowRemovals, options.allowRemovals ?? 0);
  const skipGates = [...(basis.skipGates ?? []), ...(options.skipGates ?? [])];
  return {
    ...options,
    allowRemovals,
    skipGates,
    targets: basis.targets,
    refresh: basis.checksProducts ? "all" : "none",
  };
}

async function approve(
  { session, store }: Locked,
  input: PrepareInput,
  planned: Prepared,
  { onPlan, confirm }: ApplyOptions,
): Promise<Prepared> {
  if (planned.report.changes.length === 0) return planned;
  const shownAt = performance.now();
  await session.unlessClosed(onPlan?.(planned.report));
  if (!confirm) return planned;
  if (!(await session.unlessClosed(confirm(planned.report)))) throw declined();
  if (performance.now() - shownAt < PROMPT_ANSWER_MS || input.reviewed) return planned;
  const reviewed = {
    ...review(planned.plans, planned.fingerprinting),
    isKeyed: planned.fingerprinting.secrets !== undefined,
  };
  const again = await prepare({ ...input, appliedState: await store.load(), reviewed });
  const [blocker] = again.report.blockers;
  if (blocker) throw new EmmctlError("stale-plan", `The plan is now blocked. ${blocker.message}`);
  return again;
}

async function carryOut(
  { session, store, stop, lockLost, google }: Locked,
  { declaredState, env, passwords, targets, onEvent, files }: CommonInput,
  { plans, appliedState, skippedGates }: Prepared,
  saved: PlanFile | undefined,
): Promise<Pick<Report, "changes" | "stopped">> {
  const lockOut = lockOutOf(declaredState.enterprise);
  const policies = new Map([...declaredState.policies, [lockOut.hash, lockOut.policy]]);
  const saltDigest = saltDigestOf(declaredState.enterprise);
  const { gitCommit, uncommittedEdits = false } = saved?.basis.gitCommit
    ? saved.basis
    : commitOf(session.settings, files);
  const run = {
    ...session.newRun("apply"),
    gitCommit,
    uncommittedEdits,
    planId: saved?.checksum ?? null,
    skippedGates,
  };
  const { digestKey } = await store.register(saltDigest, newDigestKey());
  const asksDirectory = declaredState.directory !== undefined;
  const settings = { guards: declaredState.guards, saltDigest, asksDirectory };
  // Recorded before the first write, so that what this run leaves undone is not judged again. A targeted run leaves
  // devices out on purpose, so the next one is.
  const assignments = targets.length === 0 ? declaredState.assignments : undefined;
  const unstored = new Map([...policies].filter(([hash]) => !appliedState.policies.has(hash)));
  const secrets = new Secrets(digestKey, env, passwords);
  const values = secrets.valuesIn(declaredState.policies.values());
  // The digests that an earlier release left in the devices' rows are about to be overwritten.
  const secretValues = valuesEverSent({ ...appliedState, secretValues: values });
  await store.commit({ run, policies: unstored, secretValues, settings, assignments });
  return execute({
    plans,
    appliedState,
    google: await google(),
    store,
    secrets,
    policies,
    lockOut,
    run,
    stop,
    lockLost,
    onEvent,
  });
}
