import { hostname, userInfo } from "node:os";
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
