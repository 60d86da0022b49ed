import type { Desired } from "../model/declared.js";
import { EmmctlError } from "../model/errors.js";
import type { RunOptions } from "../model/events.js";
import type { Report } from "../model/plan.js";
import { Secrets } from "../model/secrets.js";
import { asLastApplied, driftOf } from "../plan/drift.js";
import { compare } from "../plan/planner.js";
import { selectTargets } from "../plan/scope.js";
import { confirmAccess, refresh } from "../refresh/refresh.js";
import type { Session } from "../session/session.js";
import { others } from "./prepare.js";

export interface DriftOptions extends RunOptions {
  /** Only the accounts whose names match one of these. `*` and `?` are wild. */
  readonly targets?: readonly string[];
  /** Shows configuration values read from Google that no manifest has held. */
  readonly reveal?: boolean;
}

export async function drift(session: Session, manifest: Desired, options: DriftOptions): Promise<Report> {
  session.requireCredentials();
  const store = await session.store("read", options);
  const applied = await store.load();
  if (!applied.enterprise) {
    throw new EmmctlError(
      "wrong-store",
      `The store (${store.description}) has never seen ${manifest.enterprise.id}, so there is nothing to compare with. ` +
        "Check EMMCTL_DATABASE_URL, or apply first.",
    );
  }
  const { desired, subjects: all } = asLastApplied(manifest, applied);
  const targeted = selectTargets(all, options.targets ?? []);
  const google = await session.google({ ...options, directoryScope: "read" });
  const subjects = await refresh(google, targeted, applied, {
    ...options,
    directory: desired.directory,
    shouldRead: () => true,
  });
  await confirmAccess(google, subjects);
  const secrets = new Secrets(applied.enterprise.digestKey, {});
  const { work, waiting, warnings, errors } = compare({
    desired,
    applied,
    subjects,
    untargeted: others(all, targeted),
    secrets,
    reveal: options.reveal,
  });
  // An address that Google changed is an error to a plan, but here it is the very thing to report.
  const fault = errors.find((error) => error.code !== "alias");
  if (fault) throw new EmmctlError(fault.code, fault.message);
  return {
    format: 1,
    enterprise: desired.enterprise.id,
    changes: driftOf(work),
    waiting,
    blockers: [],
    warnings: [...errors, ...warnings],
  };
}
