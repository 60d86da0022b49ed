import { describe, expect, test } from "vitest";
import { stringify } from "yaml";
import { setNamesOf } from "../../src/model/layers.js";
import { failure, HEAD, load } from "../support/manifests.js";

const POS = "com.example.pos";
const pos = (entry) => ({ apps: { [POS]: entry } });
const merging = (entry) => pos({ merge: true, ...entry });
const SETS = {
  till: { reports: true, ...pos({ install: "forced", config: { host: "h", proxy: { port: 1 } } }) },
  extra: { apps: { "com.example.extra": {} } },
  more: { apps: { "com.example.more": {} } },
};
const yaml = ({ productSets, ...rest }) =>
  stringify({ productSets: { ...SETS, ...productSets }, accounts: { ann: { productSet: "till" } }, ...rest });
const layersOf = (files) =>
  load(files).declaredState.accounts.flatMap((account) =>
    (account.devices ?? [account]).map(({ productSet }) => productSet && setNamesOf(productSet).join(" ")),
  );
const warningsOf = (manifest) => load(yaml(manifest)).warnings.map(({ message }) => message);

test.each([
  ["till + extra", "till extra"],
  ["EXTRA+till", "extra till"],
  ["extra + more", "extra + more"],
  ["c++", "c++"],
  ["till + c++", "till c++"],
])("a roster's cell %s names the layers %s", (cell, expected) => {
  const manifest = yaml({ productSets: { "extra + more": {}, "c++": {} }, accounts: {}, rosters: [{ file: "r.csv" }] });
  expect(layersOf({ "m.yaml": HEAD + manifest, "r.csv": `name,productSet\nann,${cell}\n` })).toEqual([expected]);
});

test.each([
  [["till", "extar"], 'unknown product set "extar" (did you mean "extra"?)'],
  [[], "the list names no product set"],
])("the product sets %j are refused", (productSet, message) => {
  expect(failure(yaml({ accounts: { ann: { productSet } } }))).toContain(message);
});

describe("an assignment", () => {
  const accounts = {
    ann: { productSet: "till", vars: { region: "North", size: "big" } },
    ben: { productSet: "till", vars: { region: "east" } },
    cy: { productSet: "till" },
    dee: { vars: { region: "north" } },
  };
  const reached = (where) =>
    layersOf(yaml({ accounts, assignments: { a: { productSet: "extra", where } } })).flatMap((layers, index) =>
      layers?.includes("extra") ? Object.keys(accounts)[index] : [],
    );

  test.each([
    [undefined, ["ann", "ben", "cy"]],
    [{ region: "NORTH" }, ["ann"]],
    [{ region: ["north", "east"] }, ["ann", "ben"]],
    [{ region: ["north", "east"], size: "big" }, ["ann"]],
    [{ "account.name": "cy" }, ["cy"]],
  ])("where %j reaches %j, and never an account with no set of its own", (where, names) => {
    expect(reached(where)).toEqual(names);
  });

  test("goes by each device's variables and id", () => {
    const devices = { a: { androidId: "0a", vars: { lane: 1 } }, b: { androidId: "0b", productSet: "more" } };
    const assignments = {
      one: { productSet: "extra", where: { lane: 1 } },
      two: { productSet: "till", where: { "device.androidId": "0xB" } },
    };
    const manifest = yaml({ accounts: { ann: { productSet: "till", devices } }, assignments });
    expect(layersOf(manifest)).toEqual(["till extra", "more till"]);
  });

  test("of a higher priority lies higher, whatever its name", () => {
    const assignments = { a: { productSet: "extra", priority: 1 }, b: { productSet: "more" } };
    expect(layersOf(yaml({ assignments }))).toEqual(["till more extra"]);
  });

  test.each([
    [{ where: { regoin: "north" } }, 'no account has the variable "regoin" (did you mean "region"?)'],
    [{ where: { region: [] } }, "the list has no value"],
    [{ percent: 10, by: "region" }, 'goes by the variable "region", which is missing or empty for cy.'],
    [{ percent: 101 }, "is not a whole number from 0 to 100"],
    [{ gate: { soak: "12" } }, "is not a length such as"],
    [{ productSet: "quiet", gate: {} }, "device reports, which are not turned on for ann, ben, cy"],
    [{ productSet: "absent" }, 'unknown product set "absent"'],
  ])("with %j is refused", (keys, message) => {
    const productSets = { quiet: { reports: false } };
    const text = failure(yaml({ productSets, accounts, assignments: { a: { productSet: "extra", ...keys } } }));
    expect(text).toContain(message);
    expect(text).toContain("1 error found");
  });

  test.each([
    [{ where: { region: "south" } }, [expect.stringContaining('"a" reaches nobody')]],
    [{ percent: 0 }, []],
  ])("that reaches nobody with %j warns %j", (keys, warnings) => {
    expect(warningsOf({ accounts, assignments: { a: { productSet: "extra", ...keys } } })).toEqual(warnings);
  });
});

