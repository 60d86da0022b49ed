// The queries behind `Store`'s reads. Each takes the queries of one read transaction.
// Where one learns from the history whose a device is, `prune.ts` has to keep those rows.

import { deviceKey } from "../model/android-id.js";
import type { Revocation, TokenDevice } from "../model/applied.js";
import type { AccountEvent, DevicePast, HistoryEntry, Run, RunSummary } from "../model/history.js";
import type { Queries } from "./database.js";
import { StoredJson } from "./parts.js";
import type { HolderTables } from "./rebuild.js";
import { ACCOUNTS, CHANGES, LEAVERS, REVOCATIONS, RUNS } from "./tables.js";
import { readVersion1 } from "./version-1.js";

/** What to look accounts and leavers up by. Each match brings its whole holder along. */
export interface Clues {
  /** Names, present or former, identifiers, `userId`s, addresses, `sourceId`s and holders' ids, in any order. */
  readonly words?: readonly string[];
  readonly androidId?: string;
}

/** As the indexes have it: in lower case, with no leading zeros. */
export const DEVICE = "ltrim(lower(android_id), '0')";

/** Of a row of `changes`. Inside a value the quotes are escaped, so no value can match. */
export const IS_DONE = `detail like '%"status":"done"%'`;

function digitsOf(androidId: string): string {
  return deviceKey(androidId).replace(/^0$/, "");
}

export async function readHolders(queries: Queries, enterprise: string, version: number): Promise<HolderTables> {
  if (version === 1) return readVersion1(queries, enterprise);
  return {
    accounts: await ACCOUNTS.select(queries, enterprise),
    revocations: await REVOCATIONS.selectIn(version, queries, enterprise),
    leavers: await LEAVERS.select(queries, enterprise),
  };
}

export async function findHolders(
  queries: Queries,
  enterprise: string,
  version: number,
  clues: Clues,
): Promise<HolderTables> {
  if (version === 1) return readVersion1(queries, enterprise);
  const device = clues.androidId === undefined ? null : digitsOf(clues.androidId);
  const past = "former_names || source_ids || renewed_from";
  const matches = [
    ...["name", "key", "user_id", "email", "lineage"].map((column) => `accounts where ${column} = any($2::text[])`),
    `accounts where ${past} <> '[]' and (${past}) ?| $2::text[]`,
    `accounts where key = any(array(select account_key from emmctl.devices where ${DEVICE} = $3))`,
    ...["name", "lineage"].map((column) => `leavers where ${column} = any($2::text[])`),
    `leavers where (${past}) ?| $2::text[]`,
    `accounts where user_id = any(array(select user_id from emmctl.changes where action = 'token' and ${DEVICE} = $3))`,
    `revocations where ${DEVICE} = $3`,
  ];
  const found = await queries.query<{ lineage: string }>(
    matches.map((match) => `select lineage from emmctl.${match} and enterprise = $1`).join(" union "),
    [enterprise, clues.words ?? [], device],
  );
  const ids = [found.map(({ lineage }) => lineage)];
  const ofHolders = "lineage = any($2::text[])";
  return {
    accounts: await ACCOUNTS.select(queries, enterprise, `and ${ofHolders}`, ids),
    leavers: await LEAVERS.select(queries, enterprise, `and ${ofHolders}`, ids),
    revocations: await REVOCATIONS.selectIn(version, queries, enterprise, `and (${ofHolders} or kind = 'device')`, ids),
  };
}

/** Joined by `userId`, since an identifier outlives its account. */
const TOKEN_DEVICES = `select distinct a.key as "accountKey", c.android_id as "androidId"
  from emmctl.changes c join emmctl.accounts a on a.enterprise = c.enterprise and a.user_id = c.user_id
  where c.enterprise = $1 and c.action = 'token' and c.android_id is not null`;

/** The history's last word on the device `$2`. */
const LAST_SEEN = `from emmctl.changes c where enterprise = $1 and android_id is not null and ${DEVICE} = $2
  order by position desc limit 1`;

/** All that no apply has recorded under their accounts. */
export function readTokenDevices(queries: Queries, enterprise: string): Promise<TokenDevice[]> {
  return queries.query<TokenDevice>(
    `${TOKEN_DEVICES} and not exists (
      select 1 from emmctl.devices d where d.enterprise = $1 and d.account_key = a.key and d.android_id = c.android_id)`,
    [enterprise],
  );
}

