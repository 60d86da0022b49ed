import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseAllDocuments } from "yaml";
import { Problems } from "../../src/manifest/problems.js";
import { findCuts } from "../../src/manifest/yaml/cuts.js";
import { readDocuments } from "../../src/manifest/yaml/documents.js";
import { scratch } from "../support/cli.js";
import { HEAD, load } from "../support/manifests.js";

const SETTINGS = { seed: Number(process.env.EMMCTL_SEED ?? 1), numRuns: Number(process.env.EMMCTL_RUNS ?? 100) };
const ONE_PIECE = Number.POSITIVE_INFINITY;
const indent = (lines, spaces) => lines.map((line) => (line === "" ? line : " ".repeat(spaces) + line));

/** The ways to write an account. They hold only texts, so that the library's own result can be compared. */
const ACCOUNT_FORMS = [
  (key) => [`${key}: {}`],
  (key) => [`${key}: { productSet: base } # a comment: with a colon`],
  (key) => [`${key}:`, "  productSet: base", "  devices:", '    phone: { androidId: "a1" }'],
  (key) => ["# before: it", "", `${key}:`, "    # inside", "  type: device", ""],
  (key) => [`"${key}": { displayName: 'it''s: here' }`],
  (key) => [`? ${key}`, ": { type: user }"],
  (key) => [`${key}:`, "  displayName: |+", "    accounts:", "    fake: {}", "", ""],
  (key) => [`${key}:`, "  displayName: >-", "    folded", "    # no comment"],
  (key) => [`${key}:`, '  displayName: "two', '    lines: quoted"'],
  (key) => [`${key}:`, "  displayName: two", "    plain lines"],
  (key) => [`${key}: {`, "  type: user,", "}"],
  (key) => [`${key}:`, "  renamedFrom:", "  - old", "  - older"],
  (key) => [`${key}: &first { productSet: other }`],
  (key) => [`${key}: *first`],
  (key) => [`${key}:`, "  <<: *first", "  displayName: *text"],
  (key) => [`<<: { ${key}: { type: device }, u0: { type: device } }`],
];

const OTHER_KEYS = [
  ["directory:", "  mode: verify"],
  ["rosters:", "- file: a.csv"],
  ["productSets:", ...Array.from({ length: 40 }, (_, index) => `  s${index}: { apps: { com.example.a${index}: {} } }`)],
  ["# accounts:", "<<: { directory: { mode: manage } }"],
];

const blockAccounts = fc
  .record({
    key: fc.constantFrom("accounts:", '"accounts":', "'accounts' :", "accounts:   # all", "accounts: &all"),
    spaces: fc.integer({ min: 1, max: 4 }),
    forms: fc.array(fc.constantFrom(...ACCOUNT_FORMS), { minLength: 1, maxLength: 25, size: "max" }),
  })
  .map(({ key, spaces, forms }) => {
    const entries = forms.flatMap((form, index) => form(`u${index + 1}`));
    return [key, ...indent(["u0: &first { displayName: &text Shop }", ...entries], spaces)];
  });
const flowEntries = (amount) => Array.from({ length: amount }, (_, index) => `  u${index}: { type: user },`);
const flowAccounts = fc.nat(12).map((amount) => ["accounts: {", ...flowEntries(amount), "}"]);

const blockDocument = fc
  .tuple(fc.oneof({ arbitrary: blockAccounts, weight: 6 }, flowAccounts), fc.shuffledSubarray(OTHER_KEYS), fc.nat(4))
  .chain(([accounts, others, place]) =>
    fc.constantFrom(0, 0, 2).map((spaces) => indent(others.toSpliced(place, 0, accounts).flat(), spaces)),
  );
// Laid out as a block, but inside brackets, so that every proposed cut is wrong.
const flowDocument = fc.nat(12).map((amount) => ["{", "accounts:", "  {", ...flowEntries(amount), "  }", "}"]);

const manifestLines = fc
  .tuple(
    fc.array(fc.oneof({ arbitrary: blockDocument, weight: 8 }, flowDocument), { minLength: 1, maxLength: 3 }),
    fc.constantFrom(["---"], ["...", "--- # next"], ["...", "%YAML 1.2", "---"]),
  )
  .map(([documents, mark]) => documents.flatMap((lines, index) => (index === 0 ? lines : [...mark, ...lines])));

const SLIPS = [
  (line) => [` ${line}`],
  (line) => [line.replace(/^ /, "")],
  (line) => [line.trimStart()],
  (line) => [line, line],
  () => [],
  (line) => [line.replace(":", "")],
  (line) => [line.replace(/[}"']/, "")],
  (line) => [line.replace(": ", ': "')],
  (line) => [line.replace(": ", ": [")],
  (line) => [line.replace(/^ +/, "\t")],
  (line) => [line.replace(" ", "\u00a0")],
  (line) => [line.replace(/\w+:/, "unknown:")],
  (line) => [line.replace(/\S/, "- $&")],
  (line) => [line, "accounts:"],
  (line) => [line, "---"],
];

function read(file, accountsPerPiece) {
  const problems = new Problems();
  try {
    const { documents } = readDocuments([{ path: file }], problems, accountsPerPiece);
    return { documents, problems: problems.finish() };
  } catch (error) {
    if (!error.problems) throw error;
    return { problems: error.problems };
  }
}

const save = (lines, lineEnd) => join(scratch({ "m.yaml": lines.join(lineEnd) + lineEnd }), "m.yaml");
const lineEnds = fc.constantFrom("\n", "\r\n");
const pieceSizes = fc.integer({ min: 1, max: 6 });

test("a manifest of any layout, cut anywhere, gives the data of one plain parse", () => {
  let cuts = 0;
  const property = fc.property(manifestLines, lineEnds, pieceSizes, (lines, lineEnd, size) => {
    const text = `${lines.join("\n")}\n`;
    const plain = parseAllDocuments(text, { schema: "failsafe", merge: true, uniqueKeys: false });
    const documents = plain.map((document) => document.toJS({ maxAliasCount: -1 }));
    expect(read(save(lines, lineEnd), size)).toEqual({ documents, problems: [] });
    cuts += findCuts(text, size).length;
  });
  fc.assert(property, SETTINGS);
  expect(cuts).toBeGreaterThan(SETTINGS.numRuns);
});

test("a slip on any line gives the messages and positions of one plain parse", () => {
  let refused = 0;
  const slips = fc.constantFrom(...SLIPS);
  const property = fc.property(manifestLines, slips, fc.nat(), lineEnds, pieceSizes, (lines, slip, at, end, size) => {
    const index = at % lines.length;
    const file = save(lines.toSpliced(index, 1, ...slip(lines[index])), end);
    const plain = read(file, ONE_PIECE);
    expect(read(file, size)).toEqual(plain);
    if (!plain.documents) refused += 1;
  });
  fc.assert(property, SETTINGS);
  expect(refused).toBeGreaterThan(SETTINGS.numRuns / 3);
});

test.each([0, 1000, 1100, 50_000])("1,500 accounts load below %i characters of other keys", (length) => {
  const sets = Array.from({ length: length / 10 }, (_, index) => `  s${index}: {}\n`).join("");
  const accounts = Array.from({ length: 1500 }, (_, index) => `  u${index}:\n    productSet: base\n`).join("");
  const files = { "m.yaml": `${HEAD}productSets:\n  base: {}\n${sets}accounts:\n${accounts}` };
  expect(load(files).declaredState.accounts).toHaveLength(1500);
});
