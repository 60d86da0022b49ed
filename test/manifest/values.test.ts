// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are the manifest's templates
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readManifest } from "../../src/manifest/load.js";
import { deliveryOf } from "../../src/policy/assignment.js";
import { configLeaves } from "../../src/policy/config.js";
import { fillPolicy } from "../../src/policy/placeholders.js";
import { scratch } from "../support/cli.js";
import { failure, HEAD, load } from "../support/manifests.js";

const sets = (value) => `productSets:\n  s:\n    apps:\n      com.example.a:\n        config:\n          k: ${value}\n`;
const manifest = (value, vars = "{}") => `${sets(value)}accounts:\n  ann: { productSet: s, vars: ${vars} }\n`;

/** What each declared device, or any device of an open account, is sent under the key `k`. */
function sent({ declaredState }) {
  return declaredState.accounts.flatMap((account) =>
    (account.devices ?? [{ ...account, androidId: "ab" }]).map(({ productSet, androidId }) => {
      const { policy, values } = deliveryOf(declaredState, productSet, { account: account.name, androidId });
      return [...configLeaves(fillPolicy(policy, values).apps[0].config).values()][0].value;
    }),
  );
}

test.each([
  ["{ $var: v }", "{ v: 0101 }", "0101"],
  ["{ $var: v }", "{ v: 1.10 }", "1.10"],
  ["{ $var: v }", "{ v: True }", "True"],
  ["{ $var: v, as: integer }", "{ v: 0101 }", 101],
  ["{ $var: v, as: integer }", "{ v: -0 }", 0],
  ["{ $var: v, as: boolean }", "{ v: YES }", true],
  ["{ $var: v, as: boolean }", "{ v: false }", false],
  ["{ $var: v, as: integer, default: 1 }", "{}", 1],
  ["{ $var: v, default: 1 }", '{ v: "" }', "1"],
  ["{ $var: constructor, default: x }", "{}", "x"],
  ["{ $var: filiåle }", "{ filia\u030ale: x }", "x"],
  ["{ $var: account.name }", "{}", "ann"],
  ["{ $var: device.androidId }", "{}", "ab"],
  ["{ $var: v }", '{ v: "${w} $$", w: no }', "${w} $$"],
  ['{ $template: "a/${v}/${v}" }', "{ v: x }", "a/x/x"],
  ['{ $template: "${v}" }', '{ v: "${w}", w: no }', "${w}"],
  ['{ $template: "<${v}>" }', `{ v: "$& $$ $1 $'" }`, "<$& $$ $1 $'>"],
  ['{ $template: "$${v} $$${v} $5 $" }', "{ v: x }", "${v} $x $5 $"],
  ['{ $template: "$$" }', "{}", "$"],
  ["{ $template: 007 }", "{}", "007"],
  ['"${v}"', "{ v: x }", "${v}"],
  ['{ $json: ["*"] }', "{}", '["*"]'],
  ['{ $json: { a: [1, "1", 1.5, true, null, [], {}] } }', "{}", '{"a":[1,"1",1.5,true,null,[],{}]}'],
  ['{ $json: [{ $var: v }, { $template: "${v}!" }] }', `{ v: 'a"\\' }`, '["a\\"\\\\","a\\"\\\\!"]'],
  ["{ $json: { n: { $var: v, as: integer } } }", "{ v: 7 }", '{"n":7}'],
  ['{ $json: [{ $template: "$$" }] }', "{}", '["$"]'],
  ["[a, { $var: v }, { $json: [1] }]", "{ v: x }", ["a", "x", "[1]"]],
  ["[{ host: { $var: v } }]", "{ v: x }", "x"],
  ["{ managedProperty: [{ key: h, valueString: { $var: v } }] }", "{ v: x }", "x"],
])("%s with the variables %s sends %j", (value, vars, expected) => {
  expect(sent(load(manifest(value, vars)))).toEqual([expected]);
});

test.each([
  ["{ $var: v }", "{}", 'com.example.a needs the variable "v", which is missing or empty for ann.'],
  ["{ $var: v }", '{ v: "" }', "missing or empty for ann"],
  ["{ $var: stroe }", "{ store: 1 }", '"stroe" (did you mean "store"?)'],
  ['{ $json: [{ $template: "${v}" }] }', "{}", 'needs the variable "v"'],
  ["{ $var: v, as: integer, default: 1 }", "{ v: two }", 'as a whole number of 32 bits, but it is "two" for ann'],
  ["{ $var: v, as: integer }", "{ v: 3000000000 }", "a whole number of 32 bits"],
  ["{ $var: v, as: boolean }", "{ v: maybe }", 'true or false, but it is "maybe"'],
  ["{ $var: account.email }", "{}", "Only a google account has it"],
  ["{ $var: device.name }", "{}", "A device has a name only if its account lists it"],
  ["{ $var: account.nmae }", "{}", '(did you mean "account.name"?)'],
  ["{ $var: v, as: number }", "{ v: 1 }", "as must be integer or boolean"],
  ["{ $var: v, as: integer, default: x }", "{ v: 1 }", 'the default "x" is not a whole number'],
  ["{ $var: v, default: [a] }", "{}", "a default must be one plain value"],
  ["{ $var: v, defualt: a }", "{ v: 1 }", '(did you mean "default"?)'],
  ["{ $var: device.androidId, as: integer }", "{}", "device.androidId is a text"],
  ["[{ $var: v, as: integer }]", "{ v: 1 }", "Play's lists hold only texts"],
  ['{ $template: "${v" }', "{ v: 1 }", "is not closed"],
  ['{ $template: "${v:-x}" }', "{ v: 1 }", "is not a variable's name"],
  ["{ $json: [{ $env: KEY }] }", "{}", "no $env"],
  ["{ $json: [{ $file: m.yaml }] }", "{}", "no $file"],
  ["{ $json: [007] }", "{}", "007 would not be sent as typed"],
  ["x", "{ device.name: a }", "device.name is built in"],
  ["x", "{ 1st: a }", "cannot be a variable's name"],
  ["x", '{ v: "a\\0" }', "holds a character that cannot be stored as text"],
  ["x", "{ v: [a] }", "a list is not a value"],
])("%s with the variables %s is refused: %s", (value, vars, message) => {
  const text = failure(manifest(value, vars));
  expect(text).toContain(message);
  expect(text).toContain("1 error found");
});

