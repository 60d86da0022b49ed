import { expect, test } from "vitest";
import { combineLayers, lockOutPolicy, policyOf } from "../../src/policy/layers.js";
import { app, policy } from "../support/states.js";

const [chat, mail] = [app("chat"), app("mail")];
const removedChat = app("chat", { install: "removed" });
const layer = (apps, settings = {}) => ({ settings, apps: new Map(Object.entries(apps)) });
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
])("in a stack of layers, %s", (_, layers, expected) => {
  expect(policyOf(layers, [])).toEqual(expected);
});

test("a lock-out allows no app, and leaves those of another system alone", () => {
  expect(lockOutPolicy(["vpn"])).toEqual({ availability: "listed", apps: [], removed: [], ignored: ["vpn"] });
});
