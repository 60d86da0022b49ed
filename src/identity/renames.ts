// Reads `renamedFrom`. The line stays in a manifest after its rename is applied, and the old name may by then be
// someone else's. So each is first told apart: one that still has to be carried out, or one that has been.

import type { DeclaredAccount } from "../model/declared.js";
import type { Holder } from "../model/holder.js";
import type { Claim, Claims } from "./claims.js";
import { isPresent, namesOf } from "./holders.js";
import { declaredIdentifier } from "./identifier.js";
import {
  couldBe,
  hasOtherSource,
  hasProof,
  isAsLastDeclared,
  isOthersGoogleUser,
  keepsAddress,
} from "./same-holder.js";

interface Rename {
  readonly entry: DeclaredAccount;
  readonly holder: Holder;
  /** The entry is unchanged since the holder's last apply, or has the holder's identifier or address. */
  readonly isSure: boolean;
  /** Whom the line could as well mean. */
  readonly otherReading?: Holder;
}

export function followRenames(claims: Claims): void {
  const entries = claims.declaredState.accounts.filter((entry) => entry.renamedFrom && !claims.of(entry));
  const renames = entries.flatMap((entry) => readRename(claims, entry) ?? []);
  for (const { entry, holder, otherReading } of renames.toSorted((a, b) => Number(b.isSure) - Number(a.isSure))) {
    const rival = couldBe(claims.enterprise, holder, entry) ? claims.on(holder) : undefined;
    const other = rival ? holder : otherReading;
    if (other) claims.otherReadings.set(entry, other);
    const isRivalSure = rival && hasProof(claims.enterprise, holder, rival.entry);
    const rivalsFallback = rival && !isRivalSure && fallbackOf(claims, rival);
    if (rival && rivalsFallback) claims.otherReadings.set(rival.entry, rivalsFallback);
    claims.add(entry, holder, "renamedFrom");
  }
}

/** Whom a claim's `renamedFrom` could mean, should its holder turn out to be another entry's. */
export function fallbackOf({ holders, enterprise }: Claims, { entry, holder, evidence }: Claim): Holder | undefined {
  if (evidence !== "renamedFrom" || isAsLastDeclared(holder, entry)) return undefined;
  return (entry.renamedFrom ?? [])
    .flatMap((name) => holders.everNamed(name))
    .find((other) => other !== holder && isPresent(other) && couldBe(enterprise, other, entry));
}

function readRename(claims: Claims, entry: DeclaredAccount): Rename | undefined {
  const { enterprise } = claims;
  const namesake = candidateNamed(claims, entry, entry.name);
  if (namesake && hasCarriedOutLine(claims, namesake, entry)) return { entry, holder: namesake, isSure: true };

  const line = entry.renamedFrom ?? [];
  const fits = (holder: Holder): boolean => holder.facts.type === entry.type && couldBe(enterprise, holder, entry);
  const candidates = line
    .toReversed()
    .flatMap((name) => candidateNamed(claims, entry, name) ?? [])
    .filter((holder) => fits(holder) || !staysAsItIs(claims, holder));
  const proved = candidates.find((holder) => holder !== namesake && hasProof(enterprise, holder, entry));
  // Several renames may lie between two applies, and the names on the way may be other people's in the store.
  const hasComeThisWay = ({ facts }: Holder): boolean =>
    line.slice(0, line.lastIndexOf(facts.name)).every((name) => namesOf(facts).includes(name));
  const holder = proved ?? candidates.find(hasComeThisWay) ?? candidates[0];
  if (!holder)
    return namesake && isHalfRenamed(namesake, entry) ? { entry, holder: namesake, isSure: true } : undefined;

  const leaver = namesake || keepsAddress(holder, entry) ? undefined : leaverWithLine(claims, entry, holder);
  if (leaver) return readLeaversRename(claims, entry, leaver, holder);
  const wasThere = !proved && holder !== namesake && namesake?.facts.formerNames.includes(holder.facts.name);
  if (namesake && wasThere) return readRepeatedRename(claims, entry, namesake, holder);
  if (hasProof(enterprise, holder, entry)) return { entry, holder, isSure: true };
  return { entry, holder, isSure: false, otherReading: earlierHolderOfLine(claims, entry, holder) };
}

/** Someone who is present and has had every name of the line, where `holder` has had only some. */
function earlierHolderOfLine(
  { holders, enterprise }: Claims,
  entry: DeclaredAccount,
  holder: Holder,
): Holder | undefined {
  const hasHadAll = ({ facts }: Holder): boolean =>
    (entry.renamedFrom ?? []).every((name) => namesOf(facts).includes(name));
  if (hasHadAll(holder)) return undefined;
  return holders
    .onceNamed(holder.facts.name)
    .find((other) => isPresent(other) && hasHadAll(other) && couldBe(enterprise, other, entry));
}

/** The entry is as its namesake was last declared, or differs only in an address that no other holder has. */
function hasCarriedOutLine({ holders }: Claims, namesake: Holder, entry: DeclaredAccount): boolean {
  if (isAsLastDeclared(namesake, entry)) return true;
  const withLastAddress = { ...entry, email: namesake.account?.declaration?.email };
  return (
    isAsLastDeclared(namesake, withLastAddress) && holders.withAddress(entry.email).every((each) => each === namesake)
  );
}

