// Which commit a run's manifest is, for the history.

import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { isYamlName } from "../../manifest/files.js";
import { placeIn, realPathOf } from "../../manifest/foreign-files.js";
import type { LoadedManifest } from "../../manifest/load.js";
import type { Run } from "../../model/history.js";
import { printable } from "../../util/text.js";
import type { Settings } from "./settings.js";

export type ManifestInputs = Pick<LoadedManifest, "inputs" | "isDirectory">;

export function commitOf(
  { folder = ".", env }: Settings,
  files: ManifestInputs | undefined,
): Pick<Run, "gitCommit" | "uncommittedEdits"> {
  const answer = isInRepository(resolve(folder)) ? git(folder, "rev-parse", "--show-toplevel", "--verify", "HEAD") : "";
  const [top, gitCommit] = answer.split("\n");
  if (top && gitCommit)
    return { gitCommit, uncommittedEdits: files !== undefined && hasEdits(top, realPathOf(folder), files) };
  return { gitCommit: printable(env.GITHUB_SHA || env.CI_COMMIT_SHA || "") || null, uncommittedEdits: false };
}

/** Only the manifest's own files count: not a saved plan beside them, nor the rest of the repository. */
function hasEdits(top: string, folder: string, { inputs, isDirectory }: ManifestInputs): boolean {
  const read = new Set(inputs.map(realPathOf));
  const elsewhere = [...read].filter((path) => placeIn(folder, path) === "outside" && placeIn(top, path) !== "outside");
  const status = git(
    top,
    "status",
    "--porcelain",
    "-z",
    "--no-renames",
    "--untracked-files=all",
    "--",
    folder,
    ...elsewhere,
  );
  return status.split("\0").some((line) => {
    const path = join(top, line.slice("XY ".length));
    const wasRead = isDirectory && isYamlName(path) && placeIn(folder, path) === "visible";
    return read.has(path) || (wasRead && line.slice(0, 2).includes("D"));
  });
}

/** Empty if git is missing or fails. */
function git(folder: string, ...words: string[]): string {
  try {
    const flags = ["-C", folder, "--no-optional-locks", "--literal-pathspecs"];
    return execFileSync("git", [...flags, ...words], { encoding: "utf8", stdio: "pipe", maxBuffer: 2 ** 26 });
  } catch {
    return "";
  }
}

/** Starting a process from a large one is slow, so git is not asked in vain. */
function isInRepository(folder: string): boolean {
  return existsSync(join(folder, ".git")) || (folder !== dirname(folder) && isInRepository(dirname(folder)));
}
