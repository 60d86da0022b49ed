// The store has every policy that was applied since the last `state prune`, but a run reads only those that are in use.
// All that it needs of the others is which keys were secrets, and that has a table of its own.

import type { AccountRow, DeviceRow, SecretKey, SecretValue } from "../model/applied.js";
import type { Policy } from "../model/policy.js";
import { policyHashesOf } from "../policy/assignment.js";
import { secretKeysOf } from "../policy/places.js";
import { sha256 } from "../util/hash.js";
import type { Packer } from "../util/parts.js";
import { compareText, sortedBy } from "../util/text.js";
import type { Queries } from "./database.js";
import { StoredJson } from "./parts.js";
import { POLICIES, SECRET_KEYS, SECRET_VALUES } from "./tables.js";

/** The first version of the schema that has the tables `parts`, `secret_keys` and `secret_values`. */
export const PACKED_SINCE = 4;

export function hashesInUse(accounts: readonly AccountRow[], devices: readonly DeviceRow[]): string[] {
  const hashes = new Set<string>();
  for (const { declaration } of accounts) {
    for (const hash of policyHashesOf(declaration)) hashes.add(hash);
    // A closed account's own, which is what a device that is added to it starts from.
    if (declaration?.productSet) hashes.add(declaration.productSet.hash);
  }
  for (const { policyHash } of devices) if (policyHash !== null) hashes.add(policyHash);
  return [...hashes];
}

export function readPolicies(
  queries: Queries,
  enterprise: string,
  hashes: readonly string[],
): Promise<Map<string, Policy>> {
  return readPoliciesWhere(queries, enterprise, "and hash = any($2::text[])", [hashes]);
}

async function readPoliciesWhere(
  queries: Queries,
  enterprise: string,
  condition: string,
  params: readonly unknown[] = [],
): Promise<Map<string, Policy>> {
  const json = new StoredJson(queries, enterprise);
  const policies = new Map<string, Policy>();
  for await (const rows of POLICIES.pages(queries, enterprise, condition, params)) {
    await json.fetchPartsOf(rows.map(({ body }) => body));
    for (const { hash, body } of rows) policies.set(hash, json.parse<Policy>(body));
  }
  return policies;
}

export async function readSecretKeys(queries: Queries, enterprise: string, version: number): Promise<SecretKey[]> {
  if (version < PACKED_SINCE) {
    const withSecrets = await readPoliciesWhere(queries, enterprise, `and body like '%"env":%'`);
    return secretKeyRows(secretKeysOf(withSecrets.values())).map(({ body }) => JSON.parse(body));
  }
  const rows = await SECRET_KEYS.select(queries, enterprise, 'order by hash collate "C"');
  return rows.map(({ body }) => JSON.parse(body));
}

export function writeSecretKeys(queries: Queries, enterprise: string, keys: readonly SecretKey[]): Promise<void> {
  return SECRET_KEYS.insertMissing(queries, enterprise, secretKeyRows(keys));
}

function secretKeyRows(secretKeys: readonly SecretKey[]): { hash: string; body: string }[] {
  return secretKeys
    .map(({ app, keys, variable }) => JSON.stringify({ app, keys, variable }))
    .map((body) => ({ hash: sha256(body).slice(0, 32), body }))
    .sort(byHash);
}

export async function readSecretValues(queries: Queries, enterprise: string, version: number): Promise<SecretValue[]> {
  if (version < PACKED_SINCE) return [];
  return SECRET_VALUES.select(queries, enterprise, 'order by digest collate "C", variable collate "C"');
}

/** A value keeps the time at which it was first sent. */
export function writeSecretValues(queries: Queries, enterprise: string, values: readonly SecretValue[]): Promise<void> {
  return SECRET_VALUES.insert(
    queries,
    enterprise,
    sortedBy(values, ({ digest, variable }) => digest + variable),
    `on conflict (enterprise, variable, digest)
      do update set spellings = excluded.spellings where json_array_length(t.spellings) = 0`,
  );
}

/** The step of the migration that fills `secret_keys`, for every enterprise. */
export async function noteSecretKeys(queries: Queries): Promise<void> {
  const enterprises = await queries.query<{ enterprise: string }>("select enterprise from emmctl.enterprises");
  for (const { enterprise } of enterprises) {
    await writeSecretKeys(queries, enterprise, await readSecretKeys(queries, enterprise, PACKED_SINCE - 1));
  }
}

/** The caller writes the packer's parts. */
export async function writePolicies(
  queries: Queries,
  enterprise: string,
  policies: ReadonlyMap<string, Policy>,
  packer: Packer,
): Promise<void> {
  if (policies.size === 0) return;
  await lockPolicies(queries, enterprise, "toWrite");
  const rows = [...policies].map(([hash, policy]) => ({ hash, body: JSON.stringify(packer.pack(policy)) }));
  await POLICIES.insertMissing(queries, enterprise, rows.sort(byHash));
  await writeSecretKeys(queries, enterprise, secretKeysOf(policies.values()));
}

/** Two writers that insert the same rows in one order cannot deadlock. */
function byHash(a: { readonly hash: string }, b: { readonly hash: string }): number {
  return compareText(a.hash, b.hash);
}

/**
 * Until the transaction ends. `enroll` and `revoke` do not take the enterprise's lock, and a prune must not delete a
 * policy or a part that one of them has just found to be there.
 */
export async function lockPolicies(queries: Queries, enterprise: string, use: "toWrite" | "toDelete"): Promise<void> {
  const lock = use === "toWrite" ? "pg_advisory_xact_lock_shared" : "pg_advisory_xact_lock";
  await queries.query(`select ${lock}($1::bigint)`, [
    Number.parseInt(sha256(`policies:${enterprise}`).slice(0, 12), 16),
  ]);
}

/** Whether any stored policy gives the app. It searches them all, so look in those that are in use first. */
export async function hasPolicyGiving(
  queries: Queries,
  enterprise: string,
  version: number,
  app: string,
): Promise<boolean> {
  const tables = version < PACKED_SINCE ? ["policies"] : ["policies", "parts"];
  const selects = tables.map((table) => `select 1 from emmctl.${table} where enterprise = $1 and strpos(body, $2) > 0`);
  const rows = await queries.query(`${selects.join(" union all ")} limit 1`, [
    enterprise,
    `"package":${JSON.stringify(app)}`,
  ]);
  return rows.length > 0;
}
