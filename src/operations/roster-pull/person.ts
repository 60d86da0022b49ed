import type { Values } from "../../model/policy.js";
import type { Notice } from "../../model/report.js";
import { quote } from "../../util/text.js";

/** Someone in the customer's directory. The keys but `vars` are roster columns; one that is absent is not ours to write. */
export interface Person {
  /** The directory's own id, which a change of login leaves as it is. */
  readonly sourceId: string;
  readonly name: string;
  readonly email: string;
  readonly givenName: string;
  readonly familyName: string;
  readonly productSet?: string;
  /** Every pulled variable, with the empty text where the person has no value. */
  readonly vars: Values;
}

/** Someone whom a pull does not put into the roster. */
export interface LeftOut {
  readonly name: string;
  /** For people, such as "suspended by an admin". */
  readonly reason: string;
}

/** What a directory holds for one roster. */
export interface Listing {
  readonly people: readonly Person[];
  readonly leftOut: readonly (LeftOut & Pick<Person, "sourceId">)[];
  readonly warnings: readonly Notice[];
}

export function matchesNobody({ group, productSet }: { group: string; productSet: string }, advice: string): Notice {
  const message = `The group ${quote(group)} matches nobody in the roster, so it gives nobody the product set ${quote(productSet)}. ${advice}`;
  return { code: "group-matches-nobody", message };
}
