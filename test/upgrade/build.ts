import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const REPOSITORY = fileURLToPath(new URL("../..", import.meta.url));
// Outside the checkout, so that `npm ci` keeps it and a release cannot load today's packages.
const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "emmctl/releases");

export const executableOf = (release) => join(CACHE, release.commit, "dist/cmd/emmctl.js");

export function requireCommit({ version, commit }) {
  const { status, stderr, error } = spawnSync("git", ["cat-file", "-e", `${commit}^{commit}`], { cwd: REPOSITORY });
  if (status === 0) return;
  throw new Error(
    `The upgrade tests build release ${version} from commit ${commit}, which git cannot find here. In a shallow ` +
      `clone, run \`git fetch --unshallow\`. Otherwise check test/upgrade/releases.ts.\n${error ?? stderr}`,
  );
}

/** Under another name first, so that an interrupted build is never taken for a whole one. */
export function buildUnlessCached({ version, commit }) {
  const folder = join(CACHE, commit);
  if (existsSync(folder)) return;
  console.warn(`Building release ${version} in ${folder}. Later runs use it again.`);
  mkdirSync(CACHE, { recursive: true });
  const draft = mkdtempSync(`${folder}.draft-`);
  try {
    build(commit, draft);
    // A run in another checkout may have finished first.
    if (!existsSync(folder)) renameSync(draft, folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

function build(commit, folder) {
  const run = (program, args, cwd) => execFileSync(program, args, { cwd, stdio: ["ignore", 2, 2] });
  run("git", ["archive", "--output", join(folder, "source.tar"), commit], REPOSITORY);
  run("tar", ["-xf", "source.tar"], folder);
  run("npm", ["ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"], folder);
  run("npm", ["run", "build"], folder);
}
