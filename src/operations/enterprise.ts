import type { EnterpriseInfo } from "../google/ports.js";
import type { LoadedManifest } from "../manifest/load.js";
import { warnOfFault } from "../manifest/problem.js";
import type { Check } from "../model/check.js";
import type { DeclaredState } from "../model/declared.js";
import type { RunOptions } from "../model/events.js";
import type { HistoryEntry, RunSummary } from "../model/history.js";
import type { AccountSelector, MappedAccount } from "../model/mapping.js";
import type { Report } from "../model/report.js";
import type { Status } from "../model/status.js";
import type { ApplyOptions } from "./apply.js";
import type { DriftOptions } from "./drift.js";
import type { EnrollRequest, EnrollResult } from "./enroll/request.js";
import type { EnrollmentToken, EnrollmentTokenOptions } from "./enrollment-token.js";
import type { HotFix } from "./hot-fix/hot-fix.js";
import type { ImportOptions, ImportResult } from "./import/import.js";
import { contentsOf, declarationsIn, type Manifest, manifestOf, type SavedPlan } from "./load.js";
import type { Declarations, PlanOptions } from "./plan.js";
import type { RevokeOptions, RevokeResult } from "./revoke/request.js";
import type { Basis } from "./session/last-applied.js";
import { Session } from "./session/session.js";
import { type OpenOptions, readSettings } from "./session/settings.js";
import type { PieceWriter, PruneOptions, PruneResult } from "./state.js";
import type { StatusOptions } from "./status/status.js";

/** One enterprise, with its store and its way to Google. Calls may overlap, and share one pace. */
export interface Enterprise {
  /** What `apply` would do. It writes nothing. A blocked plan is returned, with its `blockers`. */
  plan(options?: PlanOptions): Promise<Report>;
  /**
   * Plans and applies or, if opened on a saved plan, applies that. A blocked plan is returned unapplied. Once
   * writing has begun it does not throw: look at each change's `status`, and at `stopped`.
   */
  apply(options?: ApplyOptions): Promise<Report>;
  /** Where Google differs from what was last applied. There is drift if there are `changes`. */
  drift(options?: DriftOptions): Promise<Report>;
  /** A manifest file that declares the policy edits made at Google. It writes nothing. Look at `warnings`. */
  driftAsYaml(options?: DriftOptions): Promise<HotFix>;
  /** What the devices report. It writes nothing, and needs no `$env` variable. Look at `counts.failing`. */
  status(options?: StatusOptions): Promise<Status>;

  /** The stored mapping: all of it, or one account with its retired forerunners. It never calls Google. */
  accounts(selector?: AccountSelector): Promise<MappedAccount[]>;
  /** Newest first; 100 entries unless `limit` says otherwise. */
  history(options?: { readonly account?: string; readonly limit?: number }): Promise<HistoryEntry[]>;
  /** Each command that wrote to the store, newest first; 100 unless `limit` says otherwise. */
  runs(options?: { readonly limit?: number }): Promise<RunSummary[]>;
  /** The enterprise's name, type and administrators, from Google. */
  info(options?: RunOptions): Promise<EnterpriseInfo>;

  /** One authentication token for a device's DPC. It takes no lock, and gives up within seconds. */
  enroll(request: EnrollRequest): Promise<EnrollResult>;
  /** A token of the enrolment flow in which Google chooses or creates the account. */
  enrollmentToken(options: EnrollmentTokenOptions): Promise<EnrollmentToken>;
  /** Cuts off all of an account's devices or, with `only`, locks out one. */
  revoke(options: RevokeOptions): Promise<RevokeResult>;

  /** Adopts accounts that exist, and returns the YAML that declares them. */
  importAccounts(options: ImportOptions): Promise<ImportResult>;
  /** Drops an account from the store and leaves it in Play. Returns what was dropped. */
  forget(account: string): Promise<MappedAccount[]>;
  /** The enterprise's whole store, as the text of a JSON file. */
  exportState(): Promise<string>;
  /** The same text for a store of any size. It waits for `write` after each piece. */
  exportStateInPieces(write: PieceWriter): Promise<void>;
  /** Fills a store that has never seen the enterprise from such a file. */
  importState(path: string): Promise<{ readonly accounts: number }>;
  /** Deletes old history. Who owns what, and which keys were secrets, stay known. */
  pruneState(options: PruneOptions): Promise<PruneResult>;
  /** Brings the store's schema up to date. */
  migrate(): Promise<{ readonly from: number; readonly to: number }>;
  /** Creates and deletes one throwaway account, to try what emmctl assumes of Google. */
  probe(options?: RunOptions): Promise<Check[]>;

