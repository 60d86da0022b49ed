// The exact edit that settles each reading of an entry.

import type { DeclaredAccount } from "../model/declared.js";
import type { Holder } from "../model/holder.js";
import { commandLine, flag } from "../util/advice.js";
import { isSameData } from "../util/collections.js";
import { quote } from "../util/text.js";
import type { Claims } from "./claims.js";
import { NAME_SEPARATOR } from "./former-names.js";
import { isPresent, namesOf } from "./holders.js";
import { declaredNamesOf, deriveIdentifier } from "./identifier.js";
import { fallbackOf } from "./renames.js";
import {
  hasHadGeneration,
  hasOtherSource,
  hasProof,
  isAsLastDeclared,
  isOwnIdentifier,
  isPinnedTo,
} from "./same-holder.js";

export function withReadings(problem: string, readings: readonly string[]): string {
  return [problem, ...readings.map((reading) => `  ${reading}`)].join("\n");
}

export class Advice {
  constructor(
    private readonly claims: Claims,
    private readonly entry: DeclaredAccount,
  ) {}

  ifItIs(holder: Holder, edits = this.editsToBe(holder)): string {
    const ending = this.#leavingNamesake(holder) ? `, and the stored ${quote(this.entry.name)} is to end` : "";
    const hasLeft = isPresent(holder) ? "" : ", who has left";
    return `If it is the stored ${quote(holder.facts.name)}${hasLeft}${ending}: ${edits.join(", and ") || "leave it as it is"}`;
  }

  ifSomeoneElse(edits = this.editsToBeNew()): string {
    return `If it is someone else: ${edits.join(", and ")}`;
  }

