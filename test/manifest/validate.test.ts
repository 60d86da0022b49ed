import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cli, scratch } from "../support/cli.js";
import { failure, HEAD, load } from "../support/manifests.js";

const devices = (amount) =>
  Array.from({ length: amount }, (_, index) => `d${index}: { androidId: a${index} }`).join(", ");
const app = (settings) => `accounts: {}\nproductSets:\n  s:\n    apps:\n      com.example.a: ${settings}\n`;
const minimums = (amount) =>
  Array.from({ length: amount }, (_, index) => `com.example.a${index}: { minimumVersion: 1 }`).join(", ");
const window = (duration) =>
  `accounts: {}\nproductSets: { s: { maintenanceWindow: { start: 2:00, duration: ${duration} } } }`;

test("all errors come in one go, each with its place, its line and the likely word", () => {
  const text =
    "productSets:\n  field: { availability: al }\naccounts:\n  ana:\n    productSet: feild\n    protekt: true\n";
  expect(failure(text)).toBe(`m.yaml:4:26: availability cannot be "al" (did you mean "all"?); use listed, all
  4 |   field: { availability: al }
    |                          ^

m.yaml:7:17: unknown product set "feild" (did you mean "field"?)
  7 |     productSet: feild
    |                 ^

m.yaml:8:5: unknown key "protekt" (did you mean "protect"?)
  8 |     protekt: true
    |     ^

3 errors found.`);
});

test.each([
  ["accounts:\n", '3:1: "accounts" has nothing under it. Check the indentation, or write {}'],
  ["accounts:\n  ana:\n    devices:\n", '5:5: "devices" has nothing under it'],
  ["accounts:\n  ana:\n  ben: {}", '4:3: "ana" has nothing under it'],
  ["accounts: {}\nproductSets:\n  s:\n    apps:\n", '6:5: "apps" has nothing under it'],
  [app(""), '7:7: "com.example.a" has nothing under it'],
  ["accounts: { ana: { productSet: } }", '"productSet" has no value'],
  ["productSets: {}", "neither accounts nor rosters"],
  ["rosters: []", "neither accounts nor rosters"],
  ["accounts: [ana]", "a list is not a map"],
  ["accounts: {}\nana: {}", '4:1: unknown key "ana". Check its indentation'],
  ["accounts:\n  ana: {}\n ben: {}", "5:1: this is not valid YAML"],
  ["accounts:\n\tana: {}", "Line 4 has a tab at column 1. Indent with spaces"],
  [app('\n        config: {\n        \t"k": 1\n        }'), "Line 9 has a tab at column 9"],
  ["accounts:\n  ana: {}\u00a0\n", "Line 4 has a no-break space (U+00A0) at column 10"],
  ["accounts:\n  ana:\u00a0{}\n  ben: {}", "Line 4 has a no-break space (U+00A0) at column 7"],
  [app("{ minVersion: 1 }"), '(did you mean "minimumVersion"?)'],
  [app("{ minimum_version_code: 1 }"), '(did you mean "minimumVersion"?)'],
  [app('{ priority: "007" }'), "write it without leading zeros"],
  [app("{ managedConfiguration: {} }"), "it goes under config"],
  [app("{ config: { k: {{ mail }} } }"), "Quote a value that starts with {{"],
  ["accounts:\n  ana: {}\n  ana: {}", '5:3: duplicate key "ana"'],
  ["accounts: { a: {} }\naccounts: { b: {} }", 'duplicate key "accounts"'],
  ['accounts: { "Zoe\\u0308": {}, Zoë: {} }', 'the account "Zoë" is defined twice'],
  ['accounts: { "a\\e[31m": {} }', '"a\\u001b[31m" holds a control character'],
  ["accounts: { a: *nope }", 'no anchor "nope"'],
  ["accounts: &all { a: *all }", 'no anchor "all"'],
  ["accounts: { a: { displayName: !include x } }", 'the tag "!include" means nothing'],
  ["accounts: { a: { protect: yes } }", '"yes" is not true or false'],
  ["accounts: { a: { generation: 0 } }", "is not a whole number from 1"],
  ["accounts: { a: { renamedFrom: a } }", "cannot be renamed from itself"],
  ["accounts: { a: { type: google } }", '"a" needs email'],
  ["accounts: { a: { email: a@example.com } }", "a user account has no email"],
  [
    "accounts: { a: { type: google, email: a@x.com }, b: { type: google, email: A@x.com } }",
    '"a@x.com" is declared twice',
  ],
  [
    "directory: { mode: manage }\naccounts: { a: { type: google, email: a@x.com, givenName: A } }",
    '"a" needs familyName',
  ],
  ["accounts: { a: { identifier: x1 }, b: { identifier: x1 } }", 'the identifier "x1" is declared twice'],
  ["accounts: { a: { devices: { d: {} } } }", '"d" needs the key "androidId"'],
  ["accounts: { a: { devices: { d: { androidId: xyz } } } }", '"xyz" is not an Android id'],
  [
    "accounts: { a: { devices: { d: { androidId: 0xAB } } }, b: { devices: { d: { androidId: 00ab } } } }",
    'the androidId "ab" is declared twice',
  ],
  [`accounts: { a: { devices: { ${devices(11)} } } }`, "11 devices, but Google allows an account on at most 10"],
  [`accounts: { a: { type: device, devices: { ${devices(2)} } } }`, "a device account on only one"],
  [`accounts: {}\nproductSets: { s: { apps: { ${minimums(21)} } } }`, "21 apps"],
  [window("29m"), "30 minutes to 24 hours"],
  [window("24h1m"), "30 minutes to 24 hours"],
  ["accounts: {}\nproductSets: { a: { extends: b }, b: { extends: [a] } }", "a cycle: a -> b -> a"],
  ["accounts: {}\nproductSets: { a: { apps: { 'app:com.x': {} } } }", "leave out the app: prefix"],
  [app("true"), '"true" is not a map of settings, {} or false'],
  [app("{ install: force }"), '(did you mean "forced"?)'],
  [
    app("{ config: { k: 2147483648 } }"),
    'does not fit Play\'s 32-bit integer as typed. Put it in quotes to send it as text: "2147483648"',
  ],
  [app("{ config: { k: 1.10 } }"), "Put it in quotes"],
  [app("{ config: { k: { deep: 007 } } }"), "007 would lose its leading zero"],
  [app("{ config: { k: [a, { b: 1 }] } }"), "either texts or maps"],
  [app("{ config: { k: [[a]] } }"), "a list is not a text, a map"],
  [app("{ config: { k: { a: } } }"), '"a" has no value'],
  [app("{ config: { k: { $env: A, b: 1 } } }"), "write a secret as { $env: NAME }"],
  [app("{ config: { k: { $ENV: A } } }"), 'did you mean "$env"?'],
])("%j is one error: %s", (text, message) => {
  const reported = failure(text);
  expect(reported).toContain(message);
  expect(reported).toMatch(/^m\.yaml:\d+:\d+: [\s\S]*\n1 error found\.$/);
});

