import { expect, test } from "vitest";
import { combineLayers, lockOutPolicy, policyOf } from "../../src/policy/layers.js";
import { app, config, configured, policy } from "../support/states.js";

const [chat, mail] = [app("chat"), app("mail")];
const removedChat = app("chat", { install: "removed" });
const entryOf = (said) => {
  const { merge, package: _, config = [], ...settings } = said || {};
  const mode = merge ? "merge" : "replace";
  return { mode: said ? mode : "drop", settings, config };
};
const layer = (apps, settings = {}) => ({
  settings,
  apps: new Map(Object.entries(apps).map(([name, said]) => [name, [entryOf(said)]])),
});
const merging = (settings) => layer({ chat: { merge: true, ...settings } });
const withConfig = (values) => layer({ chat: { config: config(values) } });
const bundle = (values) => ({ bundle: config(values) });
const setting = (reports) => layer({}, { reports });

test.each([
  ["their apps add up, in the order of their names", [layer({ mail }), layer({ chat })], policy([chat, mail])],
  ["an entry is replaced whole", [layer({ chat: app("chat", { priority: 1 }) }), layer({ chat })], policy([chat])],
  ["false drops an app", [layer({ chat, mail }), layer({ chat: false })], policy([mail])],
  ["a later layer brings a dropped app back", [layer({ chat: false }), layer({ chat })], policy([chat])],
  ["an extended set's false drops it too", [layer({ chat }), combineLayers([layer({ chat: false })])], policy([])],
  ["a later setting wins, even a false", [setting(true), setting(false)], policy([], { reports: false })],
  ["a setting that is not stated is inherited", [setting(true), setting(undefined)], policy([], { reports: true })],
  ["a removed app is listed apart", [layer({ chat: removedChat })], policy([], { removed: ["chat"] })],
  [
    "a merge keeps the settings and keys that it does not mention",
    [layer({ chat: { install: "forced", config: config({ a: 1 }) } }), merging({ minimumVersion: 5 })],
    policy([app("chat", { install: "forced", minimumVersion: 5, config: config({ a: 1 }) })]),
  ],
  [
    "a merge can put a setting back to its default",
    [layer({ chat: { install: "forced", idle: true } }), merging({ install: "available", idle: false })],
    policy([chat]),
  ],
  [
    "maps merge, at any depth",
    [withConfig({ m: bundle({ a: 1, b: 2 }), z: 1 }), merging({ config: config({ m: bundle({ b: 3, c: 4 }) }) })],
    configured({ m: bundle({ a: 1, b: 3, c: 4 }), z: 1 }),
  ],
  [
    "lists replace",
    [withConfig({ l: { list: ["a"] } }), merging({ config: config({ l: { list: ["b"] } }) })],
    configured({ l: { list: ["b"] } }),
  ],
  ["a merge adds no app", [layer({ mail }), merging({ install: "forced" })], policy([mail])],
  ["a merge does not bring a dropped app back", [layer({ chat }), layer({ chat: false }), merging({})], policy([])],
  [
    "a merge with nothing below it in its own set waits for the lower layers",
    [layer({ chat }), combineLayers([merging({ priority: 1 }), merging({ idle: true })])],
    policy([app("chat", { priority: 1, idle: true })]),
  ],
  [
    "merges that wait keep their order, so a value between two maps parts them",
    [
      withConfig({ m: bundle({ a: 1 }) }),
      combineLayers([merging({ config: config({ m: 0 }) }), merging({ config: config({ m: bundle({ b: 2 }) }) })]),
    ],
    configured({ m: bundle({ b: 2 }) }),
  ],
  [
    "a replacement ends the merges below it",
    [layer({ chat }), merging({ idle: true }), layer({ chat })],
    policy([chat]),
  ],
])("in a stack of layers, %s", (_, layers, expected) => {
  expect(policyOf(layers, [])).toEqual(expected);
});

test("a lock-out allows no app, and leaves those of another system alone", () => {
  expect(lockOutPolicy(["vpn"])).toEqual({ availability: "listed", apps: [], removed: [], ignored: ["vpn"] });
});
