import { describe, expect, test } from "vitest";
import { splitFormerNames } from "../../src/identity/former-names.js";
import { cli, scratch } from "../support/cli.js";
import { failure, HEAD, load } from "../support/manifests.js";

const files = (csv, settings = "") => ({
  "m.yaml": `${HEAD}productSets: { Office: {}, till: { reports: true }, TILL: {} }\nrosters: [{ file: r.csv, ${settings} }]`,
  "r.csv": csv,
});
const accountsOf = (csv, settings) => load(files(csv, settings)).declaredState.accounts;
const warningsOf = (csv, settings) => load(files(csv, settings)).warnings.map((warning) => warning.message);
const column = (header, cells) => `name,${header}\n${cells.map((cell, index) => `u${index},"${cell}"\n`).join("")}`;

describe("ignoreColumns", () => {
  const EXPORT = "name,Display Name,Identifier,type\nann,Ann Berg,phone-1,ANDROID\n";

  test("lets the defaults stand in, whatever the header's case and spacing", () => {
    const settings = "ignoreColumns: [displayName, identifier, TYPE], defaults: { displayName: Shop, type: device }";
    expect(accountsOf(EXPORT, settings)).toMatchObject([{ displayName: "Shop", type: "device", pin: undefined }]);
    expect(warningsOf(EXPORT, settings)).toEqual([]);
  });

  test("leaves a header free to stand for another column", () => {
    const settings = "columns: { name: displayName }, ignoreColumns: [displayName]";
    expect(accountsOf("displayName\nTill 1\n", settings)).toMatchObject([{ name: "Till 1", displayName: undefined }]);
  });

  test("silences the warning about a header that nearly names a column", () => {
    expect(warningsOf("name,andriodId\nann,a1\n", "ignoreColumns: [andriodId]")).toEqual([]);
  });

  test("warns of an entry that nearly names a header", () => {
    expect(warningsOf("name,protect\nann,no\n", "ignoreColumns: [protetc]")).toEqual([
      'the file has no header "protetc" (did you mean "protect"?)',
    ]);
  });

  test.each([
    ["ignoreColumns: [name]", '"name" stands for name, so it cannot be ignored too'],
    ["columns: { type: Kind }, ignoreColumns: [kind]", '"kind" stands for type'],
    ["google: {}, ignoreColumns: [sourceId]", "`roster pull` needs sourceId"],
  ])("%s is an error: %s", (settings, message) => {
    expect(failure(files("name,Kind\nann,user\n", settings))).toContain(message);
  });
});

describe("where", () => {
  const STAFF = "name,Enabled,Shop,type,Left\nann,TRUE,0101,user,\nbo,False,101,PRINTER,2025\ncy,True,Zürich,user,\n";

  test.each([
    ["{ enabled: true }", ["ann", "cy"]],
    ["{ Shop: 0101 }", ["ann"]],
    ["{ Shop: [0101, ZÜRICH] }", ["ann", "cy"]],
    ["{ Enabled: true, Shop: zürich }", ["cy"]],
    ['{ Left: "" }', ["ann", "cy"]],
    ["{ type: user }, ignoreColumns: [type]", ["ann", "cy"]],
  ])("%s keeps %j, and reads no other row", (where, names) => {
    expect(accountsOf(STAFF, `where: ${where}`).map((account) => account.name)).toEqual(names);
  });

  test.each([
    ["{ Enabeld: true }", '"Enabeld" (did you mean "Enabled"?)'],
    ["{ Region: north }", 'found no header row with "name" and "Region"'],
    ["{ Enabled: yes }", 'this leaves no row: "Enabled" holds "TRUE", "False", "True"'],
    ["{ Enabled: false, Shop: 0101 }", 'this leaves no row: "Shop" holds "101"'],
    ["{ Enabled: [] }", "this leaves no row"],
    ["{ Enabled: }", '"Enabled" has no value'],
  ])("%s is an error: %s", (where, message) => {
    expect(failure(files(STAFF, `where: ${where}`))).toContain(message);
  });
});

