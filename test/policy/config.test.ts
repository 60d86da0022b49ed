import { expect, test } from "vitest";
import { configLeaves, foldConfig, isInt32, secretNamesOf } from "../../src/policy/config.js";
import { config, configured } from "../support/states.js";

const bundle = (values) => ({ bundle: config(values) });
const bundles = (...items) => ({ bundles: items.map(config) });

test("a fold reaches every kind of value, and tells each its path", () => {
  const toPaths = {
    scalar: (_, path) => path,
    list: (_, path) => path,
    entries: Object.fromEntries,
    bundle: (entries) => entries,
    bundles: (items) => items,
  };
  const tree = config({ a: { env: "KEY" }, b: bundle({ c: { list: [] } }), d: bundles({}, { e: null }) });
  expect(foldConfig(tree, toPaths)).toEqual({ a: ["a"], b: { c: ["b", "c"] }, d: [{}, { e: ["d", 1, "e"] }] });
});

test.each([
  ["a list of texts is one leaf", { list: ["a", "b"] }, { "config.key": ["a", "b"] }],
  ["a map has a leaf for each key", bundle({ a: 1, b: false }), { "config.key.a": 1, "config.key.b": false }],
  ["a list of maps is numbered", bundles({ a: 1 }, {}), { "config.key.[0].a": 1, "config.key.[1]": null }],
  ["an empty list is a leaf with no value", { list: [] }, { "config.key": null }],
  ["an empty map is a leaf with no value", bundle({}), { "config.key": null }],
  ["an empty list of maps is a leaf with no value", bundles(), { "config.key": null }],
])("%s", (_, key, expected) => {
  const leaves = [...configLeaves(config({ key })).values()];
  expect(Object.fromEntries(leaves.map(({ path, value }) => [path.join("."), value]))).toEqual(expected);
});

test("a key with a dot is not the same leaf as a key in a map", () => {
  expect(configLeaves(config({ a: bundle({ b: 1 }), "a.b": 2 })).size).toBe(2);
});

test("a policy's variables are found at any depth, each once and sorted", () => {
  const values = {
    a: { env: "Z" },
    b: { list: ["text", { env: "M" }] },
    c: bundles({ d: { env: "A" }, e: { env: "Z" } }),
  };
  expect(secretNamesOf(configured(values))).toEqual(["A", "M", "Z"]);
});

test.each([
  [2 ** 31 - 1, true],
  [2 ** 31, false],
  [-(2 ** 31), true],
  [1.5, false],
])("whether Play's integers can hold %d: %s", (value, fits) => {
  expect(isInt32(value)).toBe(fits);
});
