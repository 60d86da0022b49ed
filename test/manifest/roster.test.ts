import { expect, test } from "vitest";
import { failure, HEAD, load, utf16 } from "../support/manifests.js";

const CLEAN =
  "name,type,productSet,device,androidId\nZoë,user,one,phone,a1\nZoë,user,one,tablet,12e4567890123456\ntill,device,two,,\n";
const files = (csv, settings = "") => ({
  "m.yaml": `${HEAD}productSets: { one: {}, two: { reports: true } }\nrosters: [{ file: r.csv, ${settings} }]`,
  "r.csv": csv,
});
const accountsOf = (csv, settings) => load(files(csv, settings)).declaredState.accounts;

test("rows become accounts, and an androidId column closes them all", () => {
  expect(accountsOf(CLEAN)).toMatchObject([
    {
      name: "Zoë",
      type: "user",
      devices: [{ name: "phone", androidId: "a1", productSet: { name: "one" } }, { name: "tablet" }],
    },
    { name: "till", type: "device", devices: [] },
  ]);
  expect(accountsOf("name\nana\n", "defaults: { productSet: one, protect: true }")).toMatchObject([
    { productSet: { name: "one" }, protect: true, devices: undefined },
  ]);
});

test("one account's rows may give their devices different product sets", () => {
  const [{ devices }] = accountsOf("name,androidId,productSet\nana,a1,two\nana,a2,\n", "defaults: { productSet: one }");
  expect(devices.map((device) => device.productSet.name)).toEqual(["two", "one"]);
});

test.each([
  ["a byte-order mark and CRLF", `\ufeff${CLEAN.replaceAll("\n", "\r\n")}`],
  ["UTF-16 with tabs", utf16(CLEAN.replaceAll(",", "\t"))],
  ["semicolons under a sep= line", `sep=;\n${CLEAN.replaceAll(",", ";")}`],
  ["pipes", CLEAN.replaceAll(",", "|")],
  ["headers in other cases and spacing", CLEAN.replace(/.*/, "NAME, Type ,Product Set,DEVICE,android_id")],
  ["a title above the header", `Staff, by name\nName\n,,,,\n${CLEAN}`],
  ["empty rows", CLEAN.replaceAll("\n", "\n\n,,,,\n")],
  ["spaces around cells", CLEAN.replaceAll(",", " ,\u00a0 ")],
  ["every cell quoted", CLEAN.replace(/[^,\n]+/g, '"$&"').replaceAll(",", ", ")],
  ["extra columns", CLEAN.replaceAll("\n", ',"a note,\non two lines"\n').replace(/"a note,\non two lines"/, "Notes")],
  ["ids kept as text for a spreadsheet", CLEAN.replace("12e4567890123456", "'12E4567890123456").replace("a1", '="a1"')],
  ["decomposed accents", CLEAN.normalize("NFD")],
  ["other headers, mapped", CLEAN.replace("name", "Login"), "columns: { name: login }"],
  ["a declared code page", Buffer.from(CLEAN, "latin1"), "encoding: windows-1252"],
])("a roster with %s means the same", (_, csv, settings = "") => {
  expect(accountsOf(csv, settings)).toEqual(accountsOf(CLEAN));
});

test("windows-1252 is not read as Latin-1", () => {
  expect(accountsOf(Buffer.from("name\n\x8aimon\n", "latin1"), "encoding: windows-1252")[0].name).toBe("Šimon");
});

test.each([
  [CLEAN.replace("a1", "1.23457E+15"), "r.csv:2:20: a spreadsheet has turned this id into the number 1.23457E+15"],
  [CLEAN.replace("a1", '"1,23457E+15"'), "a spreadsheet has turned"],
  [Buffer.from(CLEAN, "latin1"), "r.csv:2: this is not UTF-8 text; it may be in a legacy code page"],
  [CLEAN, "is UTF-8, not windows-1252", "encoding: windows-1252"],
  [CLEAN, 'no header row with "name" and "Serial"', "columns: { androidId: Serial }"],
  ["", "the file is empty"],
  ["name,type\n,\n", "the roster has no rows"],
  ["login\nana\n", 'no header row with "name"'],
  ["name,Name\na,b\n", "two columns stand for name"],
  [`${CLEAN},user,one,,\n`, "r.csv:5:1: this row has no name"],
  [`${CLEAN}Total: 3\n`, "may be a note, a total or a cut-off row"],
  [`${CLEAN}Doe, Jo,user,one,d,a5\n`, "more cells than the header"],
  [`${CLEAN}"open,user,one,,\nx,user,one,,\n`, "r.csv:5:1: a quote in this row"],
  [`${CLEAN}till,device,two,,\n`, 'the account "till" is defined twice'],
  [`${CLEAN}Zoë,device,one,third,a3\n`, "rows disagree on type"],
  [`${CLEAN}x,usr,one,,\n`, 'r.csv:5:3: "usr" is not user, device or google (did you mean "user"?)'],
  [`${CLEAN}x,user,tow,,\n`, 'r.csv:5:8: unknown product set "tow" (did you mean "two"?)'],
  [`${CLEAN}x,user,one,d,A1\n`, 'the androidId "a1" is declared twice'],
])("%j is an error: %s", (csv, message, settings = "") => {
  expect(failure(files(csv, settings))).toContain(message);
});

test("a header that nearly names a column is a warning", () => {
  expect(load(files("name,andriodId\nana,a1\n")).warnings[0].message).toContain('did you mean "androidId"?');
});

test("a roster that is missing is reported where it is named, beside the other mistakes", () => {
  expect(failure("rosters: [{ file: r.csv }]\naccounts: { a: { protekt: true } }")).toMatch(
    /^m.yaml:3:19: cannot read r.csv[\s\S]*\n2 errors found/,
  );
});

test.each([
  ["in the first row", '"ana,,\n', ["r.csv:2:1: a quote in this row"]],
  [
    "below a cell of several lines, an empty line and another mistake",
    'ana,"a\n\nnote"\n\nbob,,extra\ncy,"open\nmore\n',
    ["r.csv:6:6: this row has more cells", "r.csv:7:1: a quote in this row"],
  ],
])("a quote that is never closed is reported at its line, %s", (_, rows, expected) => {
  const message = failure(files(`name,notes\n${rows}`));
  for (const each of expected) expect(message).toContain(each);
});