  /** The fewest edits after which the entry is this holder, whatever the other entries say. */
  editsToBe(holder: Holder): string[] {
    const { entry, claims } = this;
    const { facts } = holder;
    if (holder.standing === "forgotten") return this.#editsToImport(holder);
    const fits = entry.type === "google" || hasHadGeneration(claims.enterprise, holder, entry);
    const edited = {
      ...entry,
      renamedFrom: this.#lineFor(holder),
      generation: fits ? entry.generation : facts.declaredGeneration,
    };
    const edits = [
      ...this.#editsOfRival(holder, edited),
      ...(isSameData(edited.renamedFrom, entry.renamedFrom)
        ? []
        : [this.#giveOrTake("renamedFrom", edited.renamedFrom)]),
      ...(fits ? [] : [this.give("generation", String(edited.generation))]),
      ...(hasOtherSource(holder, entry) ? [this.give("formerSourceId", facts.sourceIds.at(-1) ?? "")] : []),
    ];
    const isEnough = edits.length > 0 && this.#isPlain(holder, edited);
    return isEnough ? edits : [...edits, ...this.#proofOf(holder, edits.length === 0)];
  }

  editsToBeNew(): string[] {
    const { entry, claims } = this;
    // Its address may lead to the user of someone who would end if the entry were left out.
    if (entry.type === "google" && !claims.readings.has(entry)) return ["run a plan with --refresh changed first"];
    const pointsToHolder = (entry.renamedFrom ?? [])
      .flatMap((name) => claims.holders.named(name) ?? [])
      .some((holder) => !hasOtherSource(holder, entry));
    return [
      ...(pointsToHolder ? [takeOut("renamedFrom", entry)] : []),
      ...(entry.pin === undefined ? [] : [takeOut("identifier", entry)]),
      entry.type === "google" ? this.applyWithout() : this.give("generation", String(this.#nextGeneration())),
    ];
  }

  give(key: string, value: string | readonly string[]): string {
    const { name } = this.entry;
    const roster = this.claims.declaredState.rosters?.find(({ accounts }) => accounts.has(name));
    const values = [value].flat();
    if (roster) return `give ${quote(name)} in ${roster.file} ${key}: ${values.join(NAME_SEPARATOR)}`;
    const texts = values.map(asYaml).join(", ");
    return `give ${quote(name)} ${key}: ${values.length > 1 ? `[${texts}]` : texts}`;
  }

  applyWithout(): string {
    return `apply once without ${quote(this.entry.name)}`;
  }

  #giveOrTake(key: string, value: readonly string[] | undefined): string {
    return value ? this.give(key, value) : takeOut(key, this.entry);
  }

  /** The `renamedFrom` that leads to the holder. For one that has the name already, it is the line last applied. */
  #lineFor(holder: Holder): readonly string[] | undefined {
    const { facts, account } = holder;
    if (facts.name === this.entry.name) {
      const last = isPresent(holder) ? account?.declaration : undefined;
      // An apply that stopped halfway has renamed the holder, and left the declaration of the old name.
      return last && last.name !== facts.name ? facts.formerNames : last?.renamedFrom;
    }
    const names = namesOf(facts);
    // The name that the identifier derives from goes first, so that the line also finds the account without a store.
    const first = names.find((name) =>
      isOwnIdentifier(facts, deriveIdentifier(this.claims.enterprise, facts.type, name, facts.declaredGeneration)),
    );
    return first === undefined || first === names[0] ? names : [first, ...names];
  }

  /** Whether the edited entry can mean nobody else, even without a pin or the stored address. */
  #isPlain(holder: Holder, edited: DeclaredAccount): boolean {
    const { claims } = this;
    if (edited.pin !== undefined || this.#leavingNamesake(holder)?.facts.generation === holder.facts.generation)
      return false;
    if (isAsLastDeclared(holder, edited) || hasProof(claims.enterprise, holder, edited)) return true;
    const others = [claims.holders.named(edited.name) ?? [], claims.holders.withAddress(edited.email)].flat();
    return others.every((other) => other === holder);
  }

  /** The edits that give the entry an address, which another entry may have to give up first. */
  editsToHave(email: string): string[] {
    const other = this.claims.entryWithAddress(email);
    if (other === this.entry) return [];
    return [...(other ? [`give ${quote(other.name)} another address`] : []), this.give("email", email)];
  }

  /** The line that only this holder's entry can have. Another entry's address is taken only as the last resort. */
  #proofOf({ account }: Holder, isLastResort: boolean): string[] {
    const { entry, claims } = this;
    if (entry.type === "google") {
      const email = account?.email;
      return email && (isLastResort || !claims.entryWithAddress(email)) ? this.editsToHave(email) : [];
    }
    return account?.identifier && !isPinnedTo(account, entry) ? [this.give("identifier", account.identifier)] : [];
  }

  /** Another entry that has the holder by more than a name has to let go. */
  #editsOfRival(holder: Holder, edited: DeclaredAccount): string[] {
    const claim = this.claims.on(holder);
    if (!claim || claim.entry === this.entry || ["name", "return"].includes(claim.evidence)) return [];
    const { entry: rival, evidence } = claim;
    // Such a rival is asked who it is, now or once this entry's own line contests the holder.
    if (this.claims.otherReadings.has(rival) || (edited.renamedFrom && fallbackOf(this.claims, claim))) return [];
    if (evidence === "pin") return [takeOut("identifier", rival)];
    const isRenaming = evidence === "renamedFrom" && rival.name !== holder.facts.name;
    return [isRenaming ? takeOut("renamedFrom", rival) : `take ${quote(rival.name)} out`];
  }

  /** The present holder of the entry's name, if nothing would declare it once the entry is `holder`. */
  #leavingNamesake(holder: Holder): Holder | undefined {
    const { claims, entry } = this;
    const namesake = claims.holders.named(entry.name);
    if (!namesake || namesake === holder) return undefined;
    const isClaimedByOther = (claims.on(namesake)?.entry ?? entry) !== entry;
    const hasFormerEntry = namesake.facts.formerNames.some((name) => claims.entryNamed(name));
    const rival = claims.on(holder);
    const mayGoToRival = rival !== undefined && rival.entry !== entry && fallbackOf(claims, rival) === namesake;
    return isClaimedByOther || hasFormerEntry || mayGoToRival ? undefined : namesake;
  }

  #editsToImport({ facts }: Holder): string[] {
    const { name } = this.entry;
    const freeName = this.claims.holders.named(name) ? [this.applyWithout()] : [];
    return [...freeName, `run \`${commandLine("import", name, flag("--user-id", String(facts.userId)))}\``];
  }

  /** Above that of everyone who has had one of the entry's names. */
  #nextGeneration(): number {
    const { entry, claims } = this;
    const { holders, enterprise } = claims;
    const names = declaredNamesOf(entry);
    const others = names.flatMap((name) => holders.everNamed(name));
    const isTaken = (generation: number): boolean =>
      names.some((name) => holders.withIdentifier(deriveIdentifier(enterprise, entry.type, name, generation)));
    let generation =
      Math.max(entry.generation, ...others.map(({ facts }) => Math.max(facts.generation, facts.declaredGeneration))) +
      1;
    while (isTaken(generation)) generation += 1;
    return generation;
  }
}

function takeOut(key: string, entry: DeclaredAccount): string {
  return `take ${key} out of ${quote(entry.name)}`;
}

function asYaml(text: string): string {
  return /^\w[\w.@-]*$/.test(text) ? text : quote(text);
}
