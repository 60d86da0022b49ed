import { truncateSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { LIMITS } from "../../src/manifest/limits.js";
import { launch, scratch } from "../support/cli.js";
import { HEAD } from "../support/manifests.js";

const times = (amount, piece) => Array.from({ length: amount }, (_, index) => piece(index)).join("");
const config = (value) => `accounts: {}\nproductSets: { s: { apps: { a.b: { config: ${value} } } } }\n`;
// The document, productSets, the set, apps and the app are five levels.
const nested = (levels) => config(`${"{ k: ".repeat(levels - 5)}1${" }".repeat(levels - 5)}`);
/** In many sets, since one policy may not be so large. */
const aliased = (size, uses) =>
  `accounts: {}\nproductSets:\n  first: { apps: { a.b: { config: { k: &a [${"x,".repeat(size - 1)}] } } } }\n` +
  times(uses, (index) => `  s${index}: { apps: { a.b: { config: { k: *a } } } }\n`);
const accounts = (amount) => `accounts:\n${times(amount, (index) => `  u${index}: {}\n`)}`;
const roster = (amount) => ({
  "m.yaml": `${HEAD}rosters: [{ file: r.csv }]`,
  "r.csv": `name\n${times(amount, (index) => `u${index}\n`)}`,
});
const padded = (bytes) => `${HEAD}accounts: {}\n#`.padEnd(bytes, "x");

function validate(files, { prepare = () => {}, heapMb = 512 } = {}) {
  const folder = scratch(typeof files === "string" ? { "m.yaml": HEAD + files } : files);
  prepare(folder);
  return launch(`validate -f ${folder}`, { nodeFlags: [`--max-old-space-size=${heapMb}`] }).ended;
}

test.each([
  ["accounts", () => accounts(LIMITS.accounts)],
  ["accounts in a roster", () => roster(LIMITS.accounts)],
  ["nesting", () => nested(LIMITS.nesting)],
  ["rows", () => ({ ...roster(1), "r.csv": `name\na${"\n".repeat(LIMITS.csvRows - 1)}` })],
  [
    "cells",
    () => ({
      ...roster(1),
      "r.csv": `name${",".repeat(99)}\n${times(LIMITS.csvCells / 100 - 2, (index) => `u${index}${",".repeat(99)}\n`)}`,
    }),
  ],
  ["aliases", () => aliased(LIMITS.valuesPerAlias, LIMITS.aliasedValues / LIMITS.valuesPerAlias)],
  ["size", () => ({ "m.yaml": padded(LIMITS.bytes) })],
  ["tokens", () => config(`{ k: [${"x,".repeat(LIMITS.tokens / 3 - 100)}] }`)],
])("a manifest at the limit of %s is valid, in a 512 MB heap", async (_, make) => {
  expect(await validate(make())).toMatchObject({ code: 0, stderr: "" });
});

test.each([
  ["accounts", () => accounts(LIMITS.accounts + 1), "limit of 250,000 accounts"],
  ["accounts in a roster", () => roster(LIMITS.accounts + 1), "limit of 250,000 accounts"],
  [
    "cells",
    () => ({ ...roster(1), "r.csv": `name,x\na${",".repeat(LIMITS.csvCells + 100)}` }),
    "limit of 10,000,000 cells",
  ],
  ["tokens, by line ends", () => "\n".repeat(60_000_000), "YAML tokens in one piece"],
  ["rows", () => roster(LIMITS.csvRows + 100), "limit of 1,000,000 rows"],
  ["nesting", () => nested(LIMITS.nesting + 1), "nested deeper than the limit"],
  ["nesting, by far", () => config("[".repeat(1_000_000)), "nested deeper than the limit"],
  [
    "nesting, through aliases",
    () => config(`{ a0: &a0 { k: 1 }, ${times(70, (index) => `a${index + 1}: &a${index + 1} { k: *a${index} }, `)} }`),
    "nested deeper than the limit",
  ],
  [
    "extends",
    () => `accounts: {}\nproductSets:\n${times(5000, (index) => `  s${index}: { extends: s${index + 1} }\n`)}`,
    "nested deeper than the limit",
  ],
  ["one alias", () => aliased(LIMITS.valuesPerAlias + 1, 1), "aliases expand past the limit"],
  [
    "all aliases",
    () => aliased(LIMITS.valuesPerAlias, LIMITS.aliasedValues / LIMITS.valuesPerAlias + 1),
    "aliases expand past the limit",
  ],
  [
    "aliases of aliases",
    () =>
      config(
        `{ a0: &a0 { k: 1 }, ${times(12, (index) => `a${index + 1}: &a${index + 1} [${`{ k: *a${index} },`.repeat(9)}], `)} }`,
      ),
    "aliases expand past the limit",
  ],
  ["nesting, by far, in block style", () => `a:\n${"- ".repeat(200_000)}x\nb: 1\n`, "nested deeper than the limit"],
  ["tokens", () => config(`{ k: [${"x,".repeat(LIMITS.tokens * 5)}] }`), "YAML tokens in one piece"],
])("one past the limit of %s is refused clearly, in a 512 MB heap", async (_, make, message) => {
  const { code, stderr } = await validate(make());
  expect([code, stderr.length < 2000]).toEqual([1, true]);
  expect(stderr).toContain(message);
});

test.each([LIMITS.bytes + 1, 8 * 2 ** 30])("a file of %i bytes is refused by its size alone", async (size) => {
  const prepare = (folder) => truncateSync(join(folder, "m.yaml"), size);
  const result = await validate("accounts: {}", { prepare });
  expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining("over the limit of 64 MiB") });
});