describe("a column that means something else", () => {
  test.each([
    [["Ann Berg", "Bo Chen", "Cy Diaz"]],
    [["BERG, Ann", "van Dijk", "Chen, Bo (Finance)"]],
    [["Zoë O'Neill", "Anne-Marie van der Berg", "Printer 3"]],
  ])("the display names %j get one warning, as people's", (cells) => {
    expect(warningsOf(column("displayName", cells))).toEqual([
      expect.stringMatching(/seems to hold people's names.*ignoreColumns: \[displayName\]/),
    ]);
  });

  test.each([
    [["Till 1", "Till 2"]],
    [["North Store", "South Store"]],
    [["Example Ltd"]],
    [["Acme Widgets", "Acme Widgets"]],
  ])("the display names %j get none", (cells) => {
    expect(warningsOf(column("displayName", cells))).toEqual([]);
  });

  test.each([
    ["name,displayName\nann.berg@example.com,ann berg\n", "", "holds the account's name"],
    [
      "name,Id\na,a@example.com\nb,b@example.com\n",
      "columns: { identifier: Id }",
      '2 cells: "a@example.com" looks like',
    ],
    ["name,Identifier\nann,phone-1\nbo,phone-2\n", "", "columns: { identifier: Identifier }"],
    ["name,suspended\nann,yes\nbo,no\n", "", "has no effect on 1 row that it marks as suspended"],
    [
      "name,email,accountEnabled\nann,a@example.com,True\n",
      "defaults: { type: google }, columns: { suspended: accountEnabled }",
      "where: { accountEnabled: true }",
    ],
  ])("%j with %j gets one warning: %s", (csv, settings, message) => {
    expect(warningsOf(csv, settings)).toEqual([expect.stringContaining(message)]);
  });

  test("an identifier that is mapped gets no warning", () => {
    expect(warningsOf("name,Identifier\nann,x1\n", "columns: { identifier: Identifier }")).toEqual([]);
  });

  test("a value that is wrong on every row is shown once, with the way out", () => {
    const message = failure(files(column("type", Array(1500).fill("ANDROID"))));
    expect(message).toMatch(/^r.csv:2:4: .*ignoreColumns: \[type\] \(also on lines 3, 4, 5 and 1,496 more\)\n/);
    expect(message.split("\n")).toHaveLength(5);
  });
});

test.each([
  ...["Suspended", "DISABLED", "inactive", "Deprovisioned", "Yes", "1"].map((word) => [word, true]),
  ...["Active", "ENABLED", "False", "n"].map((word) => [word, false]),
])("a suspended cell of %s is %s", (word, suspended) => {
  const roster = files(
    `name,email,givenName,familyName,suspended\na,a@example.com,A,B,${word}\n`,
    "defaults: { type: google }",
  );
  const [account] = load({ ...roster, "d.yaml": "directory: { mode: manage }" }).declaredState.accounts;
  expect(account.profile.suspended).toBe(suspended);
});

describe("a set's name in a roster", () => {
  test("may be in another letter case, in cells and defaults, and from row to row", () => {
    const csv = "name,androidId,productSet,deviceProductSet\nann,a1,OFFICE,\nann,a2,office,till\nbo,,,\n";
    expect(accountsOf(csv, "defaults: { productSet: oFFICE }")).toMatchObject([
      {
        productSet: { name: "Office" },
        devices: [{ productSet: { name: "Office" } }, { productSet: { name: "till" } }],
      },
      { productSet: { name: "Office" } },
    ]);
  });

  test("is an error where two sets differ only in that", () => {
    expect(failure(files("name,productSet\nann,Till\n"))).toContain('It could be "till" or "TILL"');
  });
});

test.each([
  ["ann > anne", [], ["ann", "anne"]],
  ["ann>anne", [], ["ann", "anne"]],
  ["ann >anne>  an", [], ["ann", "anne", "an"]],
  ["ann -> anne", [], ["ann", "anne"]],
  ["ann>annie", [], ["ann"]],
  ["Ann <ann@example.com>", [], ["Ann <ann@example.com>"]],
  ["ann>anne", ["ann>anne"], ["ann>anne"]],
  ["a>b > c>d", ["a>b"], ["a>b", "c", "d"]],
])("annie's renamedFrom cell %j, with the stored names %j, is %j", (cell, stored, names) => {
  expect(splitFormerNames(cell, "annie", new Set(stored))).toEqual(names);
});

test.each([
  [
    "Email Address [Required]\na\n",
    "columns: { name: Email Address, email: Email Address }",
    "Email Address [Required]",
  ],
  ["Staff list\nLogin;Andriod ID\na;b\n", "columns: { name: Login, androidId: Android ID }", "Andriod ID"],
  ["User Name,Shop\na,1\n", "", "User Name"],
])("the headers %j nearly match %j", (csv, settings, near) => {
  expect(failure(files(csv, settings)).match(/did you mean "([^"]+)"/g)).toEqual([`did you mean "${near}"`]);
});

describe("validate says how a roster was read", () => {
  const csv = "Login,productSet,email,Enabled,type,Notes\nann,office,a@example.com,true,x,\nbo,office,,false,x,\n";
  const folder = () => scratch(files(csv, "columns: { name: Login }, where: { Enabled: true }, ignoreColumns: [type]"));

  test("as text", async () => {
    expect(
      (await cli(`validate -f ${folder()}`)).stdout.split("r.csv")[1],
    ).toBe(`: 1 row, and 1 more that its where: key leaves out.
  Columns used: "Login" as name, productSet, "Enabled" for where
  Columns ignored: "email", "type", "Notes"
`);
  });

  test("as JSON", async () => {
    const { rosters } = JSON.parse((await cli(`validate --format json -f ${folder()}`)).stdout);
    expect(rosters).toMatchObject([{ rows: 1, rowsLeftOut: 1, ignored: ["email", "type", "Notes"] }]);
    expect(rosters[0].used[0]).toEqual({ header: "Login", column: "name" });
  });
});

test("a name with a no-break space inside is kept as typed, with a warning", () => {
  const { declaredState, warnings } = load(files("name\nAnn\u00a0Berg\n"));
  expect(declaredState.accounts[0].name).toBe("Ann\u00a0Berg");
  expect(warnings).toMatchObject([{ line: 2, message: expect.stringContaining("holds a no-break space") }]);
});
