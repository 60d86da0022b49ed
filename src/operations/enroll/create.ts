// Creates an account outside an apply. Nothing here takes the enterprise's lock: racing callers derive the same
// identifier, the store has one row for it, and Play's insert is an upsert, so they end with one account.

import type { Entry } from "../../engine/apply/journal.js";
import { insertWithIntent } from "../../engine/apply/write-ahead.js";
import { factsOf } from "../../google/http/call-error.js";
import type { Google } from "../../google/ports.js";
import { newAccountOf } from "../../identity/account-row.js";
import { type Holders, holdersOf } from "../../identity/holders.js";
import { declaredIdentifier, renewalIdentifier } from "../../identity/identifier.js";
import { asIncoming, canBeDeclared, isActive, moved } from "../../identity/lifecycle.js";
import type { AccountRow } from "../../model/applied.js";
import type { DeclaredAccount, DeclaredState } from "../../model/declared.js";
import { historyRow, type Run } from "../../model/history.js";
import type { DeclaredSides } from "../../model/sides.js";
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
  /** Only a new account needs the salt. */
  readonly requireSameSalt: () => Promise<unknown>;
}

/** An applied side is the row of an earlier attempt that got no result. */
export async function createAccount(enrolment: Enrolment, sides: DeclaredSides, holders: Holders): Promise<AccountRow> {
  const { store, declaredState, run } = enrolment;
  const { declared, applied: pending } = sides;
  await enrolment.requireSameSalt();
  const identifier = declaredIdentifier(declaredState.enterprise, declared);
  const intent = pending ?? { ...newAccountOf(sides, identifier, holders), seenDeclared: false };
  const stored = pending ? undefined : await rowWithKey(store, intent.key);
  if (stored && !(isActive(stored) && stored.name === declared.name && stored.lineage === intent.lineage)) {
    throw new EmmctlError(
      "identifier-taken",
      `${quote(declared.name)} would get the same account at Google as ${quote(stored.name)}, on which an apply has not ` +
        "finished. Apply first.",
    );
  }
  const row = await insert(enrolment, intent, !pending && !stored);
  const event = { kind: "account", action: "create", account: row.name, fields: [], status: "done" } as const;
  await store.commit({ run, userIds: [row], history: [historyRow(run, row, event)] });
  return row;
}

/** Makes a new account for the same holder. The old one is retired, since devices may still use it. */
export async function renewAccount(
  enrolment: Enrolment,
  old: AccountRow,
  declared: DeclaredAccount,
): Promise<AccountRow> {
  const { store, run } = enrolment;
  await enrolment.requireSameSalt();
  const { key, isBegun } = await renewalKey(enrolment, old, declared);
  const renewal = { ...old, key, identifier: key, renewedFrom: [...old.renewedFrom, old.key], userId: null };
  const inserted = await insert(enrolment, { ...asIncoming(renewal), seenDeclared: false }, !isBegun);
  const row = { ...moved(inserted, "declare"), seenDeclared: old.seenDeclared };
  const note = `Google refused the account ${old.userId}, which is now retired.`;
  const event = { kind: "account", action: "renew", account: row.name, fields: [], status: "done", note } as const;
  await store.commit({ run, accounts: [moved(old, "renew"), row], history: [historyRow(run, row, event)] });
  return row;
}

/** The first that is free, or that a racing or interrupted renewal of the same account has begun to use. */
async function renewalKey(
  { store, declaredState }: Enrolment,
  old: AccountRow,
  declared: DeclaredAccount,
): Promise<{ key: string; isBegun: boolean }> {
  for (let renewal = old.renewedFrom.length + 1; ; renewal++) {
    const key = renewalIdentifier(declaredState.enterprise, declared, renewal);
    const owner = holdersOf(await store.find({ words: [key] })).withIdentifier(key);
    if (!owner) return { key, isBegun: false };
    const row = owner.rows.find((each) => each.key === key);
    if (row && canBeDeclared(row) && row.renewedFrom.at(-1) === old.key) return { key, isBegun: true };
  }
}

async function rowWithKey(store: Store, key: string): Promise<AccountRow | undefined> {
  return (await store.find({ words: [key] })).accounts.find((row) => row.key === key);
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
