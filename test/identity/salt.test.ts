import { expect, test } from "vitest";
import { saltChangeLosesAccounts, saltDigestOf } from "../../src/identity/salt.js";
import { account, ENTERPRISE, rowOf, statesOf } from "../support/states.js";

// Computed apart from this code: printf SALT | sha256sum
test("the digest of a salt never changes", () => {
  const digest = saltDigestOf({ identifierSalt: "9c1f0b7e5a3d4c62b8e0f1a2c3d4e5f6" });
  expect(digest).toBe("88ae579c7cb81381a903f3a3b95fe7e4e9ce813ed6365ae97b55984f9b0cf9a4");
});

test.each([
  ["the same salt loses no account", ENTERPRISE.identifierSalt, [rowOf(account("ann"))], false],
  ["another salt loses the stored accounts", "another", [rowOf(account("ann"))], true],
  ["another salt loses even a forgotten account", "another", [rowOf(account("ann"), { status: "forgotten" })], true],
  ["a store without accounts may change its salt", "another", [], false],
])("%s", (_, identifierSalt, rows, loses) => {
  expect(saltChangeLosesAccounts(statesOf({ rows }).appliedState, { identifierSalt })).toBe(loses);
});
