// Gives each manifest entry the holder that its strongest evidence points to:
//
//     sourceId ──► pin ──► renamedFrom ──► name ──► address or Google's id ──► someone who left and is back
//
// Whether the result is safe to act on is judged afterwards, in `judge.ts`.

import type { AccountRow } from "../model/applied.js";
import type { DeclaredAccount, DeclaredState } from "../model/declared.js";
import type { Holder } from "../model/holder.js";
import type { Claim, Evidence, Readings } from "./claims.js";
import { Claims } from "./claims.js";
import { type Holders, isPresent } from "./holders.js";
import { declaredNamesOf } from "./identifier.js";
import { isActive } from "./lifecycle.js";
import { followRenames } from "./renames.js";
import {
  couldBe,
  hasSameSource,
  isNewHolder,
  isOthersGoogleUser,
  isPinnedTo,
  keepsAddress,
  namesHolder,
} from "./same-holder.js";

export function gatherClaims(declaredState: DeclaredState, holders: Holders, readings: Readings): Claims {
  const claims = new Claims(declaredState, holders, readings);
  const entries = declaredState.accounts;
  const follow = (evidence: Evidence, find: (entry: DeclaredAccount) => Holder | undefined): void => {
    for (const entry of entries) {
      const holder = claims.of(entry) ? undefined : find(entry);
      if (holder && !isOthersGoogleUser(holder, entry)) claims.add(entry, holder, evidence);
    }
  };

  // One person may have two entries, so those that kept their name go first.
  follow("sourceId", (entry) => namesakeWithSameSource(claims, entry));
  follow("sourceId", (entry) => bySourceId(claims, entry));
  follow("pin", (entry) => byPin(claims, entry));
  followRenames(claims);
  follow("name", (entry) => holders.named(entry.name));
  follow("googleId", (entry) => byGoogleId(claims, entry));
  follow("address", (entry) => holders.withAddress(entry.email).find(isPresent));
  separateNewHolders(claims);
  follow("return", (entry) => returningHolder(claims, entry));
  for (const entry of entries) {
    const replaced = claims.replacedBy(entry);
    // An account that still exists is taken back, and so nothing has to be created in the other's place.
    if (replaced && accountFor(claims.of(entry))) claims.dropReplacement(replaced);
  }
  return claims;
}

/** The row that the claim's entry carries on with. One that is not active is never replaced by another type. */
export function accountFor(claim: Claim | undefined): AccountRow | undefined {
  const account = claim?.holder.account;
  return isActive(account) || account?.type === claim?.entry.type ? account : undefined;
}

function freeWithSource(claims: Claims, { sourceId, formerSourceId }: DeclaredAccount): Holder[] {
  if (sourceId === undefined) return [];
  const holders = [sourceId, formerSourceId].flatMap((id) => claims.holders.withSourceId(id));
  return holders.filter((holder) => !claims.on(holder));
}

function namesakeWithSameSource({ holders }: Claims, entry: DeclaredAccount): Holder | undefined {
  if (entry.sourceId === undefined && entry.formerSourceId === undefined) return undefined;
  const namesake = holders.named(entry.name);
  return namesake && hasSameSource(namesake, entry) ? namesake : undefined;
}

function bySourceId(claims: Claims, entry: DeclaredAccount): Holder | undefined {
  const holders = freeWithSource(claims, entry).filter(
    (holder) => isPresent(holder) && holder.facts.type === entry.type,
  );
  return holders.find((holder) => entry.renamedFrom?.includes(holder.facts.name)) ?? holders[0];
}

function byPin({ holders }: Claims, entry: DeclaredAccount): Holder | undefined {
  const holder = entry.pin === undefined ? undefined : holders.withIdentifier(entry.pin);
  return holder && isPinnedTo(holder.account, entry) ? holder : undefined;
}

/** Where emmctl manages the users, an address that leads to a leaver's does not make a newcomer that leaver. */
function byGoogleId(claims: Claims, entry: DeclaredAccount): Holder | undefined {
  const holder = claims.foundFor(entry);
  if (!holder || holder.standing === "arriving") return undefined;
  return !isPresent(holder) && claims.managesUsers && !namesHolder(holder, entry) ? undefined : holder;
}

function separateNewHolders(claims: Claims): void {
  for (const entry of claims.declaredState.accounts) {
    const claim = claims.of(entry);
    if (claim && isPresent(claim.holder) && isNewHolder(claims.enterprise, claim.holder, entry)) {
      claims.turnIntoReplacement(claim);
    }
  }
}

function returningHolder(claims: Claims, entry: DeclaredAccount): Holder | undefined {
  const mayReturn = (holder: Holder): boolean =>
    ["ending", "suspended", "left"].includes(holder.standing) && !claims.on(holder);
  const bySource = freeWithSource(claims, entry).filter((holder) => !isRaisedAbove(claims, holder, entry));
  const byName = declaredNamesOf(entry)
    .toReversed()
    .flatMap((name) => claims.holders.onceNamed(name))
    .filter((holder) => isDeclaredAgain(claims, holder, entry));
  const candidates = [...bySource, ...byName].filter(mayReturn);
  return candidates.find((holder) => holder.account) ?? candidates[0];
}

/** Someone who has no account to lose is the same holder at any generation, so that their revocations hold. */
function isRaisedAbove(claims: Claims, holder: Holder, entry: DeclaredAccount): boolean {
  const replaced = claims.replacedBy(entry)?.holder;
  const wouldEndAnAccount = holder.account !== undefined || (replaced !== undefined && hasSameSource(replaced, entry));
  return wouldEndAnAccount && entry.generation > holder.facts.generation;
}

function isDeclaredAgain({ enterprise }: Claims, holder: Holder, entry: DeclaredAccount): boolean {
  const { facts, account } = holder;
  if (!couldBe(enterprise, holder, entry)) return false;
  // A name that was given up earlier is too little to hand an existing account back on.
  if (account && !declaredNamesOf(entry).includes(facts.name)) return false;
  if (entry.type !== "google" || facts.type !== "google" || entry.renamedFrom?.at(-1) === facts.name) return true;
  // An admin may have freed a suspended user's address for a newcomer, so only Google's id brings that user back.
  return keepsAddress(holder, entry) && holder.standing !== "suspended";
}
