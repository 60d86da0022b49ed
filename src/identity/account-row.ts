import type { AccountRow } from "../model/applied.js";
import type { DeclaredAccount } from "../model/declared.js";
import type { LiveAccount } from "../model/live.js";

export function newAccountRow(key: string, declared: DeclaredAccount): AccountRow {
  return {
    key,
    lineage: key,
    name: declared.name,
    formerNames: declared.renamedFrom ?? [],
    status: "active",
    type: declared.type,
    identifier: declared.type === "google" ? null : key,
    userId: null,
    displayName: declared.displayName ?? null,
    protect: declared.protect,
    generation: declared.generation,
    declaredGeneration: declared.generation,
    pin: declared.pin ?? null,
    seenDeclared: true,
    declaration: declared,
    insertedAt: null,
    email: declared.email ?? null,
    directoryId: null,
    createdByUs: false,
    suspendedByUs: false,
    passwordDigest: null,
  };
}

const FRESH_FOR_MS = 5 * 60_000;

/** Google may answer 404 for something that it has only just created. */
export function isFresh(account: AccountRow): boolean {
  return account.insertedAt !== null && Date.now() - Date.parse(account.insertedAt) < FRESH_FOR_MS;
}

/** Whether the row stands for an account that is known to have existed. */
export function isLinked(account: AccountRow | undefined): boolean {
  return Boolean(account?.userId ?? account?.directoryId);
}

/** The user's own tag counts too, since a crash may have come before the store heard of the creation. */
export function wasCreatedByUs(account: AccountRow, live: LiveAccount | undefined): boolean {
  return account.createdByUs || live?.directoryUser?.createdByUs === true;
}
