import { relative } from "node:path";
import type { PlanFile } from "../engine/plan-file.js";
import type { RosterSummary } from "../manifest/csv/roster-columns.js";
import type { LoadedManifest } from "../manifest/load.js";
import { foldRepeats, type Problem } from "../manifest/problem.js";
import type { Report } from "../model/report.js";
import { EmmctlError } from "../util/errors.js";
import type { Declarations } from "./plan.js";
import type { Unloadable } from "./session/last-applied.js";

/** A manifest that has passed every check which needs neither Google nor the store, unless it has a `fault`. */
export interface Manifest {
  readonly enterprise: string;
  readonly counts: { readonly accounts: number; readonly devices: number; readonly productSets: number };
  /** Which columns of each roster were used, and which ignored. */
  readonly rosters: readonly RosterSummary[];
  readonly warnings: readonly Problem[];
  /** Only with `orLastApplied`: why it did not load. Nothing is then known of it but its `enterprise`. */
  readonly fault?: EmmctlError;
}

/** A plan that `plan` saved with `out`. */
export interface SavedPlan {
  readonly enterprise: string;
  readonly report: Report;
}

type Outcome =
  | { readonly declarations: Declarations; readonly unloadable?: undefined }
  | { readonly declarations?: undefined; readonly unloadable: Unloadable };

type Contents = Outcome & {
  readonly folder?: string;
  readonly manifest?: LoadedManifest;
  /** Loaded with `forDrift`, so each `$file` is empty. */
  readonly withoutFiles?: LoadedManifest;
  readonly saved?: PlanFile;
};

// Kept beside the public objects, so that the model's shapes are no part of the library's promise.
const contents = new WeakMap<Manifest | SavedPlan, Contents>();

export function contentsOf(source: Manifest | SavedPlan): Contents {
  const found = contents.get(source);
  if (found) return found;
  throw new EmmctlError("usage", "Pass the very object that loadManifest or loadPlan returned.");
}

export function declarationsIn(source: Manifest | SavedPlan): Declarations {
  const { declarations, unloadable } = contentsOf(source);
  if (unloadable) throw unloadable.fault;
  return declarations;
}

export function manifestOf(source: Manifest | SavedPlan): LoadedManifest {
  const { manifest, saved, unloadable } = contentsOf(source);
  if (manifest) return manifest;
  if (unloadable) throw unloadable.fault;
  if (saved) throw new EmmctlError("usage", "This needs a manifest. A saved plan can only be applied.");
  throw new EmmctlError("usage", "This needs the whole manifest. Load it without forDrift.");
}

/**
 * Reads a file or a directory. It throws an `InvalidFileError` that holds every mistake. With `forDrift` it opens no
 * file that `$file` names, and the result cannot be planned or applied. `forHotFix` does the same, and also passes over
 * one empty file: the one into which the result of `driftAsYaml` is about to be written.
 *
 * With `orLastApplied`, a manifest that has mistakes is returned with its `fault`, if it names one enterprise. Then
 * `revoke`, a renewal, and all that only reads go by what was last applied. The rest throws the fault.
 */
export async function loadManifest(
  path: string,
  options: { readonly forDrift?: boolean; readonly forHotFix?: boolean; readonly orLastApplied?: boolean } = {},
): Promise<Manifest> {
  try {
    return await loadWhole(path, options);
  } catch (fault) {
    if (!options.orLastApplied || !(fault instanceof EmmctlError)) throw fault;
    const enterprise = (await import("../manifest/salvage.js")).salvageEnterprise(path);
    if (!enterprise) throw fault;
    const counts = { accounts: 0, devices: 0, productSets: 0 };
    const source = { enterprise: enterprise.id, counts, rosters: [], warnings: [], fault };
    const folder = (await import("../manifest/files.js")).folderOf(path);
    contents.set(source, { unloadable: { enterprise, fault }, folder });
    return source;
  }
}

async function loadWhole(
  path: string,
  options: { readonly forDrift?: boolean; readonly forHotFix?: boolean },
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
  const { inputs, isDirectory } = manifest;
  contents.set(source, {
    declarations: { declaredState, warnings: notices, files: { inputs, isDirectory } },
    folder,
    ...(withFiles ? { manifest } : { withoutFiles: manifest }),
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
  contents.set(source, { declarations: { declaredState: declaredStateOf(saved), warnings: [] }, folder, saved });
  return source;
}