test("Google's limits themselves are allowed", () => {
  for (const text of [
    window("30m"),
    window("24h"),
    `productSets: { s: { apps: { ${minimums(20)} } } }\naccounts: { a: { devices: { ${devices(10)} } } }`,
  ]) {
    expect(load(text).warnings).toEqual([]);
  }
});

test.each([
  ["", "the file is empty"],
  ["# nothing\n---\n", "the file is empty"],
  ["- a", "a manifest is a map"],
  ["```yaml\nguards: {}\n```\n", "a Markdown code fence"],
  ["accounts:\n<<<<<<< HEAD\n  a: {}\n=======\n>>>>>>> other\n", "b.yaml:2:1: a merge conflict marker"],
  [
    Buffer.from("accounts:\n  Zo\xeb: {}", "latin1"),
    "b.yaml:2: this is not UTF-8 text; it may be in a legacy code page",
  ],
  ["version: 1", "version may appear only once"],
])("a directory with the file %j is an error", (content, message) => {
  expect(failure({ "a.yaml": `${HEAD}accounts: {}`, "b.yaml": content })).toContain(message);
});

test("a directory's files are joined, hidden ones and a package manager's aside, and a name in two shows both places", () => {
  const files = {
    "a.yaml": `${HEAD}accounts: { a: {} }`,
    "deep/er/b.yml": "accounts: { b: {} }",
    ".hidden/c.yaml": "x",
    "node_modules/d.yaml": "x",
    "notes.txt": "x",
    "pnpm-lock.yaml": "lockfileVersion: '9.0'",
    "pnpm-workspace.yaml": "packages: []",
  };
  expect(load(files).declaredState.accounts.map((account) => account.name)).toEqual(["a", "b"]);
  expect(failure({ ...files, "z.yaml": "accounts:\n  b: {}" })).toMatch(
    /^z.yaml:2:3: the account "b" is defined twice.*\n.*\n.*\n {2}The other is at deep\/er\/b.yml:1:13/,
  );
});

