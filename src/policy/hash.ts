import type { Policy } from "../model/policy.js";
import { sha256 } from "../util/hash.js";
import { APP_DEFAULTS, EMPTY_POLICY } from "./fields.js";

/** The store knows a policy by this, so it must never change. The order in which the fields were set does not count. */
export function hashPolicy(policy: Policy): string {
  const apps = policy.apps.map(({ package: name, ...settings }) => ({ package: name, ...APP_DEFAULTS, ...settings }));
  return sha256(JSON.stringify({ ...EMPTY_POLICY, ...policy, apps })).slice(0, 32);
}

export function policyByHash(policies: ReadonlyMap<string, Policy>, hash: string): Policy {
  const policy = policies.get(hash);
  if (!policy) throw new Error(`no policy has the hash ${hash}`);
  return policy;
}
