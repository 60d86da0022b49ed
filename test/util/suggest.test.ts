import { expect, test } from "vitest";
import { didYouMean, didYouMeanLoosely } from "../../src/util/suggest.js";

const KEYS = ["id", "type", "devices", "device", "productSet", "minimumVersion"];

test.each([
  ["two swapped letters", "tpye", "type"],
  ["another letter case", "PRODUCTSET", "productSet"],
  ["three slips in a long word", "minimalVerson", "minimumVersion"],
  ["the closer of two candidates", "devic", "device"],
])("a suggestion is made for %s", (_, word, meant) => {
  expect(didYouMean(word, KEYS)).toBe(` (did you mean "${meant}"?)`);
});

test.each([
  ["two slips in a short word", "tips"],
  ["four slips in a long word", "minimalVirson"],
])("none is made for %s", (_, word) => {
  expect(didYouMean(word, KEYS)).toBe("");
});

test.each([
  ["a shortened word", "minVersion", ' (did you mean "minimumVersion"?)'],
  ["an added word", "account_type", ' (did you mean "type"?)'],
  ["no word cut to two letters", "miVersion", ""],
])("a loose suggestion takes %s", (_, name, suggestion) => {
  expect(didYouMeanLoosely(name, KEYS)).toBe(suggestion);
});
