import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { readManifest } from "../../src/manifest/load.js";
import { newDeviceRow } from "../../src/model/applied.js";
import { describeHotFix } from "../../src/operations/hot-fix/hot-fix.js";
import { describePath } from "../../src/operations/hot-fix/paths.js";
import { deliveryOf, goalFor } from "../../src/policy/assignment.js";
import { bundleOf, mapConfig, valueAt } from "../../src/policy/config.js";
import { liveSide, PolicyDiffer } from "../../src/policy/diff.js";
import { APP_DEFAULTS } from "../../src/policy/fields.js";
import { fillPolicy } from "../../src/policy/placeholders.js";
import { Secrets } from "../../src/policy/secrets.js";
import { compareText } from "../../src/util/text.js";
import { scratch } from "../support/cli.js";
import { ACCOUNTS, POS, TILL, TOKEN } from "../support/hot-fix.js";
import { HEAD } from "../support/manifests.js";
import { rowOf, statesOf } from "../support/states.js";

const SETTINGS = { seed: Number(process.env.EMMCTL_SEED ?? 1), numRuns: Number(process.env.EMMCTL_RUNS ?? 100) };
const DEVICES = [
  ["ana", "a1"],
  ["ana", "a2"],
  ["t1", "1001"],
  ["t2", "0012e4"],
];
const secrets = new Secrets("key", { POS_TOKEN: TOKEN });

const PIECES = [..."a 0'\"$#:\n\t\u00a0\u2028", "$" + "{a}", "$$", "{{ mail }}", "\n<<<<<<< b"];
const WHOLE = ["007", "true", "null", "0101", '["a",{"b":null}]', '{"$var":"x"}', '["%Email%",1e+21]', "hush", TOKEN];
const text = fc.oneof(
  fc.constantFrom(...WHOLE),
  fc.array(fc.constantFrom(...PIECES), { maxLength: 3 }).map((pieces) => pieces.join("")),
);
const key = fc.constantFrom(...Object.keys(TILL.apps[POS].config), "host", "key", "", "1", "<<", "__proto__", "$env");
const sorted = (config) => config.toSorted((a, b) => compareText(a.key, b.key));
const { value, config } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    text,
    fc.constantFrom(null, true, false, 0, -5),
    fc.record({ list: fc.array(text, { minLength: 1, maxLength: 2 }) }),
    fc.record({ bundle: tie("config") }),
    fc.record({ bundles: fc.array(tie("config"), { minLength: 1, maxLength: 2 }) }),
  ),
  config: fc
    .uniqueArray(fc.record({ key, value: tie("value") }), { minLength: 1, maxLength: 2, selector: (each) => each.key })
    .map(sorted),
}));

const app = fc.constantFrom(POS, POS, POS, "com.example.chat", "com.example.remote");
const settings = fc.constantFrom(
  { install: "once" },
  { install: "available", minimumVersion: 7 },
  { update: "unheardOf" },
  { tracks: ["007"], charging: true },
);
const edits = fc.array(
  fc.oneof(
    fc.record({ app, keys: fc.array(key, { minLength: 1, maxLength: 2 }), value }),
    fc.record({ app, keys: fc.oneof(fc.tuple(key), fc.constant(["printer", "host"])) }),
    fc.record({ app, settings }),
    fc.record({ app, settings: fc.record({ config }) }),
    fc.record({ app, isRemoved: fc.constant(true) }),
    fc.record({
      device: fc.constantFrom(
        { availability: "all" },
        { availability: "unset" },
        { reports: false },
        { maintenanceWindow: undefined },
        { maintenanceWindow: { startMs: 0, durationMs: 1_800_000 } },
      ),
    }),
  ),
  { maxLength: 3 },
);

/** Play has no empty map. */
const asValue = (bundle) => (bundle.length > 0 ? { bundle } : null);

function withValue(entries, [first, ...rest], to) {
  const next = rest.length > 0 ? asValue(withValue(bundleOf(valueAt(entries, first)) ?? [], rest, to)) : to;
  const others = entries.filter((entry) => entry.key !== first);
  return next === undefined ? others : sorted([...others, { key: first, value: next }]);
}

function withEdit(policy, edit) {
  if (edit.device) return { ...policy, ...edit.device };
  const old = policy.apps.find((each) => each.package === edit.app) ?? { ...APP_DEFAULTS, package: edit.app };
  const edited = {
    ...old,
    ...(edit.keys && { config: withValue(old.config, edit.keys, edit.value) }),
    ...edit.settings,
  };
  return { ...policy, apps: [...policy.apps.filter((each) => each !== old), ...(edit.isRemoved ? [] : [edited])] };
}