test.each(["accounts.yaml", "stores"])("a dangling link named %s is an error", async (name) => {
  const folder = scratch({ "a.yaml": `${HEAD}accounts: {}` });
  symlinkSync("nowhere", join(folder, name));
  expect(await cli(`validate -f ${folder}`)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`cannot read ${join(folder, name)}`),
  });
});

test("extends: later entries win whole, and a dropped app stays dropped", () => {
  const { productSets, policies } = load(`accounts: {}
productSets:
  one: { reports: true, availability: all, apps: { a.a: { install: forced, priority: 2 }, a.b: {}, a.c: {} } }
  two: { reports: false, apps: { a.a: { update: postponed }, a.b: false } }
  both: { extends: [one, two], apps: { a.c: { install: removed } } }`).declaredState;
  expect(policies.get(productSets.get("both").hash)).toMatchObject({
    availability: "all",
    reports: false,
    removed: ["a.c"],
    apps: [{ package: "a.a", install: "available", priority: 0, update: "postponed" }],
  });
});

test.each([
  ["displayName: ana@example.com", "looks like an e-mail address"],
  ["displayName: Ana's phone", "holds the account's name"],
  ["identifier: user-ana-1", "holds the account's name"],
  ["displayName: Example Management", undefined],
])("%s gets the warning: %s", (setting, reason) => {
  const { warnings } = load(`accounts:\n  ana:\n    ${setting}`);
  expect(warnings).toMatchObject(reason ? [{ line: 5, message: expect.stringContaining(reason) }] : []);
});

test("validate --format json lists the errors too", async () => {
  const { code, stdout } = await cli(`validate --format json -f ${scratch({ "a.yaml": `${HEAD}accounts:` })}`);
  expect([code, JSON.parse(stdout)]).toMatchObject([1, { valid: false, errors: [{ line: 3, column: 1 }] }]);
});

test.each([
  ["accounts:\n\u00a0\u00a0ana: {}", "4:1"],
  ["accounts:\n  ana: { type:\u00a0device }", "4:15"],
  ["accounts:\n  ana:\n    type: device\u00a0", "5:17"],
])("%j parses, and its no-break space is named beside the error", (text, place) => {
  expect(failure(text)).toContain(`m.yaml:${place}: warning: this is a no-break space (U+00A0)`);
});

test.each([
  ["k: \u00a0true", 1],
  ["\u00a0k: 1", 1],
  ["k: 10\u00a0km", 0],
  ['k: "\u00a0x"', 0],
])("the setting %j gets %i warnings of a no-break space", (setting, amount) => {
  expect(load(app(`{ config: { ${setting} } }`)).warnings).toHaveLength(amount);
});

test("quotes make no difference where no text is allowed", () => {
  const manifest = (quote) => ({
    "m.yaml": `${HEAD}guards: { maxRemovals: 5 }
productSets: { s: { reports: true, apps: { a.b: { priority: 2, minimumVersion: 510 } } } }
accounts: { a: { generation: 2, protect: false } }`.replace(/(?<=: )(\d+|true|false)(?=[, \n])/g, `${quote}$1${quote}`),
  });
  expect(manifest('"')["m.yaml"]).toContain('version: "1"');
  expect(load(manifest('"')).declaredState).toEqual(load(manifest("")).declaredState);
});

test.each([
  ["rosterz: [{ file: staff.csv }]\n", "productSets: { base: {} }\n"],
  ["acounts: { ana: {} }\n", "productSets: { base: {} }\n"],
  ["productSet: { base: {} }\n", "accounts: { ana: { productSet: base } }\n"],
])("a misspelt key at the top is the only mistake: %j", (main, other) => {
  const message = failure({ "emmctl.yaml": HEAD + main, "a.yaml": other });
  expect(message).toMatch(/^emmctl.yaml:3:1: .*did you mean/);
  expect(message).toMatch(/1 error found\.$/);
});
