// Creates an account outside an apply. Nothing here takes the enterprise's lock: racing callers derive the same
// identifier, the store has one row for it, and Play's insert is an upsert, so they end with one account.

import type { Entry } from "../../engine/apply/journal.js";
import { insertWithIntent } from "../../engine/apply/write-ahead.js";
import { factsOf } from "../../google/http/call-error.js";
import type { Google } from "../../google/ports.js";
import { newAccountRow } from "../../identity/account-row.js";
import { declaredIdentifier, deriveIdentifier, firstNameOf } from "../../identity/identifier.js";
import type { AccountRow } from "../../model/applied.js";
import type { DeclaredAccount, DeclaredState } from "../../model/declared.js";
import { historyRow, type Run } from "../../model/history.js";
import { policyHashesOf } from "../../policy/assignment.js";
import { policyByHash } from "../../policy/hash.js";
import type { Store } from "../../store/store.js";
import { codeOf, EmmctlError } from "../../util/errors.js";
import { quote } from "../../util/text.js";

export interface Enrolment {
  readonly store: Store;
  readonly google: Google;
  readonly declaredState: DeclaredState;
  readonly run: Run;
}

/** `pending` is the row of an earlier attempt that got no result. */
export async function createAccount(
  enrolment: Enrolment,
  declared: DeclaredAccount,
  pending: AccountRow | undefined,
): Promise<AccountRow> {
  const { store, declaredState, run } = enrolment;
  const intent = pending ?? {
    ...newAccountRow(declaredIdentifier(declaredState.enterprise, declared), declared),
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
  const event = { kind: "account", action: "create", account: row.name, fields: [], status: "done" } as const;
  await store.commit({ run, userIds: [row], history: [historyRow(run, row, event)] });
  return row;
}

/** Makes the next generation and moves the mapping to it. The old account is retired, since devices may still use it. */
export async function renewAccount(
  enrolment: Enrolment,
  old: AccountRow,
  declared: DeclaredAccount | undefined,
): Promise<AccountRow> {
  const { store, declaredState, run } = enrolment;
  const firstName = firstNameOf(declared ?? { name: old.name, renamedFrom: old.formerNames });
  for (let generation = old.generation + 1; ; generation++) {
    const key = deriveIdentifier(declaredState.enterprise, old.type, firstName, generation);
    const holder = await rowWithKey(store, key);
    if (holder && (holder.lineage !== old.lineage || !["incoming", "active"].includes(holder.status))) continue;

    const intent: AccountRow = {
      ...old,
      key,
      identifier: key,
      generation,
      userId: null,
      status: "incoming",
      seenDeclared: false,
    };
    const row: AccountRow = {
      ...(await insert(enrolment, intent, !holder)),
      status: "active",
      seenDeclared: old.seenDeclared,
    };
    const note = `Google refused the account ${old.userId}, which is now retired.`;
    const event = {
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
      history: [historyRow(run, row, event)],
    });
    return row;
  }
}

async function rowWithKey(store: Store, key: string): Promise<AccountRow | undefined> {
  return (await store.find({ key })).accounts.find((row) => row.key === key);
}

function insert(
  { store, google, declaredState }: Enrolment,
  row: AccountRow,
  isOurIntent: boolean,
): Promise<AccountRow> {
  const hashes = policyHashesOf(row.declaration).filter((hash) => declaredState.policies.has(hash));
  const policies = new Map(hashes.map((hash) => [hash, policyByHash(declaredState.policies, hash)]));
  const commit = (entry: Entry): Promise<void> => store.commit({ ...entry, policies });
  return insertWithIntent({ google, commit }, row, { mayTakeBack: (error) => isOurIntent && refusesAccount(error) });
}

/** A racing caller may be relying on the same intent. It can go only if Google would refuse that caller too. */
function refusesAccount(error: unknown): boolean {
  const { isFatal, status } = factsOf(error);
  return !isFatal && (status !== undefined || codeOf(error) === "identifier-foreign");
}
