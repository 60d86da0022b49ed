import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { hostname, userInfo } from "node:os";
import { dirname, join, resolve } from "node:path";
import type { Environment } from "../../util/environment.js";
import { printable } from "../../util/text.js";

export function actorOf(env: Environment): string {
  return printable(env.EMMCTL_ACTOR || env.GITHUB_ACTOR || env.GITLAB_USER_LOGIN || `${loginName()}@${hostname()}`);
}

/** Who holds a lock that is taken now. */
export function holderOf(env: Environment): string {
  return `${actorOf(env)} (process ${process.pid}) since ${new Date().toISOString().replace(/\.\d+/, "")}`;
}

function loginName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run under a user id that has no name.
    return "unknown";
  }
}

export function gitCommitOf(folder: string, env: Environment): string | null {
  const fromPipeline = printable(env.GITHUB_SHA || env.CI_COMMIT_SHA || "") || null;
  if (!isInRepository(resolve(folder))) return fromPipeline;
  try {
    return execFileSync("git", ["-C", folder, "rev-parse", "--verify", "HEAD"], {
      encoding: "utf8",
      stdio: "pipe",
    }).trim();
  } catch {
    return fromPipeline;
  }
}

/** Starting a process from a large one is slow, so git is not asked in vain. */
function isInRepository(folder: string): boolean {
  return existsSync(join(folder, ".git")) || (folder !== dirname(folder) && isInRepository(dirname(folder)));
}