test("a key that nearly is a form is sent, as it was before there were forms, but with a warning", () => {
  expect(load(manifest("{ $vars: v }")).warnings[0].message).toContain('(did you mean "$var"?)');
});

describe("a roster's variables", () => {
  const withRoster = (csv, value = "{ $var: v }") => ({
    "m.yaml": `${HEAD}${sets(value)}rosters: [{ file: r.csv, defaults: { productSet: s }, vars: { v: Store Number } }]`,
    "r.csv": csv,
  });

  test.each([
    ["are the account's", "name,store_number\na,0101\nb,0102\n", ["0101", "0102"]],
    ["are each device's where its rows differ", "name,androidId,Store Number\na,1,x\na,2,y\n", ["x", "y"]],
    ["fall back on the row with no device", "name,androidId,Store Number\na,,x\na,1,\na,2,y\n", ["x", "y"]],
  ])("%s", (_, csv, expected) => {
    expect(sent(load(withRoster(csv)))).toEqual(expected);
  });

  test("are not lent by one device to another", () => {
    expect(failure(withRoster("name,androidId,Store Number\na,1,x\na,2,\n"))).toContain("missing or empty for a/2.");
  });

  test("that are empty in 2,000 rows are one error", () => {
    const rows = Array.from({ length: 2000 }, (_, index) => `u${index},`);
    expect(failure(withRoster(`name,Store Number\n${rows.join("\n")}`))).toMatch(/u9 and 1,990 more.*1 error found/s);
  });

  test("need their headers", () => {
    expect(failure(withRoster("name,Store Numbre\na,1\n"))).toContain('(did you mean "Store Numbre"?)');
  });
});

test("a device's variable wins over its account's", () => {
  const devices = "{ a: { androidId: 1, vars: { v: own } }, b: { androidId: 2 } }";
  const text = `${sets('{ $template: "${v} ${device.name}" }')}accounts: { ann: { productSet: s, vars: { v: all }, devices: ${devices} } }`;
  expect(sent(load(text))).toEqual(["own a", "all b"]);
});

describe("$file", () => {
  /** Loads a manifest in the folder `fleet`, whose file `sets/s.yaml` names `path`. */
  function including(path, links = {}) {
    const root = scratch({
      "fleet/emmctl.yaml": `${HEAD}accounts: { ann: { productSet: s } }`,
      "fleet/sets/s.yaml": sets(`{ $file: ${JSON.stringify(path)} }`),
      "fleet/sets/ca.pem": "\ufeff${v} $$\r\nline\r\n",
      "fleet/top.txt": "top",
      "fleet/.git/config": "token",
      "fleet/sets/.env": "token",
      "fleet/sets/empty": "",
      "fleet/sets/binary": Buffer.from([0x30, 0x82, 0xff]),
      "fleet/sets/large": "x".repeat(2 ** 20 + 1),
      "fleet-keys/key": "token",
    });
    for (const [link, target] of Object.entries(links)) symlinkSync(target, join(root, "fleet/sets", link));
    return readManifest(join(root, "fleet"));
  }

  test.each([
    ["ca.pem", {}, "\ufeff${v} $$\r\nline\r\n"],
    ["../top.txt", {}, "top"],
    ["link", { link: "../top.txt" }, "top"],
  ])("%s starts at the file that names it, and is sent unchanged", (path, links, text) => {
    expect(sent(including(path, links))).toEqual([text]);
  });

  test.each([
    ["../../fleet-keys/key", {}, "outside the manifest's folder"],
    ["../../fleet-keys/absent", {}, "outside the manifest's folder"],
    ["link", { link: "../../fleet-keys/key" }, "outside the manifest's folder"],
    ["link/key", { link: "../../fleet-keys" }, "outside the manifest's folder"],
    ["/absent/key", {}, "absolute path"],
    ["../.git/config", {}, "hidden"],
    [".env", {}, "hidden"],
    ["link", { link: "../.git/config" }, "hidden"],
    [".link", { ".link": "ca.pem" }, "hidden"],
    ["absent", {}, "sets/absent"],
    ["../sets", {}, "not a regular file"],
    ["empty", {}, "is empty"],
    ["binary", {}, "not UTF-8"],
    ["large", {}, "over the limit of 1 MiB"],
  ])("%s with the links %j is refused: %s", (path, links, reason) => {
    expect(() => including(path, links)).toThrow(new RegExp(`s\\.yaml:6:\\d+: .*${reason}`));
  });
});
