// Version 1 of the store knew no holders. This works out from its rows and its history what version 2 keeps of them.
// The migration, a read of a store that is not migrated yet and the import of an older export all go through here.

import { isActive, isForgotten, STATES } from "../identity/lifecycle.js";
import { EVERY_DEVICE, newRevocation } from "../identity/revocations.js";
import { ANDROID_ID } from "../model/android-id.js";
import type { AccountRow, HolderFacts, Leaver, Revocation } from "../model/applied.js";
import type { AccountEvent, EventRow } from "../model/history.js";
import type { Change } from "../model/report.js";
import { groupBy } from "../util/collections.js";
import { compareText } from "../util/text.js";

/** The tables that differ between the two versions. */
export interface HolderTables {
  readonly accounts: readonly AccountRow[];
  readonly revocations: readonly Revocation[];
  readonly leavers: readonly Leaver[];
}

export interface Version1 {
  /** With no `sourceIds` and no `renewedFrom`. */
  readonly accounts: readonly AccountRow[];
  readonly revocations: readonly Omit<Revocation, "lineage" | "kind">[];
  /** The oldest first. It must be whole for each lineage that was renewed or revoked, or has no row. */
  readonly changes: readonly Entry[];
}

interface Entry extends EventRow {
  readonly event: AccountEvent & Pick<Change, "removal">;
}

export function rebuildHolders(old: Version1): HolderTables {
  const done = old.changes.filter(({ event }) => event.status === "done");
  const histories = groupBy(done, (entry) => entry.lineage);
  const rowsByHolder = groupBy(old.accounts, (row) => row.lineage);
  const pasts = new Map(
    old.accounts.map((row) => [
      row.key,
      pastOf(row, histories.get(row.lineage) ?? [], rowsByHolder.get(row.lineage) ?? []),
    ]),
  );
  const withRenewals = (row: AccountRow): AccountRow => {
    const renewedFrom = pasts.get(row.key)?.renewedFrom ?? [];
    return renewedFrom.length > 0 ? { ...row, renewedFrom } : row;
  };
  const rowsByKey = new Map(
    [...rowsByHolder.values()].flatMap((rows) => splitLineage(rows.map(withRenewals))).map((row) => [row.key, row]),
  );
  const accounts = old.accounts.map((row) => rowsByKey.get(row.key) ?? row);

  const stored = new Set(old.accounts.map((row) => row.userId));
  const leavers = [...histories]
    .flatMap(([lineage, history]) => (rowsByHolder.has(lineage) ? [] : (leaverIn(history) ?? [])))
    // A Google user who was declared again became a new lineage.
    .filter(({ userId }) => userId === null || !stored.has(userId));
  const kept = old.revocations.flatMap((revocation): Revocation[] => {
    const row = rowsByKey.get(revocation.accountKey);
    return row ? [{ ...revocation, lineage: row.lineage, kind: "account" }] : [];
  });
  // A google account that has a row has kept its revocations.
  const playAccounts = accounts.filter((row) => row.type !== "google" && (isActive(row) || isForgotten(row)));
  const rebuilt = [
    ...playAccounts.flatMap((row) => revocationsIn(pasts.get(row.key)?.entries ?? [], row)),
    ...leavers.flatMap((leaver) => revocationsIn(histories.get(leaver.lineage) ?? [], leaver)),
  ];
  const distinct = new Map([...kept, ...rebuilt].map((each) => [`${each.lineage} ${each.androidId}`, each]));
  return { accounts, revocations: [...distinct.values()], leavers };
}

interface Past {
  readonly entries: readonly Entry[];
  readonly renewedFrom: readonly string[];
}

/** Follows an account back through its renewals to where it began. Each renewal's note names the account before. */
function pastOf(row: AccountRow, history: readonly Entry[], rows: readonly AccountRow[]): Past {
  const entries: Entry[] = [];
  const renewedFrom: string[] = [];
  let key = row.key;
  for (const entry of history.toReversed()) {
    const { action, event } = entry;
    if (keyOf(entry) !== key) continue;
    // The identifier was in use before, by an account that has ended.
    if (event.kind === "account" && (action === "delete" || action === "replace")) break;
    entries.unshift(entry);
    if (action !== "renew") continue;
    const retiredId = /the account (\S+),/.exec(event.note ?? "")?.[1] ?? null;
    key = keyOf(
      [...rows, ...history].find(({ userId }) => userId === retiredId) ?? { identifier: null, userId: retiredId },
    );
    renewedFrom.unshift(key);
  }
  return { entries, renewedFrom };
}

function keyOf({ identifier, userId }: Pick<EventRow, "identifier" | "userId">): string {
  return identifier ?? `user:${userId}`;
}

/**
 * A new account's lineage was its identifier. So a newcomer who got a deleted account's identifier joined that
 * account's lineage, even while someone else was still in it. The earliest keeps the id.
 */
function splitLineage(rows: readonly AccountRow[]): readonly AccountRow[] {
  if (rows.length === 1) return rows;
  const active = rows.filter(isActive);
  // A retired or incoming row's name may lag behind its holder's.
  const holderNameOf = (row: AccountRow): string => {
    if (isActive(row) || !STATES[row.status].awaitsEnding) return row.name;
    const successor = active.find(({ renewedFrom }) => renewedFrom.includes(row.key));
    return (successor ?? active.find(({ name }) => name === row.name) ?? active[0] ?? row).name;
  };
  const byAge = rows.toSorted(
    (a, b) => compareText(a.insertedAt ?? "", b.insertedAt ?? "") || compareText(a.key, b.key),
  );
  return [...groupBy(byAge, holderNameOf).values()].flatMap((own, index) =>
    index === 0 ? own : own.map((row) => ({ ...row, lineage: `${row.lineage}#${index + 1}` })),
  );
}

function leaverIn(history: readonly Entry[]): Leaver | undefined {
  const last = history.findLast(({ event, action }) => event.removal || action === "forget");
  if (!last) return undefined;
  const { lineage, account: name, identifier, userId } = last;
  const email = last.event.fields.find(({ path }) => path[0] === "email")?.before;
  const wasGoogle = typeof email === "string" || (identifier === null && lineage.startsWith("google:"));
  return {
    lineage,
    key: identifier ?? lineage,
    name,
    formerNames: [...new Set(history.map((entry) => entry.account))].filter((each) => each !== name),
    sourceIds: [],
    renewedFrom: [],
    // Neither is in the history for certain. A higher generation is recognised by its identifier.
    type: wasGoogle ? "google" : "user",
    generation: 1,
    declaredGeneration: 1,
    email: typeof email === "string" ? email : null,
    userId,
    directoryId: null,
    leftAt: last.at,
  };
}

/** A revocation stands if nothing has lifted it since, and no other account has taken the revoked one's place. */
function revocationsIn(history: readonly Entry[], facts: HolderFacts): Revocation[] {
  const last = history.findLast(({ action }) => ["revoke", "unrevoke", "token", "replace"].includes(action));
  if (last?.action !== "revoke") return [];
  const listed = /^Devices: (.*)\.$/.exec(last.event.note ?? "")?.[1]?.split(", ") ?? [];
  const androidIds = listed.filter((id) => ANDROID_ID.test(id));
  const isGoogle = facts.type === "google";
  return (isGoogle ? androidIds : [EVERY_DEVICE, ...androidIds]).map((androidId) => ({
    ...newRevocation(facts, androidId, "account", null),
    wasEnabled: isGoogle,
  }));
}
