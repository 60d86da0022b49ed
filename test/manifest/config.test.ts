// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are other tools' placeholders
import { describe, expect, test } from "vitest";
import { adviseOnPlaceholder } from "../../src/manifest/placeholders.js";
import { failure, load } from "../support/manifests.js";

const manifest = (config) =>
  `accounts: {}\nproductSets:\n  s:\n    apps:\n      com.example.a:\n        config: ${JSON.stringify(config)}\n`;
const configOf = (config) => [...load(manifest(config)).declaredState.policies.values()][0].apps[0].config;
const warningsOf = (config) => load(manifest(config)).warnings.map((warning) => warning.message);
const properties = (...managedProperty) => ({ managedProperty });
const KIND = "androidenterprise#managedConfiguration";
const LOCK = { key: "lock", valueBool: true };

describe("Play's own JSON", () => {
  test.each([
    ["managedProperty alone", properties(LOCK), { lock: true }],
    ["its kind and productId", { kind: KIND, productId: "app:com.example.a", ...properties(LOCK) }, { lock: true }],
    ["managedConfiguration around it", { managedConfiguration: { kind: KIND, ...properties(LOCK) } }, { lock: true }],
    ["no property", { kind: KIND }, {}],
    ["an empty list of properties", properties(), {}],
    ["a plain key beside it", { host: "h", ...properties(LOCK) }, { host: "h", lock: true }],
    ["a false", properties({ key: "k", valueBool: false }), { k: false }],
    ["a quoted boolean", properties({ key: "k", valueBool: "false" }), { k: false }],
    ["an integer", properties({ key: "k", valueInteger: 0 }), { k: 0 }],
    ["a quoted integer", properties({ key: "k", valueInteger: "-5" }), { k: -5 }],
    ["digits as a text", properties({ key: "k", valueString: 5 }), { k: "5" }],
    ["a secret", properties({ key: "k", valueString: { $env: "KEY" } }), { k: { $env: "KEY" } }],
    ["a list", properties({ key: "k", valueStringArray: ["a", "b"] }), { k: ["a", "b"] }],
    ["a bundle", properties({ key: "k", valueBundle: properties(LOCK) }), { k: { lock: true } }],
    ["bundles", properties({ key: "k", valueBundleArray: [properties(LOCK), {}] }), { k: [{ lock: true }, {}] }],
    [
      "the other fields' zeros",
      properties({ key: "k", valueBool: false, valueInteger: 0, valueString: "x" }),
      { k: "x" },
    ],
    ["a key of the app's called kind", properties({ key: "kind", valueString: "x" }), { kind: "x" }],
    ["a plain key above it", { vpn: properties(LOCK) }, { vpn: { lock: true } }],
  ])("with %s means what the plain form does", (_, pasted, plain) => {
    expect(configOf(pasted)).toEqual(configOf(plain));
    expect(warningsOf(pasted)).toEqual([]);
  });

  test("keeps an empty list of bundles apart from one of texts", () => {
    expect(configOf(properties({ key: "k", valueBundleArray: [] }))).toEqual([{ key: "k", value: { bundles: [] } }]);
  });

  test.each([
    [{ managedProperty: "x" }, "x"],
    [{ kind: "x" }, "x"],
    [{ managedProperty: ["x"] }, { list: ["x"] }],
    [{ managedConfiguration: { a: 1 } }, { bundle: [{ key: "a", value: 1 }] }],
  ])("is not seen in %j, whose key is the app's own", (config, value) => {
    expect(configOf(config)).toEqual([{ key: Object.keys(config)[0], value }]);
  });

  test.each([
    [{ productId: "app:com.example.b", ...properties(LOCK) }, 'exported from "app:com.example.b"'],
    [
      { autoUpdateMode: "x", managedConfiguration: properties(LOCK) },
      "autoUpdateMode is not one of the app's settings",
    ],
    [{ configurationVariables: { mcmId: "1" }, ...properties(LOCK) }, "configurationVariables is not one of"],
    [properties(LOCK, { key: "k" }), '"k" has no value of a clear type, and is not sent'],
  ])("in %j is a warning: %s", (config, message) => {
    expect(configOf(config)).toEqual(configOf({ lock: true }));
    expect(warningsOf(config)).toEqual([expect.stringContaining(message)]);
  });

  test.each([
    [properties(LOCK, LOCK), 'duplicate key "lock"'],
    [{ lock: false, ...properties(LOCK) }, 'duplicate key "lock"'],
    [properties(LOCK, { valueBool: true }), "each managedProperty needs a key"],
    [properties({ key: "k", valueBoolean: true }), 'unknown key "valueBoolean" (did you mean "valueBool"?)'],
    [properties({ key: "k", value: 1 }), 'unknown key "value". Use valueBool, valueInteger'],
    [properties({ key: "k", valueBool: "yes" }), "valueBool must be true or false"],
    [properties({ key: "k", valueInteger: "3000000000" }), "valueInteger must be a whole number of 32 bits"],
    [properties({ key: "k", valueString: true }), "valueString must be a text in quotes"],
    [properties({ key: "k", valueBundleArray: ["x"] }), "valueBundleArray must be a list of maps"],
    [properties({ key: "k", valueBool: true, valueString: "x" }), "a property has one value"],
    [{ kind: KIND, managedProperty: LOCK }, "managedProperty must be a list"],
  ])("in %j is an error: %s", (config, message) => {
    expect(failure(manifest(config))).toContain(message);
  });
});

