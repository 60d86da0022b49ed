import type { RefreshMode } from "../engine/checks/input.js";
import { type PrepareInput, prepare } from "../engine/prepare.js";
import { withAppliedNames } from "../identity/former-names.js";
import type { DeclaredState } from "../model/declared.js";
import type { RunOptions } from "../model/events.js";
import type { Notice, Report } from "../model/report.js";
import { once } from "../util/collections.js";
import { EmmctlError } from "../util/errors.js";
import { normalName } from "../util/text.js";
import { allSecretKeys } from "./session/applied.js";
import type { ManifestInputs } from "./session/git.js";
import type { Session } from "./session/session.js";

/** What `plan` and `apply` have in common. */
export interface CompareOptions extends RunOptions {
  /** Which accounts to read from Google. Default: `all`. */
  readonly refresh?: RefreshMode;
  /** Only the accounts whose names match one of these. `*` and `?` are wild. */
  readonly targets?: readonly string[];
  /** Lets up to this many removals past the guards. */
  readonly allowRemovals?: number;
  /** Lets these assignments widen without their gates, for this run. */
  readonly skipGates?: readonly string[];
  /** A CSV file of password hashes, for `manage` mode. */
  readonly passwords?: string;
}

export interface PlanOptions extends CompareOptions {
  /** Saves the plan to this file, unless it is blocked. */
  readonly out?: string;
  /** Shows configuration values read from Google that no manifest has held. */
  readonly reveal?: boolean;
}

export interface Declarations {
  readonly declaredState: DeclaredState;
  readonly warnings: readonly Notice[];
  /** Absent for a saved plan. */
  readonly files?: ManifestInputs;
}

export async function plan(session: Session, declarations: Declarations, options: PlanOptions): Promise<Report> {
  if (options.reveal && options.out !== undefined) {
    throw new EmmctlError("usage", "--reveal cannot go with --out, since a plan file must hold no secret.");
  }
  if (options.refresh !== "none") session.requireCredentials();
  const common = await commonInput(session, declarations, options);
  const store = await session.store("read", options);
  const appliedState = await store.load();
  const secretKeys = once(() => allSecretKeys(store, common.declaredState.policies.values()));
  const google = once(() => session.google({ ...options, directoryScope: "read" }));
  const input = {
    ...common,
    declaredState: withAppliedNames(common.declaredState, appliedState.accounts),
    appliedState,
    google,
    secretKeys,
    reveal: options.reveal ? { except: await secretKeys() } : undefined,
  };
  const prepared = await prepare(input);
  if (options.out !== undefined)
    (await import("./saved-plan.js")).savePlan(options.out, session.settings, input, prepared);
  return prepared.report;
}

/** What `plan` and `apply` both know before the store is opened. */
export type CommonInput = Omit<PrepareInput, "appliedState" | "google" | "secretKeys"> & Pick<Declarations, "files">;

export async function commonInput(
  { settings }: Session,
  { declaredState, warnings, files }: Declarations,
  options: CompareOptions,
): Promise<CommonInput> {
  if (options.passwords !== undefined && declaredState.directory?.mode !== "manage") {
    throw new EmmctlError("usage", "--passwords needs a manifest with directory.mode: manage.");
  }
  return {
    declaredState,
    files,
    manifestWarnings: warnings,
    env: settings.env,
    passwords:
      options.passwords === undefined
        ? undefined
        : (await import("../manifest/csv/passwords.js")).readPasswords(options.passwords),
    refresh: options.refresh ?? "all",
    targets: options.targets ?? [],
    allowRemovals: options.allowRemovals ?? 0,
    skipGates: (options.skipGates ?? []).map((name) => normalName(name)),
    isStandIn: settings.standIn,
    isSandbox: settings.sandbox,
    signal: options.signal,
    onEvent: options.onEvent,
  };
}
