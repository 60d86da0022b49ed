import { execute, lockLostError } from "../engine/apply/execute.js";
import { review } from "../engine/plan/review.js";
import type { PlanFile } from "../engine/plan-file.js";
import { type Prepared, type PrepareInput, prepare } from "../engine/prepare.js";
import type { GoogleWriter } from "../google/ports.js";
import { withStoredNames } from "../identity/former-names.js";
import { saltDigestOf } from "../identity/salt.js";
import type { Report } from "../model/report.js";
import { hashPolicy } from "../policy/hash.js";
import { lockOutPolicy } from "../policy/layers.js";
import { newDigestKey, Secrets } from "../policy/secrets.js";
import type { Store } from "../store/store.js";
import { once } from "../util/collections.js";
import { EmmctlError, interrupted } from "../util/errors.js";
import { type CompareOptions, commonInput, type Declarations } from "./plan.js";
import { gitCommitOf } from "./session/actor.js";
import type { Session } from "./session/session.js";

export interface ApplyOptions extends CompareOptions {
  /** Is shown the plan before the first write, unless it is blocked or empty. False cancels. Default: go ahead. */
  readonly confirm?: (plan: Report) => boolean | Promise<boolean>;
}

/** Play has no ETag, so after an answer that took longer than this, what the plan touches is read again. */
const PROMPT_ANSWER_MS = 1000;

interface Locked {
  readonly store: Store;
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
  const savedPlans = saved && (await import("./saved-plan.js"));
  if (saved) savedPlans?.requireSameWorld(saved, session.settings);
  session.requireCredentials();
  const common = await commonInput(session, declarations, saved ? optionsFor(saved, options) : options);

  return session.withLock(options, async (store, lockLost) => {
    const stop = new AbortController();
    const interrupt = (): void => stop.abort(interrupted());
    lockLost.addEventListener("abort", () => stop.abort(lockLostError()));
    options.signal?.addEventListener("abort", interrupt);
    if (options.signal?.aborted) interrupt();
    try {
      const directoryScope = common.declaredState.directory?.mode === "manage" ? "write" : "read";
      const google = once(() => session.google({ onEvent: options.onEvent, signal: stop.signal, directoryScope }));
      const appliedState = await store.load();
      if (saved) await savedPlans?.requireSameStore(saved, store, appliedState);
      const reviewed = saved && { ...saved.basis, changes: saved.plan.changes };
      const input = {
        ...common,
        declaredState: withStoredNames(common.declaredState, appliedState.accounts),
        appliedState,
        google,
        reviewed,
      };
      const planned = await prepare(input);
      // A saved plan reads only part of the enterprise again, so its own account of the rest is the fuller one.
      const report = saved
        ? { ...saved.plan, changes: planned.report.changes, blockers: planned.report.blockers }
        : planned.report;
      if (report.blockers.length > 0) return report;

      const approved = await approve(store, input, { ...planned, report }, options);
      stop.signal.throwIfAborted();
      return { ...report, ...(await carryOut(session, input, approved, saved, { store, stop, lockLost, google })) };
    } catch (error) {
      throw stop.signal.aborted ? stop.signal.reason : error;
    } finally {
      options.signal?.removeEventListener("abort", interrupt);
    }
  });
}

function optionsFor({ basis }: PlanFile, options: ApplyOptions): CompareOptions {
  if (options.refresh !== undefined || options.targets?.length) {
    throw new EmmctlError("usage", "A saved plan is applied whole. Give --target and --refresh to `plan` instead.");
  }
  const allowRemovals = Math.max(basis.allowRemovals, options.allowRemovals ?? 0);
  return { ...options, allowRemovals, targets: basis.targets, refresh: basis.checksProducts ? "all" : "none" };
}

async function approve(
  store: Store,
  input: PrepareInput,
  planned: Prepared,
  { confirm }: ApplyOptions,
): Promise<Prepared> {
  if (!confirm || planned.report.changes.length === 0) return planned;
  const askedAt = performance.now();
  if (!(await confirm(planned.report))) throw new EmmctlError("declined", "Cancelled. Nothing was changed.");
  if (performance.now() - askedAt < PROMPT_ANSWER_MS || input.reviewed) return planned;
  const reviewed = {
    ...review(planned.plans, planned.fingerprinting),
    isKeyed: planned.fingerprinting.secrets !== undefined,
  };
  const again = await prepare({ ...input, appliedState: await store.load(), reviewed });
  if (again.report.blockers[0])
    throw new EmmctlError("stale-plan", `The plan is now blocked. ${again.report.blockers[0].message}`);
  return again;
}

async function carryOut(
  session: Session,
  { declaredState, env, passwords, onEvent }: PrepareInput,
  { plans }: Prepared,
  saved: PlanFile | undefined,
  { store, stop, lockLost, google }: Locked,
): Promise<Pick<Report, "changes" | "stopped">> {
  const lockOut = lockOutPolicy(declaredState.enterprise.ignoreApps);
  const policies = new Map([...declaredState.policies, [hashPolicy(lockOut), lockOut]]);
  const saltDigest = saltDigestOf(declaredState.enterprise);
  const gitCommit = saved?.basis.gitCommit ?? gitCommitOf(session.settings.folder ?? ".", env);
  const run = { ...session.newRun("apply"), gitCommit, planId: saved?.checksum ?? null };
  const { digestKey } = await store.register(saltDigest, newDigestKey());
  await store.commit({ run, policies, settings: { guards: declaredState.guards, saltDigest } });
  const secrets = new Secrets(digestKey, env, passwords);
  return execute({ plans, google: await google(), store, secrets, policies, run, stop, lockLost, onEvent });
}
