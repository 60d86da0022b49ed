import { insertAccount } from "../apply/account-step.js";
import { factsOf } from "../google/call-error.js";
import type { Google } from "../google/ports.js";
import { type DeclaredAccount, type Desired, policyByHash, policyHashesOf } from "../model/declared.js";
import { codeOf, EmmctlError } from "../model/errors.js";
import { historyRow, type Run } from "../model/history.js";
import { deriveIdentifier, firstNameOf, wantedIdentifier } from "../model/identifier.js";
import { newAccount, type StoredAccount } from "../model/stored.js";
import { quote } from "../model/text.js";
import type { Store } from "../store/store.js";

// Nothing here takes the enterprise's lock. Racing callers derive the same identifier, the store has one row for it,
// and Play's insert is an upsert, so they end with one account.
export interface Enrolment {
  readonly store: Store;
  readonly google: Google;
  readonly desired: Desired;
  readonly run: Run;
}

/** `pending` is the row of an earlier attempt that got no result. */
export async function createAccount(
  enrolment: Enrolment,
  declared: DeclaredAccount,
  pending: StoredAccount | undefined,
): Promise<StoredAccount> {
  const { store, desired, run } = enrolment;
  const intent = pending ?? {
    ...newAccount(wantedIdentifier(desired.enterprise, declared), declared),
    seenDeclared: false,
  };
  const holder = pending ? undefined : await rowWithKey(store, intent.key);
  if (holder && (holder.status !== "active" || holder.name !== declared.name)) {
    throw new EmmctlError(
      "identifier-taken",
      `${quote(declared.name)} would take over the identifier of ${quote(holder.name)}, which was renamed, retired or forgotten. ` +
        "Declare it with the next generation.",
    );
  }
  const row = await insert(enrolment, intent, !pending && !holder);
  const happening = { kind: "account", action: "create", account: row.name, fields: [], status: "done" } as const;
  await store.commit({ run, userIds: [row], history: [historyRow(run, row, happening)] });
  return row;
}

/** Makes the next generation and moves the mapping to it. The old account is retired, since devices may still use it. */
export async function renewAccount(
  enrolment: Enrolment,
  old: StoredAccount,
  declared: DeclaredAccount | undefined,
): Promise<StoredAccount> {
  const { store, desired, run } = enrolment;
  const firstName = firstNameOf(declared ?? { name: old.name, renamedFrom: old.formerNames });
  for (let generation = old.generation + 1; ; generation++) {
    const key = deriveIdentifier(desired.enterprise, old.type, firstName, generation);
    const holder = await rowWithKey(store, key);
    if (holder && (holder.lineage !== old.lineage || !["incoming", "active"].includes(holder.status))) continue;

    const intent: StoredAccount = {
      ...old,
      key,
      identifier: key,
      generation,
      userId: null,
      status: "incoming",
      seenDeclared: false,
    };
    const row: StoredAccount = {
      ...(await insert(enrolment, intent, !holder)),
      status: "active",
      seenDeclared: old.seenDeclared,
    };
    const note = `Google refused the account ${old.userId}, which is now retired.`;
    const happening = {
      kind: "account",
      action: "renew",
      account: row.name,
      fields: [],
      status: "done",
      note,
    } as const;
    await store.commit({
      run,
      accounts: [{ ...old, status: "renewed" }, row],
      history: [historyRow(run, row, happening)],
    });
    return row;
  }
}

async function rowWithKey(store: Store, key: string): Promise<StoredAccount | undefined> {
  return (await store.find({ key })).accounts.find((row) => row.key === key);
}

async function insert(
  { store, google, desired }: Enrolment,
  row: StoredAccount,
  isOurIntent: boolean,
): Promise<StoredAccount> {
  const intent = { ...row, insertedAt: new Date().toISOString() };
  const hashes = policyHashesOf(intent.declaration).filter((hash) => desired.policies.has(hash));
  await store.commit({
    policies: new Map(hashes.map((hash) => [hash, policyByHash(desired.policies, hash)])),
    accountsIfAbsent: [intent],
  });
  try {
    return { ...intent, userId: await insertAccount({ google }, intent) };
  } catch (error) {
    // Only a refusal of the account itself holds for a racing caller too, whose intent this may also be.
    const { hadNoEffect, isFatal, status } = factsOf(error);
    if (isOurIntent && hadNoEffect && !isFatal && (status !== undefined || codeOf(error) === "identifier-foreign")) {
      await store.commit({ droppedAccounts: [intent] });
    }
    throw error;
  }
}
