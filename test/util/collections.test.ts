import { expect, test, vi } from "vitest";
import { cached, groupBy, isSameData, once, parseJson, setOwn } from "../../src/util/collections.js";

test.each([
  ["keys in another order are the same", { a: 1, b: [{ c: 2 }] }, { b: [{ c: 2 }], a: 1 }, true],
  ["an undefined key is the same as none", { a: undefined }, {}, true],
  ["a null key is not the same as none", { a: null }, {}, false],
  ["a difference deep inside counts", { a: [{ b: 1 }] }, { a: [{ b: 2 }] }, false],
  ["the order of a list counts", [1, 2], [2, 1], false],
  ["the length of a list counts", [1], [1, 2], false],
  ["an empty list is not an empty map", [], {}, false],
])("in plain data, %s", (_, a, b, isSame) => {
  expect(isSameData(a, b)).toBe(isSame);
  expect(isSameData(b, a)).toBe(isSame);
});

test("groups and their items keep the order in which they came", () => {
  const groups = groupBy(["bob", "ann", "bea"], (name) => name[0]);
  expect([...groups.values()]).toEqual([["bob", "bea"], ["ann"]]);
});

test("a cached value is made once, even a zero", () => {
  const cache = new Map();
  cached(cache, "key", () => 0);
  expect(cached(cache, "key", () => 1)).toBe(0);
});

test("once calls its function once, even if that returns nothing", () => {
  const make = vi.fn();
  const get = once(make);
  get();
  get();
  expect(make).toHaveBeenCalledTimes(1);
});

test("text that is not JSON gives nothing, rather than an error that quotes it", () => {
  expect(parseJson("hunter2")).toBeUndefined();
});

test("__proto__ can be a key like any other", () => {
  const map = {};
  setOwn(map, "__proto__", { a: 1 });
  expect(Object.entries(map)).toEqual([["__proto__", { a: 1 }]]);
});
