// Says who is meant, for the commands that are about one account. They pair the manifest with the store just as a plan
// does, but read only the few rows that can matter, since a person or a device is waiting.

import { NAME_SEPARATOR, withAppliedNames } from "../../identity/former-names.js";
import { type Holders, holdersOf, namesOf } from "../../identity/holders.js";
import { declaredIdentifier, declaredNamesOf } from "../../identity/identifier.js";
import { holderNamed, sidesNamed } from "../../identity/lookup.js";
import { pairAccounts } from "../../identity/pairing.js";
import type { AppliedState, HolderFacts } from "../../model/applied.js";
import type { DeclaredAccount, DeclaredState } from "../../model/declared.js";
import type { Holder } from "../../model/holder.js";
import type { AccountSelector } from "../../model/mapping.js";
import type { AccountSides } from "../../model/sides.js";
import type { Store } from "../../store/store.js";
import { cached } from "../../util/collections.js";
import { EmmctlError } from "../../util/errors.js";
import { compareText, normalName, quote } from "../../util/text.js";
import { checkSelector, declarerOf } from "./selector.js";

/** A part of the store and the manifest that pairs as the whole would. */
export interface Surroundings {
  readonly appliedState: AppliedState;
  readonly holders: Holders;
  readonly pairs: readonly AccountSides[];
}

/** `extra` is an account that the manifest does not declare, to be paired as if it did. */
export async function readSurroundings(
  store: Store,
  declaredState: DeclaredState,
  selector: AccountSelector,
  extra?: DeclaredAccount,
): Promise<Surroundings> {
  checkSelector(selector);
  const { account, userId, androidId } = selector;
  const declarer = androidId === undefined ? undefined : declarerOf(declaredState, androidId);
  const words = new Set([normalName(account), userId, declarer?.name].filter((word) => word !== undefined));
  const entries = new Set(extra ? [extra] : []);
  addEntries(declaredState, [...words], entries, words);
  for (;;) {
    const asked = words.size;
    const appliedState = await store.find({ words: [...words], androidId });
    const facts = [...appliedState.accounts, ...appliedState.leavers];
    for (const word of facts.flatMap(wordsOfHolder)) words.add(word);
    const identifiers = facts.flatMap(({ key, renewedFrom }) => [key, ...renewedFrom]);
    addEntries(declaredState, [...words, ...identifiers], entries, words);
    if (words.size > asked) continue;

    const accounts = [...entries].sort((a, b) => compareText(a.name, b.name));
    const pairs = pairAccounts(withAppliedNames({ ...declaredState, accounts }, appliedState.accounts), appliedState);
    return { appliedState, holders: holdersOf(appliedState), pairs };
  }
}

/** Adds the entries that have one of the `clues`, their own words, and so on until nothing more is linked. */
function addEntries(
  declaredState: DeclaredState,
  clues: readonly string[],
  entries: Set<DeclaredAccount>,
  words: Set<string>,
): void {
  const index = indexOf(declaredState);
  for (const entry of clues.flatMap((clue) => index.get(clue) ?? [])) entries.add(entry);
  // A set's iterator takes in what is added on the way.
  for (const entry of entries) {
    const own = wordsOfEntry(entry, declaredState);
    for (const word of [...own, declaredIdentifier(declaredState.enterprise, entry)]) words.add(word);
    for (const linked of own.flatMap((word) => index.get(word) ?? [])) entries.add(linked);
  }
}

const indexes = new WeakMap<DeclaredState, Map<string, DeclaredAccount[]>>();

function indexOf(declaredState: DeclaredState): Map<string, DeclaredAccount[]> {
  return cached(indexes, declaredState, () => {
    const index = new Map<string, DeclaredAccount[]>();
    for (const entry of declaredState.accounts) {
      for (const word of wordsOfEntry(entry, declaredState)) cached(index, word, () => []).push(entry);
    }
    return index;
  });
}

/** With either reading of a `renamedFrom` cell, since the store has not been asked yet. */
function wordsOfEntry(entry: DeclaredAccount, { ambiguousRenames }: DeclaredState): string[] {
  const unsplit = ambiguousRenames?.get(entry.name)?.split(NAME_SEPARATOR) ?? [];
  const { pin, email, sourceId, formerSourceId } = entry;
  return [...declaredNamesOf(entry), ...unsplit, pin, email, sourceId, formerSourceId].filter(
    (word) => word !== undefined,
  );
}

function wordsOfHolder(facts: HolderFacts): string[] {
  return [...namesOf(facts), ...facts.sourceIds, ...(facts.email === null ? [] : [facts.email])];
}

/** For a command that must not act on the wrong account: the name is declared for one, and stored for another. */
export function requireOwnName({ holders, pairs }: Surroundings, name: string): void {
  const sides = sidesNamed(pairs, name);
  if (sides?.applied || sides?.doubt || !holders.named(name)) return;
  throw new EmmctlError(
    "name-taken",
    `The name ${quote(name)} is still another account's in the store. Apply the rename first.`,
  );
}

/** The holder that `revoke` or `forget` acts on. `remedy` says how to get past a doubt without settling it. */
export function holderToActOn(surroundings: Surroundings, name: string, remedy: string): Holder | undefined {
  const { holders, pairs } = surroundings;
  requireOwnName(surroundings, name);
  const { doubt, declared } = sidesNamed(pairs, name) ?? {};
  // A changed `sourceId` still leaves only one account that the name can mean.
  if (declared && doubt && doubt.code !== "source-changed")
    throw new EmmctlError(doubt.code, `${doubt.message}\n${remedy}`);
  return holderNamed(holders, pairs, name);
}

export function ambiguousDevice(holders: readonly Holder[]): EmmctlError {
  const names = holders.map(({ facts }) => quote(facts.name)).join(" and ");
  return new EmmctlError(
    "ambiguous-account",
    `That device is known under ${names}. Name the account, or give its --user-id.`,
  );
}
