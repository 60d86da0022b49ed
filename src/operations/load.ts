import { relative } from "node:path";
import type { PlanFile } from "../engine/plan-file.js";
import type { RosterSummary } from "../manifest/csv/roster-columns.js";
import type { LoadedManifest } from "../manifest/load.js";
import { foldRepeats, type Problem } from "../manifest/problem.js";
import type { Report } from "../model/report.js";
import { EmmctlError } from "../util/errors.js";
import type { Declarations } from "./plan.js";

/** A manifest that has passed every check which needs neither Google nor the store. */
export interface Manifest {
  readonly enterprise: string;
  readonly counts: { readonly accounts: number; readonly devices: number; readonly productSets: number };
  /** Which columns of each roster were used, and which ignored. */
  readonly rosters: readonly RosterSummary[];
  readonly warnings: readonly Problem[];
}

/** A plan that `plan` saved with `out`. */
export interface SavedPlan {
  readonly enterprise: string;
  readonly report: Report;
}

interface Contents extends Declarations {
  readonly folder?: string;
  readonly manifest?: LoadedManifest;
  /** Loaded with `forDrift`, so each `$file` is empty. */
  readonly withoutFiles?: LoadedManifest;
  readonly saved?: PlanFile;
}

// Kept beside the public objects, so that the model's shapes are no part of the library's promise.
const contents = new WeakMap<Manifest | SavedPlan, Contents>();

export function contentsOf(source: Manifest | SavedPlan): Contents {
  const found = contents.get(source);
  if (found) return found;
  throw new EmmctlError("usage", "Pass the very object that loadManifest or loadPlan returned.");
}

export function manifestOf(source: Manifest | SavedPlan): LoadedManifest {
  const { manifest, saved } = contentsOf(source);
  if (manifest) return manifest;
  if (saved) throw new EmmctlError("usage", "This needs a manifest. A saved plan can only be applied.");
  throw new EmmctlError("usage", "This needs the whole manifest. Load it without forDrift.");
}

/**
 * Reads a file or a directory. It throws an `InvalidFileError` that holds every mistake. With `forDrift` it opens no
 * file that `$file` names, and the result cannot be planned or applied. `forHotFix` does the same, and also passes over
 * one empty file: the one into which the result of `driftAsYaml` is about to be written.
 */
export async function loadManifest(
  path: string,
  options: { readonly forDrift?: boolean; readonly forHotFix?: boolean } = {},
): Promise<Manifest> {
  const withFiles = options.forDrift !== true && options.forHotFix !== true;
  const manifest = (await import("../manifest/load.js")).readManifest(path, {
    withFiles,
    skipsEmptyFile: options.forHotFix,
  });
  const { declaredState, folder, warnings } = manifest;
  const devices = declaredState.accounts.reduce((sum, account) => sum + (account.devices?.length ?? 0), 0);
  const counts = { accounts: declaredState.accounts.length, devices, productSets: declaredState.productSets.size };
  const source = { enterprise: declaredState.enterprise.id, counts, rosters: manifest.rosterSummaries, warnings };
  // Relative paths, so that a plan is the same wherever it is made.
  const notices = foldRepeats(warnings).map(({ file, line, column, message }) => ({
    code: "manifest",
    message: `${relative(folder, file)}:${line}:${column}: ${message}`,
  }));
  contents.set(source, {
    declaredState,
    folder,
    ...(withFiles ? { manifest } : { withoutFiles: manifest }),
    warnings: notices,
  });
  return source;
}

/** Reads a saved plan. A `manifest` only says where the embedded store is, in place of what the plan remembers. */
export async function loadPlan(path: string, options: { readonly manifest?: string } = {}): Promise<SavedPlan> {
  const saved = (await import("../engine/plan-file.js")).readPlanFile(path);
  const { declaredStateOf, manifestFolderOf } = await import("./saved-plan.js");
  const folder =
    options.manifest === undefined
      ? manifestFolderOf(saved, path)
      : (await import("../manifest/files.js")).folderOf(options.manifest);
  const source = { enterprise: saved.desired.enterprise.id, report: saved.plan };
  contents.set(source, { declaredState: declaredStateOf(saved), folder, saved, warnings: [] });
  return source;
}