  /**
   * Releases the store, once every call has settled. Those that go through the whole fleet are stopped, as by their
   * `signal`. The others, such as `enroll` and `revoke`, finish first. Later calls are refused.
   */
  close(): Promise<void>;
}

/** Nothing is connected to, and little is loaded, until a method needs it. */
export function openEnterprise(source: Manifest | SavedPlan, options: OpenOptions = {}): Enterprise {
  const contents = contentsOf(source);
  const { saved, unloadable } = contents;
  const session = new Session(readSettings(source.enterprise, contents.folder, options));
  const manifest = (): LoadedManifest => manifestOf(source);
  const ofManifest = (): Declarations => ({ ...declarationsIn(source), declaredState: manifest().declaredState });
  const lastApplied =
    unloadable && (async () => (await import("./session/last-applied.js")).readLastApplied(session, unloadable));
  // These two serve what must work in an emergency.
  const basis = async (): Promise<Basis> => lastApplied?.() ?? manifest();
  const declaredOrLast = async (): Promise<DeclaredState> =>
    ((await lastApplied?.()) ?? declarationsIn(source)).declaredState;
  const finishing =
    <Args extends unknown[], Result>(call: (...args: Args) => Promise<Result>) =>
    (...args: Args): Promise<Result> =>
      session.finishing(() => call(...args));
  const state = () => import("./state.js");
  return {
    plan: (options = {}) =>
      session.stoppable(options, async (run) => (await import("./plan.js")).plan(session, ofManifest(), run)),
    apply: (options = {}) =>
      session.stoppable(options, async (run) =>
        (await import("./apply.js")).apply(session, saved ? declarationsIn(source) : ofManifest(), saved, run),
      ),
    drift: (options = {}) =>
      session.stoppable(options, async (run) => {
        const { report } = await (await import("./drift.js")).checkDrift(session, await declaredOrLast(), run);
        return unloadable ? { ...report, warnings: [warnOfFault(unloadable.fault), ...report.warnings] } : report;
      }),
    driftAsYaml: (options = {}) =>
      session.stoppable(options, async (run) =>
        (await import("./hot-fix/hot-fix.js")).driftAsYaml(session, contents.withoutFiles ?? manifest(), run),
      ),
    status: (options = {}) =>
      session.stoppable(options, async (run) =>
        (await import("./status/status.js")).status(session, await basis(), run),
      ),
    importAccounts: (options) =>
      session.stoppable(options, async (run) =>
        (await import("./import/import.js")).importAccounts(session, manifest(), run),
      ),
    accounts: finishing(async (selector) =>
      (await import("./show.js")).show(await session.store("read"), await declaredOrLast(), selector),
    ),
    history: finishing(async (run = {}) =>
      (await import("./history.js")).history(await session.store("read"), await declaredOrLast(), run),
    ),
    runs: finishing(async ({ limit = 100 } = {}) => {
      // It refuses a store that has never seen the enterprise.
      await lastApplied?.();
      return (await session.store("read")).runHistory(limit);
    }),
    info: finishing(async (run = {}) =>
      (await session.google({ ...run, directoryScope: "read" })).play.getEnterprise(),
    ),
    enroll: finishing(async (request) =>
      (await import("./enroll/enroll.js")).enroll(
        session,
        request.renew && !request.create ? await basis() : manifest(),
        request,
      ),
    ),
    enrollmentToken: finishing(async (run) =>
      (await import("./enrollment-token.js")).createEnrollmentToken(session, run),
    ),
    revoke: finishing(async (run) => (await import("./revoke/revoke.js")).revoke(session, await declaredOrLast(), run)),
    forget: finishing(async (account) =>
      (await import("./forget.js")).forget(session, declarationsIn(source).declaredState, account),
    ),
    exportState: finishing(async () => (await state()).exportState(session)),
    exportStateInPieces: finishing(async (write) => (await state()).exportStateInPieces(session, write)),
    importState: finishing(async (path) => ({ accounts: await (await state()).importState(session, path) })),
    pruneState: finishing(async (run) => (await state()).pruneState(session, run)),
    migrate: finishing(async () => (await session.store("write")).migrate()),
    probe: finishing(async (run = {}) =>
      (await import("./probe.js")).probe(session, declarationsIn(source).declaredState, run),
    ),
    close: () => session.close(),
  };
}