/** A token stops counting once the device has been seen under another account. */
export async function findTokenDevices(
  queries: Queries,
  enterprise: string,
  { androidId }: Clues,
): Promise<TokenDevice[]> {
  if (androidId === undefined) return [];
  return queries.query<TokenDevice>(
    `${TOKEN_DEVICES} and ${DEVICE} = $2 and c.user_id = (select user_id ${LAST_SEEN})`,
    [enterprise, digitsOf(androidId)],
  );
}

/** All that bears on these devices, or on their holders. */
export function readRevocations(
  queries: Queries,
  enterprise: string,
  devices: readonly Pick<Revocation, "lineage" | "androidId">[],
): Promise<Revocation[]> {
  return REVOCATIONS.select(queries, enterprise, `and (${DEVICE} = any($2::text[]) or lineage = any($3::text[]))`, [
    devices.map(({ androidId }) => digitsOf(androidId)),
    devices.map(({ lineage }) => lineage),
  ]);
}

export async function readDevicePast(
  queries: Queries,
  enterprise: string,
  androidId: string,
): Promise<DevicePast | undefined> {
  const [past] = await queries.query<DevicePast>(
    `select lineage as "holderId", array(
        select coalesce(identifier, 'user:' || user_id) from emmctl.changes e
        where e.enterprise = $1 and e.lineage = c.lineage and e.position > c.position
          and e.action in ('delete', 'replace') and e.${IS_DONE}) as "endedSince"
      ${LAST_SEEN}`,
    [enterprise, digitsOf(androidId)],
  );
  return past;
}

/** One holder's history, or that of all who have had a name, or everyone's. */
export interface HistoryFilter {
  readonly holderId?: string;
  readonly name?: string;
}

/** Newest first. */
export async function readHistory(
  queries: Queries,
  enterprise: string,
  version: number,
  { holderId, name }: HistoryFilter,
  limit: number,
): Promise<HistoryEntry[]> {
  const holderIds =
    holderId === undefined
      ? "select lineage from emmctl.changes where enterprise = $1 and account = $3"
      : "select $3::text";
  const value = holderId ?? name;
  const pages = CHANGES.pages(
    queries,
    enterprise,
    `${value === undefined ? "" : `and lineage = any(array(${holderIds}))`} and run_id is not null order by position desc limit $2`,
    value === undefined ? [limit] : [limit, value],
  );
  const json = new StoredJson(queries, enterprise);
  const entries: HistoryEntry[] = [];
  for await (const rows of pages) {
    const runIds = [...new Set(rows.map((row) => row.runId))];
    const runs = await RUNS.selectIn(version, queries, enterprise, "and id = any($2::text[])", [runIds]);
    await json.fetchPartsOf(rows.map(({ detail }) => detail));
    for (const { runId, at, userId, identifier, detail } of rows) {
      const event = json.parse<AccountEvent>(detail);
      for (const run of runs.filter(({ id }) => id === runId)) {
        entries.push({ at, ...originOf(run), ...event, userId, accountIdentifier: identifier });
      }
    }
  }
  return entries;
}

/** Newest first. */
export async function readRuns(
  queries: Queries,
  enterprise: string,
  version: number,
  limit: number,
): Promise<RunSummary[]> {
  const newest = 'order by started_at collate "C" desc, id collate "C" limit $2';
  const runs = await RUNS.selectIn(version, queries, enterprise, newest, [limit]);
  const counts = await queries.query<{ id: string; done: number; notDone: number }>(
    `select run_id as id, count(*) filter (where ${IS_DONE})::integer as done,
        count(*) filter (where not ${IS_DONE})::integer as "notDone"
      from emmctl.changes where enterprise = $1 and run_id = any($2::text[]) group by run_id`,
    [enterprise, runs.map((run) => run.id)],
  );
  const byRun = new Map(counts.map((row) => [row.id, row]));
  return runs.map((run) => {
    const { done = 0, notDone = 0 } = byRun.get(run.id) ?? {};
    return { at: run.startedAt, ...originOf(run), done, notDone, skippedGates: run.skippedGates };
  });
}

function originOf(run: Run): Pick<RunSummary, "actor" | "command" | "gitCommit" | "uncommittedEdits"> {
  const { actor, command, gitCommit, uncommittedEdits } = run;
  return { actor, command, gitCommit, ...(uncommittedEdits && { uncommittedEdits }) };
}
