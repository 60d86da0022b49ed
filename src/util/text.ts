// Controls, lone surrogates, line separators, and the marks that reorder text on a screen.
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

export function isPrintable(text: string): boolean {
  return text.search(UNPRINTABLE) === -1;
}

/** One line that is safe on a terminal: anything else becomes a `\uXXXX` escape. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function printableLines(text: string): string {
  return text.split("\n").map(printable).join("\n");
}

export function quote(text: string): string {
  return printable(JSON.stringify(text));
}

export function count(amount: number, noun: string, plural = `${noun}s`): string {
  return `${digits(amount)} ${amount === 1 ? noun : plural}`;
}

/** Groups thousands without `Intl`, which is slow to start. */
export function digits(amount: number): string {
  return String(amount).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** "a, b, c and 7 more" */
export function aFew(items: readonly string[], most = 3): string {
  if (items.length <= most + 1) return items.join(", ");
  return `${items.slice(0, most).join(", ")} and ${digits(items.length - most)} more`;
}

/** A list of accounts or devices is named whole up to this length. Of a longer one, only the start is named. */
export const WHOLE_LIST = 50;
export const START_OF_LONG_LIST = 10;

export function allOrAFew(names: readonly string[]): string {
  return aFew(inNaturalOrder(names), names.length <= WHOLE_LIST ? WHOLE_LIST : START_OF_LONG_LIST);
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** At most `length` characters, and a mark if there were more. */
export function shortened(text: string, length: number): string {
  if (text.length <= length) return text;
  const characters = [...text];
  return characters.length > length ? `${characters.slice(0, length).join("")}…` : text;
}

/** Orders by code unit, so that the result does not depend on the locale. */
export function compareText(a: string, b: string): number {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}

export function sortedBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): Item[] {
  return items.toSorted((a, b) => compareText(keyOf(a), keyOf(b)));
}

/** Longer than any number in a name, so that numbers padded to it compare as texts. */
const NUMBER_WIDTH = 20;

/** The order in which people look a name up: "till-2" before "till-10". Only for what is shown, never what is stored. */
export function inNaturalOrder<Item>(items: readonly Item[], nameOf: (item: Item) => string = String): Item[] {
  return items
    .map((item) => ({ item, key: nameOf(item).replace(/\d+/g, (number) => number.padStart(NUMBER_WIDTH, "0")) }))
    .sort((a, b) => compareText(a.key, b.key))
    .map(({ item }) => item);
}

/**
 * Unicode can spell "é" as one character or as two. Every name is brought to the first form where it enters, from a
 * file, a flag or Google, so that the rest can compare with `===`. Identifiers derive from this form: never change it.
 */
export function normalName(name: string): string;
export function normalName(name: string | undefined): string | undefined;
export function normalName(name: string | undefined): string | undefined {
  return name?.normalize("NFC");
}

export function escapeForRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
}

/** Matches a whole text. `*` and `?` are wild. */
export function globToRegExp(glob: string, flags = ""): RegExp {
  const [start, ...others] = glob.split(/\*+/).map((part) => part.split("?").map(escapeForRegExp).join("."));
  // A part between two stars takes its first match, and a lookahead is never gone back into. Otherwise a glob such as
  // `*a*a*a*b` would be tried in every way that it can be laid over the text.
  const between = others.slice(0, -1).map((part, index) => `(?=(.*?${part}))(?:\\${index + 1})`);
  const end = others.slice(-1).map((part) => `.*${part}`);
  return new RegExp(`^${[start, ...between, ...end].join("")}$`, `su${flags}`);
}
