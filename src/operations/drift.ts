import { checkAppliedProducts } from "../engine/checks/products.js";
import { compare } from "../engine/plan/compare.js";
import { asLastApplied, driftOf, restoredLeaver } from "../engine/plan/last-applied.js";
import { selectTargets } from "../engine/plan/scope.js";
import { findRestored } from "../engine/refresh/leavers.js";
import { confirmAccess, refresh } from "../engine/refresh/refresh.js";
import { isSuspended } from "../identity/lifecycle.js";
import type { AppliedState } from "../model/applied.js";
import type { DeclaredState } from "../model/declared.js";
import type { RunOptions } from "../model/events.js";
import type { Report } from "../model/report.js";
import { isDeclared, type Scope } from "../model/sides.js";
import { Secrets } from "../policy/secrets.js";
import { allSecretKeys, requireApplied } from "./session/applied.js";
import type { Session } from "./session/session.js";

export interface DriftOptions extends RunOptions {
  /** Only the accounts whose names match one of these. `*` and `?` are wild. */
  readonly targets?: readonly string[];
  /** Shows configuration values read from Google that no manifest has held. */
  readonly reveal?: boolean;
}

/** A drift check, with what it rests on. */
export interface DriftCheck extends Scope {
  readonly report: Report;
  readonly appliedState: Required<AppliedState>;
}

export async function checkDrift(
  session: Session,
  manifest: DeclaredState,
  options: DriftOptions,
): Promise<DriftCheck> {
  session.requireCredentials();
  const appliedState = await requireApplied(session, manifest.enterprise.id, options);
  const { declaredState, accounts } = asLastApplied(manifest, appliedState);
  const leavers = appliedState.accounts.filter(isSuspended).map((applied) => ({ applied }));
  const chosen = selectTargets([...accounts, ...leavers], options.targets ?? []);
  const unread = { targeted: chosen.targeted.filter(isDeclared), untargeted: chosen.untargeted.filter(isDeclared) };
  const google = await session.google({ ...options, directoryScope: "read" });
  const { directory } = declaredState;
  const refreshing = { ...options, directory, shouldRead: () => true };
  const { targeted, untargeted } = await refresh(google, unread, appliedState, refreshing);
  await confirmAccess(google, targeted);
  const chosenLeavers = chosen.targeted.flatMap(({ declared, applied }) => (applied && !declared ? applied : []));
  const ofLeavers = await findRestored(google, directory, chosenLeavers);
  const { digestKey } = appliedState.enterprise;
  // Devices are compared with the values that were applied, whatever the environment has now.
  const secrets = new Secrets(digestKey, {});
  const reveal = options.reveal
    ? {
        except: await allSecretKeys(await session.store("read"), manifest.policies.values()),
        secrets: new Secrets(digestKey, session.settings.env),
      }
    : undefined;
  const input = { declaredState, appliedState, targeted, untargeted, secrets, reveal };
  const { plans, waiting, warnings, errors } = compare(input);
  const ofCatalogue = await checkAppliedProducts(
    { declaredState: manifest, appliedState, google: async () => google, isStandIn: session.settings.standIn },
    targeted,
  );
  const report: Report = {
    format: 1,
    enterprise: declaredState.enterprise.id,
    changes: [...driftOf(plans), ...ofLeavers.restored.map(restoredLeaver)],
    waiting,
    blockers: [],
    // An address that Google changed is an error to a plan, but here it is the very thing to report.
    warnings: [...errors, ...warnings, ...ofLeavers.warnings, ...ofCatalogue],
    ...(untargeted.length > 0 && { unread: { accounts: 0, untargeted: untargeted.length } }),
  };
  return { report, appliedState, targeted, untargeted };
}
