// Google forbids personal data in a display name or an identifier. These checks only guess, so they only warn.

import { groupBy } from "../util/collections.js";
import { normalName, quote } from "../util/text.js";
import type { AccountInput } from "./definition.js";
import { asList } from "./names.js";
import type { Problems } from "./problems.js";

const HOLDS_ADDRESS = /[^\s@]@[^\s@]+\.[^\s@]/;

/** "Ann Berg", "BERG, Ann", "Anne-Marie van der Berg" or "J. O'Neill", and perhaps a remark in brackets. */
const FULL_NAME = /^\p{Lu}[\p{L}\p{M}'’.-]*,?( [\p{L}\p{M}'’.-]+,?){0,3} \p{Lu}[\p{L}\p{M}'’.-]*( \(.*\))?$/u;

/** A name with one of these is a firm's, a place's or a device's. */
const NOT_A_PERSON =
  /\b(ltd|limited|inc|llc|plc|gmbh|corp|company|group|retail|store|shop|branch|office|depot|warehouse|dock|desk|room|floor|team|staff|sales|support|service|services|work|account|shared|device|phone|tablet|kiosk|till|scanner)\b/i;

/** With a space around each, so that `includes` matches whole words only. */
function words(text: string): string {
  const parts =
    normalName(text)
      .toLowerCase()
      .match(/[\p{L}\p{M}]+|\p{N}+/gu) ?? [];
  return parts.length === 0 ? "" : ` ${parts.join(" ")} `;
}

/** Why a text of this account's is suspect. Whole words only, so that "ana" does not make "Example Management" so. */
export function personalDataIn(text: string, name: string, { renamedFrom }: AccountInput): string | undefined {
  if (HOLDS_ADDRESS.test(text)) return "looks like an e-mail address";
  const logins = [name, ...asList(renamedFrom).slice(0, 1)].map((each) => words(each.replace(/(?<=.)@.*/, "")));
  return logins.some((login) => login !== "" && words(text).includes(login)) ? "holds the account's name" : undefined;
}

/** The texts that look like full names, if most do. One that many accounts share is their employer's or their site's. */
export function looksLikePeople(texts: readonly string[]): string[] {
  const mostSharing = Math.max(1, texts.length / 10);
  const names = [...groupBy(texts, (text) => text)]
    .filter(([text, all]) => all.length <= mostSharing && FULL_NAME.test(text) && !NOT_A_PERSON.test(text))
    .flatMap(([, all]) => all);
  return names.length * 2 >= texts.length ? names : [];
}

/** For an account, or with no `name`, for a default that many accounts get. */
export function warnOfPersonalData(holder: AccountInput, name: string, problems: Problems): void {
  for (const key of ["displayName", "identifier"] as const) {
    const text = holder[key];
    const reason = text === undefined ? undefined : personalDataIn(text, name, holder);
    if (text === undefined || !reason) continue;
    problems.warn(
      problems.valueAt(holder, key),
      `the ${key} ${quote(text)} ${reason}; Google forbids personal data there`,
    );
  }
}
