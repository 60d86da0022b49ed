import { expect, test } from "vitest";
import { failure, HEAD, load, utf16 } from "../support/manifests.js";

const BODY = `productSets:
  Café:
    apps:
      com.example.a: { config: { motd: "hello", lines: "a\\nb\\n" } }
accounts:
  Zoë:
    productSet: Café
    devices:
      phone: { androidId: "3a1f00c2d4e5b6a7" }
  ben: {}
`;
const CLEAN = HEAD + BODY;
const declaredStateOf = (content) => load({ "m.yaml": content }).declaredState;

test.each([
  ["a byte-order mark", `\ufeff${CLEAN}`],
  ["UTF-16", utf16(CLEAN)],
  ["UTF-16 with no mark", utf16(CLEAN, "")],
  ["big-endian UTF-16", utf16(CLEAN).swap16()],
  ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
  [
    "a block text under CRLF",
    CLEAN.replace(
      /\{ config.*/,
      "\n        config:\n          motd: hello\n          lines: |\n            a\n            b",
    ).replaceAll("\n", "\r\n"),
  ],
  ["decomposed accents", CLEAN.normalize("NFD")],
  ["an id in upper case with 0x", CLEAN.replace('"3a1f00c2d4e5b6a7"', "0x3A1F00C2D4E5B6A7")],
  ["several documents", `---\n${HEAD}---\n${BODY.replace("  ben", "...\n---\naccounts:\n  ben")}---\n`],
])("a file with %s means the same", (_, content) => {
  expect(declaredStateOf(content)).toEqual(declaredStateOf(CLEAN));
});

test("unquoted text keeps its spelling wherever text is expected", () => {
  const { accounts, policies } = load(`productSets:
  1.10:
    maintenanceWindow: { start: 02:30, duration: 3h }
    apps: { a.b: { tracks: [0471, 1e3], config: { list: [01, true], n: -2147483648, on: true, word: no, time: 12:30, 010: x } } }
accounts:
  007: { productSet: 1.10, displayName: true, identifier: 1e5, renamedFrom: 0x10, devices: { 1: { androidId: 12e4567890123456 }, 2: { androidId: 9234567890123457 } } }`).declaredState;
  expect(accounts).toMatchObject([
    {
      name: "007",
      productSet: { name: "1.10" },
      displayName: "true",
      pin: "1e5",
      renamedFrom: ["0x10"],
      devices: [{ androidId: "12e4567890123456" }, { androidId: "9234567890123457" }],
    },
  ]);
  const [{ maintenanceWindow, apps }] = policies.values();
  expect([maintenanceWindow.startMs, apps[0].tracks]).toEqual([9_000_000, ["0471", "1e3"]]);
  expect(Object.fromEntries(apps[0].config.map(({ key, value }) => [key, value]))).toEqual({
    "010": "x",
    list: { list: ["01", "true"] },
    n: -2147483648,
    on: true,
    time: "12:30",
    word: "no",
  });
});

test("__proto__ and constructor are just names, everywhere", () => {
  const { accounts, policies } =
    load(`productSets: { __proto__: { apps: { a.b: { config: { __proto__: 1, constructor: { env: x } } } } } }
accounts: { constructor: { productSet: __proto__, devices: { __proto__: { androidId: a1 } } } }`).declaredState;
  expect(accounts).toMatchObject([
    { name: "constructor", devices: [{ name: "__proto__", productSet: { name: "__proto__" } }] },
  ]);
  expect([...policies.values()][0].apps[0].config).toEqual([
    { key: "__proto__", value: 1 },
    { key: "constructor", value: { bundle: [{ key: "env", value: "x" }] } },
  ]);
  expect(failure("accounts: { a: { productSet: toString, __proto__: {} } }")).toMatch(
    /unknown product set "toString"[\s\S]*unknown key "__proto__"/,
  );
});

const many = (line, amount = 5000) => Array.from({ length: amount }, (_, index) => line(index)).join("");

test("anchors and merge keys serve thousands of accounts, across the pieces of a long file", () => {
  const lines = many((index) =>
    index % 2 ? `  # a comment\n  u${index}: *first\n\n` : `  u${index}:\n    <<: [*first]\n    generation: 2 # more\n`,
  );
  const { accounts, guards } = load(
    `productSets: { &set s: {} }\naccounts:\n  first: &first { productSet: s, protect: true }\n${lines}guards: { maxRemovals: 1 }\n`,
  ).declaredState;
  expect([accounts.length, guards.maxRemovals]).toEqual([5001, 1]);
  expect(accounts.every((account) => account.protect && account.productSet.name === "s")).toBe(true);
  expect(accounts.filter((account) => account.generation === 2)).toHaveLength(2500);
});

test("a mistake is found at its place anywhere in a long file, and once under an anchor", () => {
  const lines = many((index) => `  u${index}: {}\n`, 500);
  expect(failure(`accounts:\n${lines}  u3: {}\n`)).toMatch(/^m.yaml:504:3: duplicate key "u3"[\s\S]*m.yaml:7:3/);
  for (const index of [96, 97, 98, 99, 100, 101]) {
    expect(failure(`accounts:\n${lines.replace(`  u${index}:`, ` u${index}:`)}`)).toMatch(
      new RegExp(`^m.yaml:${index + 4}:\\d+: this is not valid YAML`),
    );
  }
  expect(failure(`accounts:\n${lines}accounts: {}`)).toContain('duplicate key "accounts"');
  expect(failure(`accounts:\n  a: &a { protekt: true }\n${many((index) => `  u${index}: { <<: *a }\n`, 500)}`)).toMatch(
    /\n1 error found/,
  );
});
