import type { AccountRow, DeviceRow, EnterpriseRow, Leaver, Revocation, SecretValue } from "../model/applied.js";
import type { Assignment } from "../model/declared.js";
import type { EventRow, Run } from "../model/history.js";
import type { Policy } from "../model/policy.js";
import type { Packer, Part } from "../util/parts.js";
import { sortedBy } from "../util/text.js";
import type { Queries } from "./database.js";
import { writePolicies, writeSecretValues } from "./policies.js";
import { ACCOUNTS, CHANGES, DEVICES, LEAVERS, PARTS, REVOCATIONS, RUNS } from "./tables.js";

/** What one transaction writes. */
export interface Writes {
  readonly run?: Run;
  readonly policies?: ReadonlyMap<string, Policy>;
  readonly secretValues?: readonly SecretValue[];
  readonly accounts?: readonly AccountRow[];
  /** Written only where no row has the key, for those who hold no lock. */
  readonly accountsIfAbsent?: readonly AccountRow[];
  /** Sets the `userId` alone, for the same reason. */
  readonly userIds?: readonly AccountRow[];
  /** Likewise the `declaration`, and only until an apply has seen the account declared. */
  readonly declarations?: readonly AccountRow[];
  readonly droppedAccounts?: readonly AccountRow[];
  readonly leavers?: readonly Leaver[];
  /** Keys of accounts that were made anew, whose old devices mean nothing now. */
  readonly clearedDevices?: readonly string[];
  readonly devices?: readonly DeviceRow[];
  readonly droppedDevices?: readonly DeviceRow[];
  readonly revocations?: readonly Revocation[];
  readonly droppedRevocations?: readonly Revocation[];
  readonly history?: readonly EventRow[];
  readonly revision?: string;
  readonly settings?: Pick<EnterpriseRow, "guards" | "saltDigest" | "asksDirectory">;
  readonly assignments?: readonly Assignment[];
}

// A renewal takes no lock, so an apply that read the row before it must not bring the old account back.
const KEEP_RENEWAL = {
  status: "case when t.status = 'renewed' and excluded.status <> 'forgotten' then t.status else excluded.status end",
};

// An enrolment may have made the account again since we deleted it, and that one must stay tracked.
const SAME_ACCOUNT = 'and (t.user_id is null or t.user_id = r."userId")';

// A `revoke` may have run since the revocation was read, and that one must stand.
const SAME_REVOCATION = 'and t.run_id is not distinct from r."runId"';

/** Returns the parts that it wrote. */
export async function write(queries: Queries, enterprise: string, writes: Writes, packer: Packer): Promise<Part[]> {
  const history = (writes.history ?? []).map(({ event, ...row }) => ({
    ...row,
    detail: JSON.stringify({ ...event, fields: packer.pack(event.fields) }),
  }));
  const cleared = (writes.clearedDevices ?? []).map((accountKey) => ({ accountKey }));
  // One statement cannot write a row twice, and two accounts of one holder may end together.
  const leavers = new Map(writes.leavers?.map((leaver) => [leaver.lineage, leaver]));
  await RUNS.insertMissing(queries, enterprise, writes.run ? [writes.run] : []);
  await writePolicies(queries, enterprise, writes.policies ?? new Map(), packer);
  await writeSecretValues(queries, enterprise, writes.secretValues ?? []);
  const parts = sortedBy([...packer.newParts], ({ name }) => name);
  await PARTS.insertMissing(queries, enterprise, parts);
  await ACCOUNTS.delete(queries, enterprise, writes.droppedAccounts ?? [], SAME_ACCOUNT);
  await ACCOUNTS.upsert(queries, enterprise, writes.accounts ?? [], KEEP_RENEWAL);
  await ACCOUNTS.insert(queries, enterprise, writes.accountsIfAbsent ?? [], "on conflict (enterprise, key) do nothing");
  await ACCOUNTS.insert(
    queries,
    enterprise,
    writes.userIds ?? [],
    "on conflict (enterprise, key) do update set user_id = excluded.user_id, inserted_at = excluded.inserted_at",
  );
  for (const { key, declaration } of writes.declarations ?? []) {
    await queries.query(
      "update emmctl.accounts set declaration = $3::text::json where enterprise = $1 and key = $2 and not seen_declared",
      [enterprise, key, JSON.stringify(declaration)],
    );
  }
  await LEAVERS.upsert(queries, enterprise, [...leavers.values()]);
  await DEVICES.delete(queries, enterprise, cleared, "", ["accountKey"]);
  await DEVICES.delete(queries, enterprise, writes.droppedDevices ?? []);
  await DEVICES.upsert(queries, enterprise, writes.devices ?? []);
  await REVOCATIONS.delete(queries, enterprise, writes.droppedRevocations ?? [], SAME_REVOCATION);
  await REVOCATIONS.upsert(queries, enterprise, writes.revocations ?? []);
  await CHANGES.insert(queries, enterprise, history);
  await writeSettings(queries, enterprise, writes);
  return parts;
}

async function writeSettings(queries: Queries, enterprise: string, writes: Writes): Promise<void> {
  if (writes.revision) {
    await queries.query("update emmctl.enterprises set revision = $2 where enterprise = $1", [
      enterprise,
      writes.revision,
    ]);
  }
  if (writes.assignments) {
    await queries.query("update emmctl.enterprises set assignments = $2::text::json where enterprise = $1", [
      enterprise,
      JSON.stringify(writes.assignments),
    ]);
  }
  if (writes.settings) {
    const { guards, saltDigest, asksDirectory } = writes.settings;
    await queries.query(
      "update emmctl.enterprises set guards = $2::text::jsonb, salt_digest = $3, asks_directory = $4 where enterprise = $1",
      [enterprise, JSON.stringify(guards), saltDigest, asksDirectory],
    );
  }
}
