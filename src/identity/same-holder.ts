// What speaks for and against a manifest entry being a certain holder, whatever else is declared.

import type { AccountRow, HolderFacts } from "../model/applied.js";
import type { DeclaredAccount, EnterpriseSettings } from "../model/declared.js";
import type { Holder } from "../model/holder.js";
import type { AccountSides } from "../model/sides.js";
import { isSameData } from "../util/collections.js";
import { namesOf } from "./holders.js";
import { declaredIdentifier, declaredNamesOf, deriveIdentifier } from "./identifier.js";

export function hasSameSource({ facts }: Holder, { sourceId, formerSourceId }: DeclaredAccount): boolean {
  return facts.sourceIds.some((id) => id === sourceId || id === formerSourceId);
}

/** Both have a `sourceId`, and they differ. One that arrives or is removed says nothing. */
export function hasOtherSource(holder: Holder, entry: DeclaredAccount): boolean {
  return entry.sourceId !== undefined && holder.facts.sourceIds.length > 0 && !hasSameSource(holder, entry);
}

/** The entry points to the holder by one of its names or by its `sourceId`, and not by an address alone. */
export function namesHolder(holder: Holder, entry: DeclaredAccount): boolean {
  return declaredNamesOf(entry).includes(holder.facts.name) || hasSameSource(holder, entry);
}

/** A google account has no generation, so another `sourceId` is all that can make it someone else's. */
export function isOthersGoogleUser(holder: Holder, entry: DeclaredAccount): boolean {
  return entry.type === "google" && holder.facts.type === "google" && hasOtherSource(holder, entry);
}

/** A pin that names an account which a renewal retired still means its holder. */
export function isPinnedTo(row: AccountRow | undefined, { pin }: DeclaredAccount): boolean {
  if (!row || pin === undefined) return false;
  return pin === row.identifier || pin === row.pin || row.renewedFrom.includes(pin);
}

export function isOwnIdentifier({ key, renewedFrom }: HolderFacts, identifier: string): boolean {
  return identifier === key || renewedFrom.includes(identifier);
}

/** The entry has the holder's address or, from the manifest alone, one of the holder's identifiers. */
export function hasProof(enterprise: EnterpriseSettings, { facts }: Holder, entry: DeclaredAccount): boolean {
  return entry.type === "google"
    ? entry.email === facts.email
    : isOwnIdentifier(facts, declaredIdentifier(enterprise, entry));
}

/** Whether the holder has been declared with the entry's generation, or has reached it by a renewal under 0.1.0. */
export function hasHadGeneration(enterprise: EnterpriseSettings, { facts }: Holder, entry: DeclaredAccount): boolean {
  const { generation } = entry;
  const lowest = Math.min(facts.generation, facts.declaredGeneration);
  const highest = Math.max(facts.generation, facts.declaredGeneration);
  if (generation >= lowest && generation <= highest) return true;
  return namesOf(facts).some((name) =>
    isOwnIdentifier(facts, deriveIdentifier(enterprise, facts.type, name, generation)),
  );
}

/** Nothing tells the entry from the holder: neither its generation nor its `sourceId`. */
export function couldBe(enterprise: EnterpriseSettings, holder: Holder, entry: DeclaredAccount): boolean {
  return hasHadGeneration(enterprise, holder, entry) && !hasOtherSource(holder, entry);
}

/** Whether the entry's generation says that it is someone else than the present holder whom it points to. */
export function isNewHolder(enterprise: EnterpriseSettings, holder: Holder, entry: DeclaredAccount): boolean {
  const { account } = holder;
  // An imported account has no generation until an apply has seen it declared.
  if (!account?.declaration || entry.type === "google") return false;
  if (isPinnedTo(account, entry) || hasHadGeneration(enterprise, holder, entry)) return false;
  if (!hasSameSource(holder, entry)) return true;
  // Someone who moves to another roster starts at 1 there, and one who comes back under a used login above it.
  return entry.generation > account.generation && declaredNamesOf(entry).includes(account.name);
}

/** Whether the entry says who it is exactly as it did at the holder's last apply. */
export function isAsLastDeclared({ account }: Holder, entry: DeclaredAccount): boolean {
  const last = account?.declaration;
  if (!last) return false;
  const isAlike = last.name === entry.name && last.generation === entry.generation && last.email === entry.email;
  return isAlike && isSameData(last.renamedFrom, entry.renamedFrom);
}

/** Whether the applied account has to make way for a new one, be it a new holder's or its own holder's. */
export function isToBeReplaced({ declared, applied, holder }: AccountSides): boolean {
  if (!declared || !applied) return false;
  if (applied.lineage !== holder?.id || applied.type !== declared.type) return true;
  return declared.pin !== undefined && !isPinnedTo(applied, declared);
}

export function keepsAddress({ facts }: Holder, entry: DeclaredAccount): boolean {
  return entry.type === "google" && entry.email === facts.email;
}
