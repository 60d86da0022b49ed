import { expect, test } from "vitest";
import {
  aFew,
  compareText,
  count,
  globToRegExp,
  inNaturalOrder,
  printable,
  printableLines,
  quote,
} from "../../src/util/text.js";

test.each([
  ["escapes a terminal's control code", "\u001b[2J", "\\u001b[2J"],
  ["escapes a line break", "a\nb", "a\\u000ab"],
  ["escapes a mark that reorders text", "\u202eann", "\\u202eann"],
  ["escapes half a surrogate pair", "\ud83d", "\\ud83d"],
  ["keeps letters of any script, and emoji", "Zoë 名 😀", "Zoë 名 😀"],
])("printable text %s", (_, text, shown) => {
  expect(printable(text)).toBe(shown);
});

test("printable lines keep their line breaks, and no other control", () => {
  expect(printableLines("a\r\nb")).toBe("a\\u000d\nb");
});

test("a quoted name can neither end its quotes nor reorder the line", () => {
  expect(quote('a"\u202e')).toBe('"a\\"\\u202e"');
});

test.each([
  [0, "0 devices"],
  [1, "1 device"],
  [999, "999 devices"],
  [1_234_567, "1,234,567 devices"],
])("%i is counted as %s", (amount, words) => {
  expect(count(amount, "device")).toBe(words);
});

test.each([
  ['names a fourth item rather than say "1 more"', "abcd", "a, b, c, d"],
  ["counts all but three of five", "abcde", "a, b, c and 2 more"],
])("a short list %s", (_, letters, words) => {
  expect(aFew([...letters])).toBe(words);
});

test("texts are ordered by code unit, whatever the locale", () => {
  expect(["ä", "b", "a", "Z"].sort(compareText)).toEqual(["Z", "a", "b", "ä"]);
});

test.each([
  ["numbers by their value", ["till-1", "till-2", "till-10", "till-100"]],
  ["each number of a name in turn", ["s2/lane-9", "s2/lane-10", "s10/lane-1"]],
  ["numbers with leading zeros by their value too", ["t-002", "t-9", "t-010"]],
  ["a name before a longer one that starts with it", ["ana", "ana1", "anab"]],
])("a list for people orders %s", (_, names) => {
  expect(inNaturalOrder(names.toReversed())).toEqual(names);
});

test.each([
  ["till-*", "till-", true],
  ["*-1*0", "till-100", true],
  ["a*b*c", "abcbc", true],
  ["a*b*b", "ab", false],
  ["*a*1*", "xa1", true],
  ["*ab*?c", "abc", false],
  ["?*?", "😀", false],
  ["a.*(", "a.x(", true],
  [`${"*a".repeat(40)}*b`, "a".repeat(5000), false],
  [`${"*?".repeat(40)}*b`, "a".repeat(5000), false],
])("the glob of case %#", (glob, text, isMatch) => {
  expect(globToRegExp(glob).test(text)).toBe(isMatch);
});
