import type { Policy } from "../model/policy.js";

export function lockOutPolicy(ignored: readonly string[]): Policy {
  return { availability: "listed", apps: [], removed: [], ignored };
}
