import { expect, test } from "vitest";
import { splitFormerNames, withAppliedNames } from "../../src/identity/former-names.js";
import { account, rowOf } from "../support/states.js";

test.each([
  ["one name", "ann", ["ann"]],
  ["two names, the oldest first", "ann > anne", ["ann", "anne"]],
  ["two names without spaces", "ann>anne", ["ann", "anne"]],
  ["two names with an arrow", "ann -> anne", ["ann", "anne"]],
  ["a name that ends in >", "<ann>", ["<ann>"]],
  ["the rename itself", "ann > cy", ["ann"]],
])("the renamedFrom cell of cy may hold %s", (_, cell, names) => {
  expect(splitFormerNames(cell, "cy")).toEqual(names);
});

test.each([
  ["one name if an account has it", "a>b", { name: "a>b" }, ["a>b"]],
  ["one name if an account had it", "a>b", { formerNames: ["a>b"] }, ["a>b"]],
  ["two names if the store knows no such account", "a>b", {}, ["a", "b"]],
  ["always two names if it has spaces", "a > b", { name: "a > b" }, ["a", "b"]],
])("a cell with a > is %s", (_, cell, stored, renamedFrom) => {
  const declaredState = { accounts: [account("cy")], ambiguousRenames: new Map([["cy", cell]]) };
  expect(withAppliedNames(declaredState, [rowOf(account("cy"), stored)]).accounts).toMatchObject([{ renamedFrom }]);
});