/** An apply commits its renames before anything else, so one that stopped leaves the earlier declaration behind. */
function hasEarlierDeclaration({ account, facts }: Holder): boolean {
  return account?.declaration?.name !== facts.name;
}

function isHalfRenamed(namesake: Holder, { renamedFrom = [] }: DeclaredAccount): boolean {
  return hasEarlierDeclaration(namesake) && namesake.facts.formerNames.some((name) => renamedFrom.includes(name));
}

function staysAsItIs(claims: Claims, holder: Holder): boolean {
  const entry = claims.entryNamed(holder.facts.name);
  return entry !== undefined && isAsLastDeclared(holder, entry);
}

/** The present holder of a name, unless the directory's ids show that the entry is someone else. */
function candidateNamed({ holders }: Claims, entry: DeclaredAccount, name: string): Holder | undefined {
  const holder = holders.named(name);
  if (!holder || !hasOtherSource(holder, entry)) return holder;
  return isOthersGoogleUser(holder, entry) || holders.withSourceId(entry.sourceId).length > 0 ? undefined : holder;
}

/** Someone who had the successor's name before leaving, and who had the entry's name or address too. */
function leaverWithLine(
  { holders, enterprise }: Claims,
  entry: DeclaredAccount,
  successor: Holder,
): Holder | undefined {
  return holders
    .onceNamed(successor.facts.name)
    .filter((holder) => !isPresent(holder) && holder.standing !== "forgotten" && couldBe(enterprise, holder, entry))
    .find((holder) => holder.facts.name === entry.name || keepsAddress(holder, entry));
}

/** Undefined where the line is the leaver's, and so says nothing about the successor. */
function readLeaversRename(
  claims: Claims,
  entry: DeclaredAccount,
  leaver: Holder,
  successor: Holder,
): Rename | undefined {
  const { email } = successor.facts;
  // Addresses settle it only if both have theirs. Otherwise a newcomer may have been given the successor's.
  const isDeclaredByAddress =
    keepsAddress(leaver, entry) && email !== null && claims.entryWithAddress(email) !== undefined;
  const isOutweighed = keepsAddress(leaver, entry) && claims.entryNamed(successor.facts.name) !== undefined;
  if (isOutweighed) return undefined;
  const successorStays = isDeclaredByAddress || staysAsItIs(claims, successor) || claims.on(successor) !== undefined;
  if (successorStays || !couldBe(claims.enterprise, successor, entry)) return undefined;
  return { entry, holder: successor, isSure: false, otherReading: leaver };
}

/** The namesake has been through this very rename, and `other` has the old name now. */
function readRepeatedRename(claims: Claims, entry: DeclaredAccount, namesake: Holder, other: Holder): Rename {
  const { enterprise } = claims;
  const isProved = hasProof(enterprise, namesake, entry);
  const stays = { entry, holder: namesake, isSure: isProved };
  const returnsToName = entry.renamedFrom?.includes(entry.name) && other.facts.formerNames.includes(entry.name);
  if (!couldBe(enterprise, other, entry) || (isProved && entry.type === "google" && !returnsToName)) return stays;
  if (returnsToName && !isProved) return { entry, holder: other, isSure: false };
  const othersEntry = claims.entryNamed(other.facts.name);
  const otherStays = othersEntry !== undefined && (!othersEntry.renamedFrom || isAsLastDeclared(other, othersEntry));
  return otherStays || hasEarlierDeclaration(namesake) ? stays : { ...stays, otherReading: other };
}

/**
 * For an entry that has its holder by name alone: someone else who had that name, and whom it would mean if a rename
 * was reverted. That one would end, or is declared just as weakly, under a name that has changed hands too.
 */
export function formerHolderOfName(claims: Claims, { entry, holder, evidence }: Claim): Holder | undefined {
  if (evidence !== "name") return undefined;
  return claims.holders.onceNamed(entry.name).find((former) => {
    if (former === holder || !isPresent(former) || !couldBe(claims.enterprise, former, entry)) return false;
    const claim = claims.on(former);
    if (!claim) return true;
    return claim.evidence === "name" && claims.holders.onceNamed(claim.entry.name).some(isPresent);
  });
}

/** For an entry that has its holder by a name: someone else whose identifier the entry derives. */
export function holderOfFirstName(
  { holders, enterprise }: Claims,
  { entry, holder, evidence }: Claim,
): Holder | undefined {
  const isByName = evidence === "name" || evidence === "renamedFrom";
  if (!isByName || entry.type === "google" || entry.pin !== undefined || hasProof(enterprise, holder, entry))
    return undefined;
  const other = holders.withIdentifier(declaredIdentifier(enterprise, entry));
  return other && other !== holder && isPresent(other) && !hasOtherSource(other, entry) ? other : undefined;
}

/**
 * The holder had the entry's name before, and lost it by no rename. So they had left, and whoever was declared under
 * their older name since may be someone else.
 */
export function mayBeEarlierNamesake({ entry, holder, evidence }: Claim): boolean {
  const { facts, account } = holder;
  if (evidence !== "renamedFrom" || entry.type === "google" || facts.name === entry.name) return false;
  const lines = [entry.renamedFrom, account?.declaration?.renamedFrom];
  return facts.formerNames.includes(entry.name) && !lines.some((line) => line?.includes(entry.name));
}
