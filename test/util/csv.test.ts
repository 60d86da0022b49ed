import { expect, test } from "vitest";
import { asSpreadsheetText, csvLine } from "../../src/util/csv.js";

test.each([
  ["leaves plain and empty cells bare", ["a b", ""], ",", "a b,\n"],
  ["doubles a quote", ['a"b'], ",", '"a""b"\n'],
  ["quotes a line break", ["a\nb"], ",", '"a\nb"\n'],
  ["quotes spaces at either end", [" a", "b "], ",", '" a","b "\n'],
  ["quotes its own separator", ["a|b", "c"], "|", '"a|b"|c\n'],
  ["quotes what a reader could take for the separator", ["a;b", "c\td"], ",", '"a;b","c\td"\n'],
])("a CSV line %s", (_, cells, separator, line) => {
  expect(csvLine(cells, separator)).toBe(line);
});

test.each(["=1+1", "+1", "-1", "@a", " =1", "'a", "007", "123456789012", "12e3"])(
  "a spreadsheet would run or alter %j, so it gets an apostrophe",
  (cell) => {
    expect(asSpreadsheetText(cell)).toBe(`'${cell}`);
  },
);

test.each(["ann", "a=b", "0", "12345678901", "3a1f00c2"])("a spreadsheet keeps %j, so it stays bare", (cell) => {
  expect(asSpreadsheetText(cell)).toBe(cell);
});
