import { expect, test } from "vitest";
import { isWithin, rolloutPlace, whereOf } from "../../src/policy/rules.js";
import { Stacks } from "../../src/policy/stacks.js";
import { ENTERPRISE } from "../support/states.js";

// Worked out with Python's hmac module. Never edit one: a released hash decides who has each rollout.
test.each([
  ["0123456789abcdef", "pos-510", "till-1", 69],
  ["0123456789abcdef", "pos-510", "till-2", 59],
  ["0123456789abcdef", "pos-511", "till-1", 8],
  ["fedcba9876543210", "pos-510", "till-1", 10],
  ["0123456789abcdef", "pos-510", "0101", 87],
  ["0123456789abcdef", "kassé", "zoë", 37],
])("with the salt %s, the set %s puts %s in place %i", (salt, set, key, place) => {
  expect(rolloutPlace(salt, set, key)).toBe(place);
});

function isReached(keys, account, accountVars = undefined) {
  const assignment = { name: "pilot", productSet: "pos-510", where: [], ...keys };
  return (
    new Stacks(new Map(), [assignment], ENTERPRISE).give(["till"], { account, accountVars }).stack.assignments.length >
    0
  );
}

test.each([
  ["at its place", { percent: 69 }, { name: "till-1" }, undefined, false],
  ["above its place", { percent: 70 }, { name: "till-1" }, undefined, true],
  [
    "at the place of its first name",
    { percent: 69 },
    { name: "till-2", renamedFrom: ["till-1", "x"] },
    undefined,
    false,
  ],
  ["whatever the assignment's name", { percent: 70, name: "other" }, { name: "till-1" }, undefined, true],
  ["at its variable's place", { percent: 87, by: "store" }, { name: "till-1" }, { store: "0101" }, false],
  ["above that", { percent: 88, by: "store" }, { name: "till-1" }, { store: "0101" }, true],
  ["in any letter case", { percent: 60, by: "store" }, { name: "till-1" }, { store: "TILL-2" }, true],
])("a rollout %s", (_, keys, account, vars, expected) => {
  expect(isReached(keys, account, vars)).toBe(expected);
});

test("a share is about its size, and raising it only adds", () => {
  const names = Array.from({ length: 2000 }, (_, index) => `till-${index}`);
  const [none, ten, fifty, all] = [0, 10, 50, 100].map((percent) =>
    names.filter((name) => isReached({ percent }, { name })),
  );
  expect([none.length, Math.round(ten.length / 100), Math.round(fifty.length / 100), all.length]).toEqual([
    0, 2, 10, 2000,
  ]);
  expect(ten.filter((name) => !fifty.includes(name))).toEqual([]);
});

const rule = (percent, tests = "", by = undefined) => ({
  percent,
  by,
  where: whereOf(
    tests
      .split(" ")
      .filter(Boolean)
      .map((each) => each.split("=")),
  ),
});

test.each([
  ["the same, spelt otherwise", rule(10, "r=b r=A"), rule(10, "r=a r=b"), true],
  ["a lower percent", rule(5), rule(10), true],
  ["a higher one", rule(11), rule(10), false],
  ["fewer values", rule(10, "r=a"), rule(10, "r=a r=b"), true],
  ["another value", rule(5, "r=c"), rule(10, "r=a"), false],
  ["one more test", rule(10, "r=a s=1"), rule(10, "r=a"), true],
  ["one test less", rule(10, "r=a"), rule(10, "r=a s=1"), false],
  ["another by", rule(5, "", "store"), rule(10), false],
  ["another by, after all had it", rule(5, "", "store"), rule(100), true],
])("a rule that is %s lies within the earlier one: %#", (_, later, earlier, expected) => {
  expect(isWithin(later, earlier)).toBe(expected);
});
