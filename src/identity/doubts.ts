// How each doubt is put to a person: what is unclear, and then a line for each reading.

import type { DeclaredAccount } from "../model/declared.js";
import type { Holder } from "../model/holder.js";
import type { Notice } from "../model/report.js";
import { quote } from "../util/text.js";
import { Advice, withReadings } from "./advice.js";
import type { Claims } from "./claims.js";
import { isSettled } from "./claims.js";
import { isPresent } from "./holders.js";
import { declaredIdentifier, declaredNamesOf } from "./identifier.js";
import { hasOtherSource, keepsAddress } from "./same-holder.js";

export interface Doubt {
  readonly notice: Notice;
  /** Nothing may be done to these holders' accounts either, until it is settled. */
  readonly concerns: readonly Holder[];
}

/** Where the usual edits would not do. */
interface OwnAdvice {
  readonly ifFirst?: string[];
  readonly ifSomeoneElse?: string[];
  /** For each stored holder but the first. */
  readonly ifAnother?: string[];
}

export class Doubts {
  readonly #advice: Advice;

  constructor(
    private readonly claims: Claims,
    private readonly entry: DeclaredAccount,
  ) {
    this.#advice = new Advice(claims, entry);
  }

  otherSource(holder: Holder): Doubt {
    const { entry, claims } = this;
    const edits = this.#advice.editsToBe(holder);
    const isPulled = claims.declaredState.rosters?.some((roster) => roster.isPulled && roster.accounts.has(entry.name));
    const ifFirst =
      isPulled && holder.facts.name === entry.name
        ? [`run \`emmctl roster pull --relink\`, or ${edits.join(", and ")}`]
        : edits;
    const readAgain = claims.readings.has(entry) ? [] : ["run again with --refresh changed"];
    const ifSomeoneElse = keepsAddress(holder, entry) ? [this.#freeAddress(), ...readAgain] : undefined;
    const problem = `has another sourceId than the stored ${nameIn(holder)}.`;
    return this.#doubt("source-changed", problem, [holder], { ifFirst, ifSomeoneElse });
  }

  usedUpGeneration(holder: Holder): Doubt {
    const problem = `is at generation ${this.entry.generation}, but would keep the account of the stored ${nameIn(holder)}.`;
    return this.#doubt("source-changed", problem, [holder], { ifFirst: this.#generationOf(holder) });
  }

  loweredGeneration(holder: Holder): Doubt {
    const problem = `is at a lower generation than the stored ${nameIn(holder)}, whose account it would delete.`;
    return this.#doubt("holder-unclear", problem, [holder]);
  }

  eitherOf(first: Holder, second: Holder): Doubt {
    const code = second === this.claims.holders.named(this.entry.name) ? "name-taken" : "holder-unclear";
    return this.#doubt(code, `could be ${describe(first)} or ${describe(second)}.`, [first, second]);
  }

  earlierNamesake(holder: Holder): Doubt {
    const problem = `could be the stored ${nameIn(holder)}, or an earlier ${quote(this.entry.name)} who has left.`;
    return this.#doubt("holder-unclear", problem, [holder]);
  }

  formerName(holder: Holder): Doubt {
    const problem = `has a former name of the stored ${nameIn(holder)}, whose account this plan would end.`;
    return this.#doubt("identifier-taken", problem, [holder]);
  }

  identifierTaken(owner: Holder): Doubt {
    const state = owner.standing === "forgotten" ? "forgotten" : "stored";
    return this.#doubt("identifier-taken", `would take over the identifier of the ${state} account ${nameIn(owner)}.`, [
      owner,
    ]);
  }

  identifierDeclaredTwice(other: DeclaredAccount): Doubt {
    return this.#doubt("identifier-taken", `would get the same identifier as ${quote(other.name)}.`, []);
  }

  claimedTwice(holder: Holder, other: DeclaredAccount): Doubt {
    return this.#doubt("holder-unclear", `and ${quote(other.name)} both claim the stored ${nameIn(holder)}.`, [holder]);
  }

  nameOfUndeclared(holder: Holder): Doubt {
    const problem = "has the name of a stored account that no apply has seen declared, and that is never deleted.";
    const rename = [`give ${quote(this.entry.name)} another name`];
    return this.#doubt("name-taken", problem, [holder], { ifAnother: rename, ifSomeoneElse: rename });
  }

  addressInUse(holder: Holder): Doubt {
    const { entry, claims } = this;
    // The user's own entry is about to change their address, and Google then keeps the old one as an alias.
    const isMovingAway = claims.on(holder) !== undefined && keepsAddress(holder, entry);
    const ifSomeoneElse = [this.#freeAddress(isMovingAway ? `${this.#advice.applyWithout()}, and ` : "")];
    const problem = `has the address ${entry.email}, which leads to the Google user of ${describe(holder)}.`;
    return this.#doubt("address-in-use", problem, [holder], { ifSomeoneElse });
  }

  addressMoved(holder: Holder, primary: string | undefined): Doubt {
    const problem = `has the address ${this.entry.email}, which at Google is not the primary address of the stored ${nameIn(holder)}.`;
    const lacksOnlyAddress = holder.facts.name === this.entry.name || this.#advice.editsToBe(holder).length === 0;
    const ifFirst = lacksOnlyAddress && primary !== undefined ? this.#advice.editsToHave(primary) : undefined;
    return this.#doubt("holder-unclear", problem, [holder], { ifFirst });
  }

  addressFollowed(holder: Holder, other: DeclaredAccount): Doubt {
    const problem = `has the name of the stored ${nameIn(holder)}, whose address at Google is now that of ${quote(other.name)}.`;
    return this.#doubt("holder-unclear", problem, [holder], { ifFirst: [`give ${quote(other.name)} another address`] });
  }

  #generationOf({ facts }: Holder): string[] {
    return [this.#advice.give("generation", String(facts.declaredGeneration))];
  }

  #freeAddress(beforehand = ""): string {
    return `give ${quote(this.entry.name)} another address, or ${beforehand}free ${this.entry.email} in the Admin console`;
  }

  #doubt(code: string, problem: string, concerns: readonly Holder[], own: OwnAdvice = {}): Doubt {
    const { entry, claims } = this;
    const advice = this.#advice;
    const claim = claims.of(entry);
    // Only the directory could make it anyone else.
    const readings =
      claim?.evidence === "sourceId"
        ? [advice.ifItIs(claim.holder, claim.holder === concerns[0] ? undefined : own.ifSomeoneElse)]
        : [
            ...this.#candidates(concerns).map((holder) =>
              advice.ifItIs(holder, holder === concerns[0] ? own.ifFirst : own.ifAnother),
            ),
            advice.ifSomeoneElse(own.ifSomeoneElse),
          ];
    const message = withReadings(`${quote(entry.name)} ${problem}`, readings);
    // Whatever the doubt is about, the entry may be the one whose identifier it derives.
    const derived =
      entry.type === "google" ? undefined : claims.holders.withIdentifier(declaredIdentifier(claims.enterprise, entry));
    return { notice: { code, message }, concerns: derived ? [...concerns, derived] : concerns };
  }

  /** Everyone with an account whom the entry might be, so that "someone else" really is a newcomer. */
  #candidates(concerns: readonly Holder[]): Holder[] {
    const { entry, claims } = this;
    const { holders } = claims;
    const isOpen = (holder: Holder): boolean => {
      const claim = claims.on(holder);
      const isSurelyOthers = claim && claim.entry !== entry && isSettled(claim);
      // After a move to a new directory, the one who has the name has another id.
      const isOtherPerson = hasOtherSource(holder, entry) && holder !== holders.named(entry.name);
      return holder.account?.type === entry.type && !isOtherPerson && !isSurelyOthers;
    };
    const others = [
      ...declaredNamesOf(entry).flatMap((name) => holders.everNamed(name)),
      ...holders.withAddress(entry.email),
    ];
    const found = holders.withGoogleId(claims.readings.get(entry)?.addressTakenById) ?? claims.foundFor(entry);
    const canComeBack = ({ account, standing, facts }: Holder): boolean =>
      account !== undefined || facts.type === "google" || (standing === "forgotten" && facts.userId !== null);
    const isOtherReading = (holder: Holder): boolean => claims.otherReadings.get(entry) === holder;
    return [
      ...new Set([
        ...concerns.filter((holder) => canComeBack(holder) || isOtherReading(holder)),
        ...others.filter(isOpen),
        ...(found?.account ? [found] : []),
      ]),
    ];
  }
}

function nameIn(holder: Holder): string {
  return quote(holder.facts.name);
}

function describe(holder: Holder): string {
  return isPresent(holder) ? `the stored ${nameIn(holder)}` : `${nameIn(holder)}, who has left`;
}
