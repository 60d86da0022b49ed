// All rows of one enterprise, on their way into or out of the store. The tables that grow with its age come in pages.

import type { DeviceRow, EnterpriseRow, SecretKey, SecretValue } from "../model/applied.js";
import type { HistoryRow, Run } from "../model/history.js";
import type { Part } from "../util/parts.js";
import { sortedBy } from "../util/text.js";
import type { Queries } from "./database.js";
import { PACKED_SINCE, readSecretKeys, readSecretValues, writeSecretKeys, writeSecretValues } from "./policies.js";
import { readHolders } from "./reads.js";
import type { HolderTables } from "./rebuild.js";
import {
  ACCOUNTS,
  CHANGES,
  DEVICES,
  ENTERPRISES,
  LEAVERS,
  PARTS,
  POLICIES,
  type PolicyRow,
  REVOCATIONS,
  RUNS,
} from "./tables.js";

export type Pages<Row> = AsyncIterable<readonly Row[]> | Iterable<readonly Row[]>;

export interface Dump extends HolderTables {
  readonly settings: EnterpriseRow;
  readonly devices: readonly DeviceRow[];
  readonly secretKeys: readonly SecretKey[];
  readonly secretValues: readonly SecretValue[];
  readonly policies: Pages<PolicyRow>;
  readonly runs: Pages<Run>;
  /** The oldest first. */
  readonly changes: Pages<HistoryRow>;
  readonly parts: Pages<Part>;
}

/** Its pages can be read once, and only while the transaction lasts. */
export async function readDump(
  queries: Queries,
  enterprise: string,
  settings: EnterpriseRow,
  version: number,
): Promise<Dump> {
  const { accounts, revocations, leavers } = await readHolders(queries, enterprise, version);
  const byDevice = 'order by account_key collate "C", android_id collate "C"';
  return {
    settings,
    accounts: sortedBy(accounts, (row) => row.key),
    devices: await DEVICES.selectIn(version, queries, enterprise, byDevice),
    revocations: sortedBy(revocations, (row) => [row.accountKey, row.androidId, row.lineage, row.kind].join(" ")),
    leavers: sortedBy(leavers, (row) => row.lineage),
    secretKeys: await readSecretKeys(queries, enterprise, version),
    secretValues: await readSecretValues(queries, enterprise, version),
    policies: POLICIES.pages(queries, enterprise, 'order by hash collate "C"'),
    runs: RUNS.pagesIn(version, queries, enterprise, 'order by started_at collate "C", id collate "C"'),
    changes: CHANGES.pages(queries, enterprise, "order by position"),
    parts: version < PACKED_SINCE ? [] : PARTS.pages(queries, enterprise, 'order by name collate "C"'),
  };
}

export async function writeDump(queries: Queries, enterprise: string, dump: Dump): Promise<void> {
  await ENTERPRISES.insert(queries, enterprise, [dump.settings]);
  await ACCOUNTS.insert(queries, enterprise, dump.accounts);
  for await (const rows of dump.parts) await PARTS.insert(queries, enterprise, rows);
  for await (const rows of dump.policies) await POLICIES.insert(queries, enterprise, rows);
  await writeSecretKeys(queries, enterprise, dump.secretKeys);
  await writeSecretValues(queries, enterprise, dump.secretValues);
  await DEVICES.insert(queries, enterprise, dump.devices);
  await REVOCATIONS.insert(queries, enterprise, dump.revocations);
  await LEAVERS.insert(queries, enterprise, dump.leavers);
  for await (const rows of dump.runs) await RUNS.insert(queries, enterprise, rows);
  for await (const rows of dump.changes) await CHANGES.insert(queries, enterprise, rows);
}
