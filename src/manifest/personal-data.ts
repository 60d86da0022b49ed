import { quote } from "../model/text.js";
import type { Problems } from "./problems.js";

const HOLDS_ADDRESS = /[^\s@]@[^\s@]+\.[^\s@]/;

function words(text: string): string {
  const parts =
    text
      .normalize("NFC")
      .toLowerCase()
      .match(/[\p{L}\p{M}]+|\p{N}+/gu) ?? [];
  return parts.length === 0 ? "" : ` ${parts.join(" ")} `;
}

/** Whole words only, so that the account "ana" does not make "Example Management" suspect. */
export function warnOfPersonalData<Key extends "displayName" | "identifier">(
  holder: { readonly [key in Key]?: string },
  key: Key,
  accountNames: readonly string[],
  problems: Problems,
): void {
  const text = holder[key];
  if (text === undefined) return;
  const holdsName = accountNames.map(words).some((name) => name !== "" && words(text).includes(name));
  const reason = HOLDS_ADDRESS.test(text) ? "looks like an e-mail address" : holdsName && "holds the account's name";
  if (!reason) return;
  problems.warn(
    problems.valueAt(holder, key),
    `the ${key} ${quote(text)} ${reason}; Google forbids personal data there`,
  );
}
