import { expect, test } from "vitest";
import { Secrets } from "../../src/policy/secrets.js";
import { configured, secretsWith } from "../support/states.js";

const READS_TWO = configured({ b: { env: "B" }, a: { env: "A" } });

test.each([
  ["unset", { A: "a" }, "reads B with $env, but it is unset"],
  ["empty", { A: "", B: "b" }, "reads A with $env, but it is unset or empty"],
  ["missing, all at once", {}, "reads A, B with $env, but they are unset"],
])("a plan names the variables that are %s", (_, env, message) => {
  expect(() => secretsWith(env).requireAll([READS_TWO, READS_TWO])).toThrow(message);
});

test("an empty value is never sent", () => {
  expect(() => secretsWith({ A: "" }).reveal("A")).toThrow("unset or empty");
});

test("a policy has a digest for each of its variables that is set", () => {
  const secrets = secretsWith({ B: "b", UNUSED: "u" });
  expect(secrets.digestsFor(READS_TWO)).toEqual([["B", secrets.digest("b")]]);
});

test("two stores have different digests of one value", () => {
  expect(new Secrets("one", {}).digest("hunter2")).not.toBe(new Secrets("two", {}).digest("hunter2"));
});

test("no value shows when the secrets are printed as JSON", () => {
  const secrets = secretsWith({ A: "hunter2" }, { "ann@x.io": { hashFunction: "MD5", hash: "hunter2" } });
  expect(JSON.stringify(secrets)).not.toContain("hunter2");
});
