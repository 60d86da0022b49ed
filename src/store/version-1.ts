// Reads and upgrades a store of schema version 1.

import type { AccountEvent, EventRow } from "../model/history.js";
import type { Queries } from "./database.js";
import { StoredJson } from "./parts.js";
import type { HolderTables } from "./rebuild.js";
import { rebuildHolders } from "./rebuild.js";
import { ACCOUNTS, CHANGES, LEAVERS, REVOCATIONS } from "./tables.js";

export async function readVersion1(queries: Queries, enterprise: string): Promise<HolderTables> {
  const pages = CHANGES.pages(
    queries,
    enterprise,
    `and lineage in (
      select lineage from emmctl.changes where enterprise = $1 and action in ('renew', 'revoke')
      union (
        select lineage from emmctl.changes where enterprise = $1
        except select lineage from emmctl.accounts where enterprise = $1))
    order by position`,
  );
  const json = new StoredJson(queries, enterprise);
  const changes: EventRow[] = [];
  for await (const rows of pages) {
    changes.push(...rows.map(({ detail, ...row }) => ({ ...row, event: json.parse<AccountEvent>(detail) })));
  }
  return rebuildHolders({
    accounts: await ACCOUNTS.selectIn(1, queries, enterprise),
    revocations: await REVOCATIONS.selectIn(1, queries, enterprise),
    changes,
  });
}

/** The step of the migration that fills the new columns and tables, for every enterprise. */
export async function upgradeRowsOfVersion1(queries: Queries): Promise<void> {
  for (const { enterprise } of await queries.query<{ enterprise: string }>(
    "select enterprise from emmctl.enterprises",
  )) {
    const { accounts, revocations, leavers } = await readVersion1(queries, enterprise);
    const changed = accounts.filter((row) => row.renewedFrom.length > 0 || row.lineage !== row.key);
    await ACCOUNTS.upsert(queries, enterprise, changed);
    await LEAVERS.insert(queries, enterprise, leavers);
    await queries.query("delete from emmctl.revocations where enterprise = $1", [enterprise]);
    await REVOCATIONS.insertIn(2, queries, enterprise, revocations);
  }
}