test("a file that is all mistakes stops at the limit of problems", async () => {
  const { code, stderr } = await validate({ ...roster(1), "r.csv": `name,type\n${"a\n".repeat(900_000)}` });
  expect([code, stderr.includes("stopped after 10,000 errors")]).toEqual([1, true]);
});

// A fifth of the most accounts, in a fifth of the 500 MB that they may take. The program itself takes over 12.
test("so does a long accounts map with mistakes in every entry, in its share of a 512 MB heap", async () => {
  const mistakes = accounts(LIMITS.accounts / 5).replaceAll("{}", "{ a: 1, b: 1, c: 1, d: 1 }");
  const { code, stderr } = await validate(mistakes, { heapMb: 12 + 500 / 5 });
  expect([code, stderr.includes("stopped after 10,000 errors")]).toEqual([1, true]);
});

describe("the size of a policy once it is filled in", () => {
  const MEBIBYTE = "x".repeat(2 ** 20);
  const uses = (amount, value) => `{ ${times(amount, (index) => `k${index}: ${value}, `)} }`;
  const withFile = (yaml) => ({ "m.yaml": HEAD + yaml, "big.txt": MEBIBYTE });
  const given = (set, vars = "{}") =>
    `productSets: { s: { apps: ${set} } }\naccounts: { ana: { productSet: s, vars: ${vars} } }`;
  const template = (amount) => `{ a.b: { config: { k: { $template: "${`\${v}`.repeat(amount)}" } } } }`;

  test("four files of the largest size fit", async () => {
    expect(await validate(withFile(config(uses(4, "{ $file: big.txt }"))))).toMatchObject({ code: 0, stderr: "" });
  });

  test.each([
    ["600 uses of a file", () => withFile(config(uses(600, "{ $file: big.txt }")))],
    ["600 aliases of a text", () => config(`{ first: &a ${MEBIBYTE}, more: ${uses(600, "*a")} }`)],
    ["600 aliases inside $json", () => config(`{ first: &a ${MEBIBYTE}, more: { $json: ${uses(600, "*a")} } }`)],
    ["a template that repeats a variable", () => given(template(1000), `{ v: ${MEBIBYTE} }`)],
    ["600 uses of a variable", () => given(`{ a.b: { config: ${uses(600, "{ $var: v }")} } }`, `{ v: ${MEBIBYTE} }`)],
    [
      "layers that each fit",
      () => {
        const set = (app) => `{ apps: { ${app}: { config: ${uses(3, "{ $file: big.txt }")} } } }`;
        return withFile(
          `productSets: { s: ${set("a.b")}, t: ${set("a.c")} }\naccounts: { ana: { productSet: [s, t] } }`,
        );
      },
    ],
  ])("%s: refused at the app's line, in a 512 MB heap", async (_, make) => {
    const { code, stderr } = await validate(make());
    expect(code).toBe(1);
    expect(stderr).toMatch(
      /m\.yaml:\d+:\d+: the policy of .* and the limit is 5 MiB\. Shorten the files and values of a\.b/,
    );
  });
});
