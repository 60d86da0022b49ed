import { expect, test } from "vitest";
import { findMismatches } from "../../src/policy/restrictions.js";
import { config } from "../support/states.js";

const key = (name, type, more = {}) => ({ key: name, type, choices: [], nested: [], ...more });
const PORT = { nested: [key("port", "integer")] };
const SCHEMA = [
  key("host", "string"),
  key("locked", "bool"),
  key("mode", "choice", { choices: ["on", "off"] }),
  key("days", "multiselect", { choices: ["mon"] }),
  key("proxy", "bundle", PORT),
  key("servers", "bundleArray", { nested: [key("server", "bundle", PORT)] }),
  key("novel", "hologram"),
];

test.each([
  ["values of the right types", { host: "a", locked: false, mode: "on", days: { list: ["mon"] } }],
  ["a secret, whose value is unknown, for a choice", { mode: { env: "MODE" } }],
  [
    "the keys of a map, and of each map in a list",
    { proxy: { bundle: config({ port: 1 }) }, servers: { bundles: [config({ port: 1 })] } },
  ],
  ["an empty list for either kind of list", { days: { list: [] }, servers: { list: [] } }],
  ["anything for a type that emmctl does not know", { novel: 1 }],
])("an app's schema takes %s", (_, values) => {
  expect(findMismatches(config(values), SCHEMA)).toEqual([]);
});

test.each([
  ["a misspelt key", { hots: "a" }, 'no configuration key "hots" (did you mean "host"?)'],
  ["another type", { locked: "yes" }, 'wants true or false for "locked", but it is a text'],
  ["a text that is no choice", { mode: "auto" }, `"mode" is not among the app's choices ("on", "off")`],
  ["an item that is no choice", { days: { list: ["mon", "sun"] } }, `"days" is not among the app's choices`],
  ["a mistake inside a map", { proxy: { bundle: config({ port: "80" }) } }, 'a whole number for "proxy.port"'],
  ["a mistake inside a list of maps", { servers: { bundles: [config({ tls: true })] } }, 'key "servers.tls"'],
  ["a misplaced map, but not its keys", { host: { bundle: config({ a: 1 }) } }, 'a text for "host", but it is a map'],
])("one sentence tells of %s", (_, values, words) => {
  expect(findMismatches(config(values), SCHEMA)).toEqual([expect.stringContaining(words)]);
});
