// Deletes old history, and the policies and parts that nothing uses any more.
//
// Some rows of the history also say whose a device is: see `reads.ts`. Those stay as *traces*, which have no run and no
// detail, and which `history` does not show.

import { PART_PATTERN } from "../util/parts.js";
import type { Database, Queries } from "./database.js";
import { hashesInUse, lockPolicies } from "./policies.js";
import { DEVICE, IS_DONE } from "./reads.js";
import { ACCOUNTS, DEVICES } from "./tables.js";

export interface HistoryCounts {
  readonly changes: number;
  readonly runs: number;
}

/** `$2` is the time before which history is old. */
const OLD_CHANGE = `enterprise = $1 and at collate "C" < $2`;
const OLD_RUN = `enterprise = $1 and started_at collate "C" < $2 and id not in (
  select run_id from emmctl.changes where enterprise = $1 and at collate "C" >= $2 and run_id is not null group by run_id)`;

/** Each device's last row, its last token for each account, and the ends of its last holder's accounts. */
const TRACES = `
  with last_seen as (
    select max(position) as position from emmctl.changes where enterprise = $1 and android_id is not null group by ${DEVICE})
  select position from last_seen
  union select max(position) from emmctl.changes
    where enterprise = $1 and action = 'token' and android_id is not null group by user_id, android_id
  union select position from emmctl.changes
    where enterprise = $1 and action in ('delete', 'replace') and ${IS_DONE}
      and lineage in (select lineage from emmctl.changes join last_seen using (position))`;

/** An embedded store has no statistics, and Postgres would then take these large tables for tiny ones. */
const EXPECT_MANY_ROWS = "set local enable_nestloop = off";

export async function countOldHistory(queries: Queries, enterprise: string, before: string): Promise<HistoryCounts> {
  const [counts = { changes: 0, runs: 0 }] = await queries.query<HistoryCounts>(
    `select (select count(*)::integer from emmctl.changes where ${OLD_CHANGE} and run_id is not null) as changes,
      (select count(*)::integer from emmctl.runs where ${OLD_RUN}) as runs`,
    [enterprise, before],
  );
  return counts;
}

/** Only for the holder of the enterprise's lock. */
export async function prune(database: Database, enterprise: string, before: string): Promise<HistoryCounts> {
  const counts = await database.transaction("write", (queries) => deleteOldHistory(queries, enterprise, before));
  // Read apart, since `enroll` and `revoke` may wait for the next transaction. Their own history names no part.
  const inHistory = await database.query<{ name: string }>(
    "select distinct found[1] as name from emmctl.changes, regexp_matches(detail, $2, 'g') as found where enterprise = $1",
    [enterprise, PART_PATTERN.source],
  );
  await database.transaction("write", (queries) =>
    deleteUnused(
      queries,
      enterprise,
      inHistory.map(({ name }) => name),
    ),
  );
  // Nothing else frees the room in an embedded store.
  await database.query("vacuum emmctl.changes, emmctl.runs, emmctl.policies, emmctl.parts");
  return counts;
}

async function deleteOldHistory(queries: Queries, enterprise: string, before: string): Promise<HistoryCounts> {
  const counts = await countOldHistory(queries, enterprise, before);
  await queries.query(EXPECT_MANY_ROWS);
  await queries.query(
    `delete from emmctl.changes c where ${OLD_CHANGE}
      and not exists (select from (${TRACES}) as traces where traces.position = c.position)`,
    [enterprise, before],
  );
  await queries.query(
    `update emmctl.changes set run_id = null, detail = case when ${IS_DONE} then '{"status":"done"}' else '{}' end
      where ${OLD_CHANGE} and run_id is not null`,
    [enterprise, before],
  );
  await queries.query(`delete from emmctl.runs where ${OLD_RUN}`, [enterprise, before]);
  return counts;
}

async function deleteUnused(queries: Queries, enterprise: string, partsInHistory: readonly string[]): Promise<void> {
  await lockPolicies(queries, enterprise, "toDelete");
  const inUse = hashesInUse(await ACCOUNTS.select(queries, enterprise), await DEVICES.select(queries, enterprise));
  await queries.query(EXPECT_MANY_ROWS);
  await queries.query(
    `delete from emmctl.policies where enterprise = $1
      and not exists (select from unnest($2::text[]) as used where used = hash)`,
    [enterprise, inUse],
  );
  await queries.query(
    `with recursive used (name) as (
        select unnest($3::text[])
        union select found[1] from emmctl.policies, regexp_matches(body, $2, 'g') as found where enterprise = $1
        union select (regexp_matches(body, $2, 'g'))[1] from used join emmctl.parts using (name) where enterprise = $1)
      delete from emmctl.parts where enterprise = $1 and not exists (select from used where used.name = parts.name)`,
    [enterprise, PART_PATTERN.source, partsInHistory],
  );
}