describe("a placeholder of another tool", () => {
  test.each([
    ["${MAIL_KEY}", "${MAIL_KEY}", "MAIL_KEY"],
    ["https://x.example/${shop}/a", "${shop}", "shop"],
    ["${PORT:-80}", "${PORT:-80}", "PORT"],
    ["${{ secrets.API_KEY }}", "${{ secrets.API_KEY }}", "API_KEY"],
    ["{{ mail }}", "{{ mail }}", "NAME"],
    ["{{userprincipalname}}", "{{userprincipalname}}", "NAME"],
    ["{{ .Values.host | lower }}", "{{ .Values.host | lower }}", "NAME"],
    ["$emailaddress$", "$emailaddress$", "NAME"],
    ["CORP\\$username$", "$username$", "NAME"],
    ["$first$.$last$@example.com", "$first$", "NAME"],
    ["%Email%", "%Email%", "NAME"],
    ["%DeviceID%", "%DeviceID%", "NAME"],
    ["%_USERNAME_%", "%_USERNAME_%", "NAME"],
    ["https://x.example/caf%C3%A9?u=%Email%", "%Email%", "NAME"],
  ])("is found in %s", (text, placeholder, variable) => {
    const advice = adviseOnPlaceholder(text);
    expect(advice.startsWith(`${placeholder} is sent as typed`)).toBe(true);
    expect(advice).toContain(`{ $env: ${variable} }`);
  });

  test.each([
    "https://x.example/%C3%A9t%C3%A9/%E2%82%AC?next=%2Fhome%2F",
    "https://x.example/%C3%BCber%20uns.html%3F",
    "$5",
    "from $5 to $10",
    "US$10 or CA$12",
    "5$ or 10$",
    "10% off, 20% on Friday",
    '{"a":{"b":[{"c":1}]}}',
    "{{}}",
    "https://search.example/?q={searchTerms}",
    "%Y%m%d %H:%M",
    "%s_to_%d",
    "^(a|b)$",
    "pa$word$",
    "$2a$10$N9qo8uLOickgx2ZMRZoMye",
    "$argon2id$v=19$m=65536",
    "\\\\host\\share$",
  ])("is not seen in %s", (text) => {
    expect(adviseOnPlaceholder(text)).toBeUndefined();
  });

  test("is warned of at any depth, and is still sent as typed", () => {
    const config = { a: "${A}", b: { c: ["x", "%Email%"] }, d: [properties({ key: "e", valueString: "{{e}}" })] };
    expect(warningsOf(config).map((message) => message.split(" ")[0])).toEqual(["${A}", "%Email%", "{{e}}"]);
    expect(configOf(config)[0]).toEqual({ key: "a", value: "${A}" });
  });
});
