import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readManifest } from "../../src/manifest/load.js";
import { describeImport } from "../../src/operations/import/describe.js";
import { deliveryOf, goalFor } from "../../src/policy/assignment.js";
import { alreadyHas } from "../../src/policy/diff.js";
import { APP_DEFAULTS, EMPTY_POLICY } from "../../src/policy/fields.js";
import { fillPolicy } from "../../src/policy/placeholders.js";
import { Secrets } from "../../src/policy/secrets.js";
import { scratch } from "../support/cli.js";

const SETTINGS = { seed: Number(process.env.EMMCTL_SEED ?? 1), numRuns: Number(process.env.EMMCTL_RUNS ?? 100) };
const HEAD = "version: 1\nenterprise: { id: LC01, identifierSalt: 0123456789abcdef }\naccounts: {}\n";

const PIECES = [..."ab 0'\"=+-@,;|$#\n\r\t\0\x1a\u00a0\u200b\ufeff\u2028", "\ud800", "e\u0301", "$" + "{a}", "$$"];
const WHOLE = ["007", "true", "null", "~", "1.2E+15", '="x"', '"x"', "a\n<<<<<<< b", "name", "a1"];
const text = fc.oneof(
  fc.constantFrom("x", "y", "z"),
  fc.constantFrom(...WHOLE),
  fc.array(fc.constantFrom(...PIECES), { maxLength: 3 }).map((pieces) => pieces.join("")),
);
const key = fc.constantFrom("k", "K", "email", "Android ID", "1", "", "é.ü", "__proto__", "constructor", "<<", "true");
const zeroOr = (value) => fc.oneof({ arbitrary: value, weight: 5 }, fc.constant(null));

/** An arbitrary of arbitraries, so that the devices of one fleet have the same keys, with other values. */
const { configs } = fc.letrec((tie) => ({
  values: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom(
      text,
      text,
      zeroOr(fc.boolean()),
      zeroOr(fc.constantFrom(0, 7, -5, 2 ** 31 - 1)),
      fc.oneof(text, fc.constantFrom(7, true)),
      fc.record({ list: fc.array(text, { minLength: 1, maxLength: 2 }) }),
    ),
    tie("configs").map((bundle) => fc.record({ bundle })),
    tie("configs").map((item) => fc.record({ bundles: fc.array(item, { minLength: 1, maxLength: 2 }) })),
  ),
  configs: fc
    .uniqueArray(fc.tuple(key, tie("values")), { minLength: 1, maxLength: 2, selector: ([name]) => name })
    .map((entries) => fc.tuple(...entries.map(([name, value]) => fc.record({ key: fc.constant(name), value })))),
}));

const fleets = configs.chain((config) =>
  fc.array(
    fc.record({
      prefix: fc.constantFrom("u", "u", "u", "=", " ", "'", "00", "1.2E+"),
      type: fc.constantFrom("user", "user", "google"),
      configs: fc.array(config, { maxLength: 2 }),
    }),
    { minLength: 1, maxLength: 8 },
  ),
);

function toAccount({ prefix, type, configs: own }, index) {
  const id = type === "google" ? { email: `p${index}@example.com` } : { identifier: `${prefix}${index}#` };
  const devices = own.map((config, position) => ({
    androidId: `a${2 * index + position}`,
    policy: { policy: { ...EMPTY_POLICY, apps: [{ ...APP_DEFAULTS, package: "com.example.app", config }] } },
  }));
  return { name: `${prefix}${index}`, type, user: { id: String(index), ...id }, devices };
}

test("whatever the values, what --roster writes declares each device's policy as it is", () => {
  const folder = scratch();
  const file = join(folder, "emmctl.yaml");
  const secrets = new Secrets("key", {});
  let withColumns = 0;
  const property = fc.property(fleets, fc.boolean(), (fleet, isDirectory) => {
    const found = fleet.map(toAccount);
    const [path, out] = isDirectory ? [folder, join(folder, "imported.yaml")] : [file, file];
    writeFileSync(file, HEAD);
    writeFileSync(join(folder, "imported.yaml"), "accounts: {}\n");
    const options = { reveal: true, secrets, storedSecretKeys: [], rosterFile: "fleet.csv" };
    const { yaml, roster } = describeImport(readManifest(path), found, options);
    writeFileSync(out, yaml);
    writeFileSync(join(folder, "fleet.csv"), roster?.csv ?? "");
    if (roster?.variables.length) withColumns += 1;
    const cells = parse(roster?.csv ?? "").flat();
    expect(cells.filter((cell) => /^\s*[-=+@]/.test(cell))).toEqual([]);

    const { declaredState } = readManifest(path);
    expect(declaredState.accounts).toHaveLength(found.length);
    for (const { name, type, user, devices } of found) {
      const account = declaredState.accounts.find((each) => each.name === name);
      expect([account.type, account.pin, account.email]).toEqual([type, user.identifier, user.email]);
      const isUniform = new Set(devices.map(({ policy }) => JSON.stringify(policy))).size <= 1;
      if (isUniform && !yaml.includes("device.androidId")) expect(account.devices).toBeUndefined();
      for (const { androidId, policy: live } of devices) {
        const goal = goalFor(account, androidId);
        expect(goal.kind).toBe("assign");
        const { policy, values } = deliveryOf(declaredState, goal.productSet, { account: name, androidId });
        expect(alreadyHas(live.policy, fillPolicy(policy, values), secrets), yaml).toBe(true);
      }
    }
  });
  fc.assert(property, SETTINGS);
  expect(withColumns).toBeGreaterThan(SETTINGS.numRuns / 6);
});