function deliveryIn(declaredState, [account, androidId]) {
  const goal = goalFor(
    declaredState.accounts.find(({ name }) => name === account),
    androidId,
  );
  const delivery = deliveryOf(declaredState, goal.productSet, { account, androidId });
  return { ...delivery, digests: secrets.digestsFor(delivery.policy) };
}

function asSent({ policy, values }) {
  const reveal = (each) => (each?.env ? TOKEN : each);
  const { apps, ...rest } = fillPolicy(policy, values);
  return { ...rest, apps: apps.map((each) => ({ ...each, config: mapConfig(each.config, reveal, reveal) })) };
}

/** The drift check of a fleet that has `declaredState` applied, and these live policies. */
function checkOf(declaredState, live) {
  const accounts = declaredState.accounts.map((declared) => rowOf(declared));
  const own = (row) => DEVICES.flatMap((device, index) => (device[0] === row.name ? { device, index } : []));
  const deviceRowOf = (account, device) => {
    const { ref, digests, values } = deliveryIn(declaredState, device);
    const policy = { productSet: ref.name, policyHash: ref.hash, digests, policyValues: values ?? null };
    return { ...newDeviceRow(account.key, device[1]), ...policy };
  };
  const devices = new Map(accounts.map((row) => [row.key, own(row).map(({ device }) => deviceRowOf(row, device))]));
  const targeted = accounts.map((applied) => ({
    applied,
    live: {
      devices: own(applied).map(({ device, index }) => ({ androidId: device[1], policy: { policy: live[index] } })),
    },
  }));
  const appliedState = { ...statesOf({ rows: accounts }).appliedState, devices, policies: declaredState.policies };
  return { appliedState, targeted, untargeted: [], report: { changes: [] } };
}

function partsNamed(warnings, [account, androidId]) {
  const label = `${account}/${account === "ana" ? androidId : "till"}`;
  const lines = warnings.flatMap(({ message }) => message.split("\n  ").slice(1));
  return lines.filter((line) => line.includes(label)).flatMap((line) => line.split(", on ")[0].split(", "));
}

test("whatever the edits, the file loads, shows no secret, and the plan writes just what the warnings name", () => {
  const base = { apps: { "com.example.chat": {} } };
  const folder = scratch({
    "emmctl.yaml": HEAD + stringify({ productSets: { base, till: TILL }, accounts: ACCOUNTS }),
    "ca.pem": "certificate",
  });
  const before = readManifest(folder);
  const seen = { whole: 0, partial: 0 };
  const property = fc.property(fc.tuple(...DEVICES.map(() => edits)), fc.boolean(), (own, reveal) => {
    const { declaredState } = before;
    const live = DEVICES.map((device, index) => own[index].reduce(withEdit, asSent(deliveryIn(declaredState, device))));
    const { yaml, warnings } = describeHotFix(
      before,
      { ...checkOf(declaredState, live), storedSecretKeys: [] },
      secrets,
      reveal,
    );
    expect(yaml + JSON.stringify(warnings)).not.toMatch(reveal ? TOKEN : new RegExp(`hush|${TOKEN}`));
    const atSecret = Object.values(parse(yaml).productSets).map(({ apps }) => apps?.[POS]?.config?.token);
    expect(JSON.stringify(atSecret)).not.toContain("hush");
    expect(warnings.map(({ code }) => code)).not.toContain(reveal ? "edit-hidden" : "manifest-not-applied");
    writeFileSync(join(folder, "hotfix.yaml"), yaml);
    const after = readManifest(folder);
    expect(after.warnings, yaml).toEqual([]);

    for (const [index, device] of DEVICES.entries()) {
      const named = partsNamed(warnings, device);
      const fields = new PolicyDiffer(secrets).diff(liveSide(live[index]), deliveryIn(after.declaredState, device));
      const covering = fields.map(({ path }) =>
        path.map((_, last) => describePath(path.slice(0, last + 1))).filter((part) => named.includes(part)),
      );
      expect(
        covering.filter((parts) => parts.length === 0),
        yaml,
      ).toEqual([]);
      expect(new Set(covering.flat()), yaml).toEqual(new Set(named));
      if (own[index].length > 0) seen[fields.length > 0 ? "partial" : "whole"] += 1;
    }
  });
  fc.assert(property, SETTINGS);
  expect(seen.whole).toBeGreaterThan(seen.partial);
  expect(seen.partial).toBeGreaterThan(SETTINGS.numRuns / 10);
});
