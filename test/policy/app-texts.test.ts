import { expect, test } from "vitest";
import { AppTexts } from "../../src/policy/app-texts.js";
import { SecretFinder } from "../../src/policy/secret-finder.js";
import { configured, secretsWith } from "../support/states.js";

const DAY = 86_400_000;
const at = (day) => new Date(day * DAY).toISOString();
const secrets = secretsWith({ KEY: "new-value" });
const sent = (value, day) => ({ ...secrets.describe(value), variable: "KEY", sentAt: at(day) });
const state = (message, more = {}) => ({ package: "chat", key: "k", severity: "error", message, at: at(11), ...more });
const HEALTHY = state("fine", { severity: "info" });

// The device got the new value on day 10.
const USUAL = { values: [sent("old-value", 1), sent("new-value", 10)], day: 11, others: [], atGoogle: "new-value" };
const BY_EARLIER_RELEASE = [{ ...sent("old-value", 1), sentAt: "", spellings: [] }, sent("new-value", 10)];

test.each([
  ["the secret was never rotated", { values: [sent("new-value", 10)] }, "shown"],
  ["it was just rotated", {}, "hidden"],
  ["the app has been healthy since", { others: [HEALTHY] }, "shown"],
  ["it was healthy only before", { others: [{ ...HEALTHY, at: at(9) }] }, "hidden"],
  ["only another app has been healthy", { others: [{ ...HEALTHY, package: "mail" }] }, "hidden"],
  ["it is healthy with the old value", { others: [{ ...HEALTHY, data: "xold-valuex" }] }, "hidden"],
  ["it has quoted the new value", { others: [state("401 for new-value")] }, "shown"],
  ["it has quoted both", { others: [state("old-value, then new-value")] }, "hidden"],
  ["a week has passed", { day: 18 }, "shown"],
  ["a week has passed, and it quotes the old value", { day: 18, others: [state("old-value")] }, "hidden"],
  ["the old value cannot be searched for", { values: BY_EARLIER_RELEASE, day: 99, others: [HEALTHY] }, "hidden"],
  ["the same, but it has quoted the new one", { values: BY_EARLIER_RELEASE, others: [state("new-value")] }, "shown"],
  ["someone has changed it at Google", { values: [sent("new-value", 10)], atGoogle: "by-hand" }, "hidden"],
])("where %s, an app's error is shown or hidden", (_, given, expected) => {
  const { values, day, others, atGoogle } = { ...USUAL, ...given };
  const texts = new AppTexts(secrets, [{ app: "chat", keys: ["token"], variable: "KEY" }], values, day * DAY);
  const row = { policyHash: "h", digests: [["KEY", secrets.digestOf("KEY")]], policyChangedAt: at(10) };
  const error = state("disk full");
  const device = { row, report: { states: [error, ...others] }, policy: configured({ token: atGoogle }) };
  const { key, message } = texts.safe(error, device);
  expect([key, message]).toEqual(expected === "shown" ? ["k", "disk full"] : ["(hidden)", undefined]);
});

test.each([
  ["a b&c", "a b&c", true],
  ["a b&c", "xa b&c", true],
  ["a b&c", "?k=a+b%26c&", true],
  ["a b&c", "/a%20b%26c", true],
  ['say "é😀"', '{"k":"say \\"é😀\\""}', true],
  ["a b&c", "c&b a", false],
  ["a b&c", "a b&", false],
  ["abc", "abc", true],
  ["abc", "abcd", false],
])("the secret %j is found in %j: %s", (secret, text, isFound) => {
  expect(new SecretFinder((each) => secrets.digest(each), [secrets.describe(secret)]).isIn(text)).toBe(isFound);
});
