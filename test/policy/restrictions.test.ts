import { expect, test, vi } from "vitest";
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
])("one text tells of %s", (_, values, words) => {
  expect(findMismatches(config(values), SCHEMA)).toEqual([expect.stringContaining(words)]);
});

test.each([
  ["a list", { host: { list: ["*"] } }, "as Chrome does, write { $json: [ … ] }."],
  ["an empty list", { host: { list: [] } }, "write { $json: [ … ] }."],
  ["a list of maps", { host: { bundles: [config({ a: 1 })] } }, "write { $json: [ … ] }."],
  ["a map", { host: { bundle: config({ a: 1 }) } }, "write { $json: { … } }."],
  ["a variable for a boolean", { locked: { var: "locked" } }, "Give the variable as: boolean."],
  ["a converted variable for a text", { host: { var: "n", as: "integer" } }, 'Take "as" off the variable.'],
  ["a list for a choice, which JSON would not mend", { mode: { list: ["on"] } }, "Correct the value."],
])("%s of the wrong type gets its remedy", (_, values, remedy) => {
  expect(findMismatches(config(values), SCHEMA)).toEqual([expect.stringContaining(remedy)]);
});

test.each([
  ["each distinct value", { mode: { var: "m" } }, [{ m: "on" }, { m: "x" }, { m: "auto" }, { m: "x" }], '"auto", "x"'],
  ["its default, where a device gets that", { mode: { var: "m", default: "x" } }, [{ m: "on" }, undefined], '"x"'],
  ["its values in a list", { days: { list: ["mon", { var: "m" }] } }, [{ m: "mon" }, { m: "sun" }], '"sun"'],
])("a variable for a choice is judged by %s", (_, values, devices, strays) => {
  expect(findMismatches(config(values), SCHEMA, () => devices)).toEqual([
    expect.stringContaining(`where the variable m is ${strays}. `),
  ]);
});

test("a variable whose values are all choices passes, whatever its unused default", () => {
  const mode = { var: "m", default: "x" };
  expect(findMismatches(config({ mode }), SCHEMA, () => [{ m: "on" }, { m: "off" }])).toEqual([]);
});

test("the devices' values are not gathered for a key with no choices", () => {
  const deviceValues = vi.fn();
  expect(findMismatches(config({ host: { var: "host" } }), SCHEMA, deviceValues)).toEqual([]);
  expect(deviceValues).not.toHaveBeenCalled();
});