describe("two assignments", () => {
  const both = (a, b, keys = {}) =>
    yaml({ productSets: { a, b }, assignments: { one: { productSet: "a" }, two: { productSet: "b", ...keys } } });
  const DISAGREEING = [
    ["minimumVersion of", merging({ minimumVersion: 1 }), merging({ minimumVersion: 2 })],
    ["config.proxy.port of", merging({ config: { proxy: { port: 2 } } }), merging({ config: { proxy: { port: 3 } } })],
    ["config.proxy of", merging({ config: { proxy: { port: 2 } } }), merging({ config: { proxy: "none" } })],
    ["whose entry one of them replaces", pos({}), merging({ priority: 1 })],
    ["whose entry one of them replaces", pos(false), merging({ priority: 1 })],
    ["availability", { availability: "all" }, { availability: "listed" }],
  ];

  test.each(DISAGREEING)("that disagree on %s are an error that names both", (setting, a, b) => {
    expect(failure(both(a, b))).toMatch(new RegExp(`"one" and "two" both reach ann, and disagree on .*${setting}`));
  });

  test.each(DISAGREEING)("may disagree on %s if their priorities differ", (_, a, b) => {
    expect(layersOf(both(a, b, { priority: -1 }))).toEqual(["till b a"]);
  });

  test.each([
    ["other settings", merging({ minimumVersion: 1 }), merging({ update: "postponed" })],
    ["other keys of one map", merging({ config: { proxy: { a: 1 } } }), merging({ config: { proxy: { b: 1 } } })],
    ["the same value", merging({ tracks: ["a", "b"] }), merging({ tracks: ["b", "a"] })],
    ["an entry that both inherit", { extends: "extra" }, { extends: "extra" }],
    ["that an app is dropped", pos(false), pos(false)],
  ])("agree if they state %s", (_, a, b) => {
    expect(layersOf(both(a, b))).toEqual(["till a b"]);
  });

  test("may disagree if they meet on no device", () => {
    const [, a, b] = DISAGREEING[0];
    expect(layersOf(both(a, b, { percent: 0 }))).toEqual(["till a"]);
  });
});

test("Google's limit on minimum versions holds for the layers together", () => {
  const eleven = (prefix) => ({
    apps: Object.fromEntries(Array.from({ length: 11 }, (_, n) => [`com.${prefix}.n${n}`, { minimumVersion: 1 }])),
  });
  const manifest = { productSets: { a: eleven("a"), b: eleven("b") }, accounts: { ann: { productSet: ["a", "b"] } } };
  expect(failure(yaml(manifest))).toContain('22 apps of "a" and "b" together, on ann, have a minimumVersion');
});

describe.each([
  [
    "extends",
    (top) => ({ productSets: { top: { extends: "till", ...top } }, accounts: { ann: { productSet: "top" } } }),
  ],
  ["a list of sets", (top) => ({ productSets: { top }, accounts: { ann: { productSet: ["till", "top"] } } })],
  ["an assignment", (top) => ({ productSets: { top }, assignments: { a: { productSet: "top" } } })],
])("over an app from %s", (_, over) => {
  test.each([
    [{ minimumVersion: 5 }, "drops its install, config.host, config.proxy."],
    [{ install: "once", config: { host: "x", proxy: {} } }, "drops its config.proxy.port."],
  ])("the replacement %j warns that it %s", (entry, loss) => {
    expect(warningsOf(over(pos(entry)))).toEqual([expect.stringContaining(loss)]);
  });

  test.each([[{ merge: false }], [{ merge: true }], [{ install: "removed" }], [false]])("%j does not warn", (entry) => {
    expect(warningsOf(over(pos(entry)))).toEqual([]);
  });

  test("a merge into a misspelt package warns that it changes nothing", () => {
    const top = { apps: { "com.example.poss": { merge: true } } };
    expect(warningsOf(over(top))).toEqual([expect.stringContaining("this changes nothing")]);
  });
});
