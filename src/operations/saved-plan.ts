import { existsSync, rmSync } from "node:fs";
import { dirname, isAbsolute, join, relative, sep } from "node:path";
import { review } from "../engine/plan/review.js";
import { type PlanContent, type PlanFile, writePlanFile } from "../engine/plan-file.js";
import { type Prepared, type PrepareInput, staleError } from "../engine/prepare.js";
import type { AppliedState } from "../model/applied.js";
import type { DeclaredState } from "../model/declared.js";
import type { Store } from "../store/store.js";
import { EmmctlError } from "../util/errors.js";
import { readPieces } from "../util/files.js";
import { commitOf, type ManifestInputs } from "./session/git.js";
import type { Settings } from "./session/settings.js";

type Basis = PlanContent["basis"];

export function savePlan(
  path: string,
  settings: Settings,
  input: PrepareInput & { readonly files?: ManifestInputs },
  { report, plans, fingerprinting }: Prepared,
): void {
  const wasPlan = holdsPlan(path);
  if (report.blockers.length > 0) {
    // A later step must not mistake an earlier plan for this one.
    if (wasPlan) rmSync(path);
    return;
  }
  const { enterprise, guards, directory, policies, accounts, assignments, exceptions, statedBy } = input.declaredState;
  const { seen, accounts: touched } = review(plans, fingerprinting);
  const folder = settings.folder ?? ".";
  writePlanFile(path, {
    plan: report,
    basis: {
      revision: input.appliedState.enterprise?.revision ?? null,
      isKeyed: fingerprinting.secrets !== undefined,
      world: worldOf(settings),
      checksProducts: input.refresh !== "none",
      allowRemovals: input.allowRemovals,
      targets: input.targets,
      skipGates: input.skipGates,
      accounts: touched,
      seen,
      ...commitOf(settings, input.files),
      manifestFolder: portablePath(folder, path),
    },
    desired: {
      enterprise,
      guards,
      directory,
      policies: [...policies],
      accounts,
      assignments,
      exceptions: [...exceptions],
      statedBy: [...statedBy],
    },
  });
}

/** Refuses a manifest or roster, which a slip of `--out` for `-f` would otherwise destroy. */
function holdsPlan(path: string): boolean {
  if (!existsSync(path)) return false;
  const [start = ""] = readPieces(path);
  const isPlan = start.startsWith('{"kind":"emmctl-plan"');
  if (isPlan || start === "" || !/\.(ya?ml|csv)$/i.test(path)) return isPlan;
  throw new EmmctlError("usage", `--out would overwrite ${path}, which is not a plan file. Name another file.`);
}

function worldOf({ sandbox, standIn }: Settings): Basis["world"] {
  if (sandbox) return "sandbox";
  return standIn ? "standIn" : "google";
}

/** The embedded store lies beside the manifest. The way there is kept only if it names nothing outside the project. */
function portablePath(folder: string, planPath: string): Basis["manifestFolder"] {
  for (const [from, start] of [
    ["cwd", "."],
    ["plan", dirname(planPath)],
  ] as const) {
    const path = relative(start, folder);
    const parts = path.split(sep);
    const isClose = !parts.includes("..") || (from === "plan" && parts.every((part) => part === ".."));
    if (isClose && !isAbsolute(path)) return { from, path: parts.join("/") };
  }
  return null;
}

export function manifestFolderOf({ basis: { manifestFolder } }: PlanFile, planPath: string): string | undefined {
  if (!manifestFolder) return undefined;
  return join(manifestFolder.from === "cwd" ? "." : dirname(planPath), manifestFolder.path);
}

export function declaredStateOf({ desired }: PlanFile): DeclaredState {
  return {
    ...desired,
    policies: new Map(desired.policies),
    productSets: new Map(),
    assignments: desired.assignments ?? [],
    exceptions: new Map(desired.exceptions),
    statedBy: new Map(desired.statedBy),
  };
}

const WORLDS = { google: "against Google", standIn: "against a stand-in (EMMCTL_API_URL)", sandbox: "with --sandbox" };

export function requireSameWorld({ basis }: PlanFile, settings: Settings): void {
  if (basis.world === worldOf(settings)) return;
  throw new EmmctlError("stale-plan", `The plan was made ${WORLDS[basis.world]}, and must be applied the same way.`);
}

export async function requireSameStore(
  { basis, checksum }: PlanFile,
  store: Store,
  appliedState: AppliedState,
): Promise<void> {
  const revision = appliedState.enterprise?.revision ?? null;
  if (revision === basis.revision && (appliedState.enterprise || !basis.isKeyed)) return;
  const runs = await store.runs(revision, checksum);
  const same = runs.find((run) => run.planId === checksum);
  const latest = runs.find((run) => run.id === revision);
  const isSameStore = basis.revision === null || (await store.runs(basis.revision, "")).length > 0;
  if (same) throw staleError([`it was already applied, by ${same.actor} at ${same.startedAt}`]);
  if (latest && isSameStore)
    throw staleError([`another apply has changed the store since, by ${latest.actor} at ${latest.startedAt}`]);
  throw staleError([`the store (${store.description}) is not the one that the plan saw, or has been restored since`]);
}
