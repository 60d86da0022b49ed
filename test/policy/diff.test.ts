import { describe, expect, test } from "vitest";
import { liveSide, PolicyDiffer } from "../../src/policy/diff.js";
import { KnownSecrets } from "../../src/policy/known-secrets.js";
import { secretKeysOf } from "../../src/policy/places.js";
import { app, config, configured, policy, secretsWith } from "../support/states.js";

const secrets = secretsWith({ KEY: "hunter2" });
const SECRET = { env: "KEY" };
const HIDDEN = { hidden: true };
const sideOf = (content) => content && { policy: content, digests: secrets.digestsFor(content) };
const diff = (live, declared, applied = undefined, reveal = false, everWritten = []) =>
  new PolicyDiffer(secrets, {
    known: new KnownSecrets(secretKeysOf(everWritten ?? []), secrets),
    reveal: Boolean(reveal),
  }).diff(liveSide(live), sideOf(declared), sideOf(applied));
const chat = (settings) => policy([app("chat", settings)]);
const NONE = policy([]);

test.each([
  ["nothing for the same policy", chat(), chat(), []],
  ["an added app without its defaults", NONE, chat(), ["add apps.chat"]],
  ["an added app with what it states", NONE, chat({ install: "forced" }), ["add apps.chat", "add apps.chat.install"]],
  ["a removed app as one field", configured({ host: "a" }), NONE, ["remove apps.chat"]],
  ["a setting under the manifest's name", chat(), chat({ idle: true }), ["change apps.chat.installWhen.idle"]],
  ["a setting that returns to its default", chat({ priority: 2 }), chat(), ["change apps.chat.priority"]],
  ["a moved key", configured({ a: 1 }), configured({ b: 1 }), ["remove apps.chat.config.a", "add apps.chat.config.b"]],
  ["nothing for an app that another system owns", chat(), policy([], { ignored: ["chat"] }), []],
  ["the availability, which a set always owns", policy([], { availability: "all" }), NONE, ["change availability"]],
  ["reports that a set states", policy([], { reports: true }), policy([], { reports: false }), ["change reports"]],
  ["nothing for reports that it does not state", policy([], { reports: true }), NONE, []],
])("a diff shows %s", (_, live, declared, fields) => {
  expect(diff(live, declared).map(({ op, path }) => `${op} ${path.join(".")}`)).toEqual(fields);
});

describe("a configuration value", () => {
  const bundles = (...hosts) => ({ bundles: hosts.map((host) => config({ host })) });

  test.each([
    ["false reads back as no value", null, false],
    ["zero reads back as no value", null, 0],
    ["an empty list reads back as no value", null, { list: [] }],
    ["a list of texts is in another order", { list: ["b", "a"] }, { list: ["a", "b"] }],
    ["Play has the value of its secret", "hunter2", SECRET],
    ["Play has the value of a secret in a list", { list: ["hunter2", "a"] }, { list: ["a", SECRET] }],
  ])("is the same where %s", (_, live, declared) => {
    expect(diff(configured({ key: live }), configured({ key: declared }))).toEqual([]);
  });

  test.each([
    ["true reads back as no value", null, true, 1],
    ["a number is a text", "1", 1, 1],
    ["a text is a list of one", "a", { list: ["a"] }, 1],
    ["a list of maps is in another order", bundles("b", "a"), bundles("a", "b"), 2],
    ["Play has another value than its secret", "other", SECRET, 1],
  ])("differs where %s", (_, live, declared, changes) => {
    expect(diff(configured({ key: live }), configured({ key: declared }))).toHaveLength(changes);
  });
});

test.each([
  ["is shown if it was last applied", { live: "old", applied: "old" }, "old"],
  ["is hidden if no manifest has held it", { live: "edited", applied: "old" }, HIDDEN],
  ["is hidden item by item in a list", { live: { list: ["x", "old"] }, applied: { list: ["old"] } }, ["old", HIDDEN]],
  ["is hidden once the key is a secret", { live: "old", applied: "old", declared: SECRET }, HIDDEN],
  ["is shown by --reveal", { live: "edited", applied: "old", reveal: true }, "edited"],
  [
    "is hidden from --reveal where a secret stands",
    { live: "edited", applied: "old", declared: SECRET, reveal: true },
    HIDDEN,
  ],
  ["is hidden from --reveal where a secret stood", { live: "edited", applied: SECRET, reveal: true }, HIDDEN],
])("a value read from Google %s", (_, { live, applied, declared = "new", reveal }, shown) => {
  const sides = [live, declared, applied].map((key) => configured({ key }));
  expect(diff(...sides, reveal).map((field) => field.before)).toEqual([shown]);
});

test("a value is hidden from --reveal where any policy that was ever written has a secret", () => {
  const [live, declared, earlier] = ["edited", "new", SECRET].map((value) => configured({ key: value }));
  expect(diff(live, declared, undefined, true, [earlier]).map((field) => field.before)).toEqual([HIDDEN]);
});

test("a secret's value is hidden from --reveal under another key too", () => {
  const fields = diff(configured({ copy: "hunter2", key: "hunter2" }), configured({ key: SECRET }), undefined, true);
  expect(fields).toEqual([{ path: ["apps", "chat", "config", "copy"], op: "remove", before: HIDDEN }]);
});
