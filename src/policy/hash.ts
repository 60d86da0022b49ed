import type { Policy } from "../model/policy.js";
import { sha256 } from "../util/hash.js";

export function hashPolicy(policy: Policy): string {
  return sha256(JSON.stringify(policy)).slice(0, 32);
}
