// Stores hold these hashes and digests, so a vector is never edited. Each is what release 0.1.0 computes.
// A policy is hashed as JSON, so even the order in which the code builds its keys counts.
import { describe, expect, test } from "vitest";
import { hashPolicy } from "../../src/policy/hash.js";
import { lockOutPolicy } from "../../src/policy/layers.js";
import { Secrets } from "../../src/policy/secrets.js";
import { load } from "../support/manifests.js";

function declaredStateOf(productSets, ignoreApps = undefined) {
  const ignoring = ignoreApps === undefined ? "" : `, ignoreApps: ${ignoreApps}`;
  const lines = [
    "version: 1",
    `enterprise: { id: LC1, identifierSalt: 0123456789abcdef${ignoring} }`,
    `productSets: { ${productSets} }`,
    "accounts: {}",
  ];
  return load({ "m.yaml": lines.join("\n") }).declaredState;
}

const hashOfSetAmong = (sets, ignoreApps = undefined) => declaredStateOf(sets, ignoreApps).productSets.get("set").hash;
const hashOfSet = (set) => hashOfSetAmong(`set: ${set}`);
const hashOfApp = (app) => hashOfSet(`{ apps: { com.example.a: ${app} } }`);
const hashOfConfig = (config) => hashOfApp(`{ config: ${config} }`);

describe("a policy keeps its released hash", () => {
  test.each([
    ["{ apps: {} }", "2d361e5da043c06a2786fa1340d26939"],
    ["{ apps: {}, availability: listed }", "2d361e5da043c06a2786fa1340d26939"],
    ["{ apps: {}, availability: all }", "11e5dd3fa983c6582106bb0a6cbec2d7"],
    ["{ apps: {}, reports: true }", "ffe61ada8566fe12dda31b8a0d0cc5b6"],
    ["{ apps: {}, reports: false }", "b1fe49fd41bd3d576d698bab157478ca"],
    ['{ apps: {}, maintenanceWindow: { start: "02:30", duration: 1h30m } }', "b70e4f2860955c487d5af8f743924953"],
    ["{ apps: { com.example.b: {}, com.example.a: {}, com.example.Z: {} } }", "2615057d3b25fa3415b514f80a69ec02"],
    [
      "{ apps: { com.example.b: { install: removed }, com.example.a: { install: removed } } }",
      "917098f0f986a459e94d185853518e16",
    ],
  ])("for the set %s", (set, hash) => {
    expect(hashOfSet(set)).toBe(hash);
  });

  test.each([
    ["{}", "8f711b2859c70643f8e6a8e6ae5b42d6"],
    ["{ install: available, update: default, installWhen: { network: any } }", "8f711b2859c70643f8e6a8e6ae5b42d6"],
    ["{ install: once }", "c4cffe932a44970ea764ed5dfb0050d8"],
    ["{ install: forced }", "39894bff45eb9d136960ab4e537a96b5"],
    ["{ install: removed }", "daf90c1d574bb38c9afb26fc4d7c0c1c"],
    ["{ update: postponed }", "f21c1e5491a7f57cb6ee50f27f1b4013"],
    ["{ update: highPriority }", "b9eb931eaf7ba81c975a905bfccbd4f7"],
    ["{ priority: 3 }", "d2021fe0e5e71c372aa4753cfaa18bda"],
    ["{ minimumVersion: 420 }", "86a76ab9da6ca84911239cffa8a5ea45"],
    ['{ tracks: ["9", "10", "007"] }', "4b6c1a2b52a58ea9c116483dc0a95eb2"],
    ["{ installWhen: { network: unmetered } }", "76a5b538bc73978a5efc84075cd66e5e"],
    ["{ installWhen: { charging: true } }", "d66cae0665402a5ef6584d2f43169fa6"],
    ["{ installWhen: { idle: true } }", "bdcd6680fd3a1fd72421eb9e38f425a9"],
  ])("for the app %s", (app, hash) => {
    expect(hashOfApp(app)).toBe(hash);
  });

  test.each([
    ["nothing", "{}", "8f711b2859c70643f8e6a8e6ae5b42d6"],
    ["true", "{ key: true }", "c845a3669ced8dda75cf9e2513d4bae1"],
    ["false", "{ key: false }", "acfa3673b908dff4b27d5790b8d54984"],
    ["an integer", "{ key: 7 }", "001004266eaa9343c1064256c01dc835"],
    ["zero", "{ key: 0 }", "63c11c1990cc5f5fb8ee5d019825c3a0"],
    ["a negative integer", "{ key: -7 }", "764fb441e68e57002657d53cb4ad8a9f"],
    ["a text of digits", '{ key: "7" }', "15b6aae39b28fc30eaed7a35241b6ed0"],
    ["an empty text", '{ key: "" }', "937b082f0eb27397489b0b479810a616"],
    ["a text beyond ASCII", `{ key: 'Zoë "名"' }`, "a8a92b439ee94ce5485489f03a083907"],
    ["a $env value", "{ key: { $env: API_KEY } }", "9c05426f6d92bc30c1be206f18b2157d"],
    ["a list", "{ key: [b, a] }", "2df561b1dde0ef0e9a4ec667f41b04f2"],
    ["a list with a $env value", "{ key: [a, { $env: API_KEY }] }", "64fe7e8334ded4a57c312b2ece0095ec"],
    ["an empty list", "{ key: [] }", "1dbee12cba8b983bff6df096564fa653"],
    ["a map", "{ key: { b: 1, a: { deep: true } } }", "cc686dc2870144400e80f89aca8c28e1"],
    ["an empty map", "{ key: {} }", "0277517054e4fd9d353487345048fd84"],
    ["a list of maps", "{ key: [{ n: 2, m: x }, { n: 1 }] }", "0673a06060241537c488e87e531a656e"],
    [
      "keys that a locale would sort otherwise",
      '{ b: 1, é: 2, Z: 3, "9": 4, "10": 5 }',
      "f5b0a57a0e9e8c59737e29562569f54a",
    ],
  ])("for a config of %s", (_, config, hash) => {
    expect(hashOfConfig(config)).toBe(hash);
  });

  const PARENTS = `
    first: { availability: all, reports: true, apps: { com.example.a: { install: forced }, com.example.b: {} } },
    second: { reports: false, maintenanceWindow: { start: "02:00", duration: 3h }, apps: { com.example.a: {} } }`;

  test.each([
    ["one set", "{ extends: first }", "56536befed01e54677086e7ff0a93285"],
    ["two sets", "{ extends: [first, second] }", "371233aa38f9d7ffa36cb1a40b261dd2"],
    ["them in the other order", "{ extends: [second, first] }", "960bd9c714329cc6d13d0335f2828833"],
    [
      "a set and replaces an app",
      "{ extends: first, apps: { com.example.a: { priority: 1 } } }",
      "c9861c39aa42657b3a89dfd7af38de04",
    ],
    [
      "a set and drops an app",
      "{ extends: first, apps: { com.example.b: false } }",
      "fc9f254242d0fa8ba2f1e0d40c3d69b5",
    ],
  ])("when it extends %s", (_, set, hash) => {
    expect(hashOfSetAmong(`${PARENTS}, set: ${set}`)).toBe(hash);
  });

  test.each([
    ["[]", "8f711b2859c70643f8e6a8e6ae5b42d6"],
    ["[com.example.x, com.example.y]", "92c77326107ae3135ba4929d402b9839"],
    ["[com.example.y, com.example.x]", "92c77326107ae3135ba4929d402b9839"],
  ])("with ignoreApps: %s", (ignoreApps, hash) => {
    expect(hashOfSetAmong("set: { apps: { com.example.a: {} } }", ignoreApps)).toBe(hash);
  });

  const FORWARDS = `{
    availability: all, maintenanceWindow: { start: "02:00", duration: 3h }, reports: true,
    apps: {
      com.example.a: {
        install: once, update: postponed, priority: 3, minimumVersion: 420, tracks: ["1", "2"],
        installWhen: { network: unmetered, charging: true, idle: true },
        config: { a: true, b: { c: 1, d: { $env: API_KEY } }, e: [{ f: x, g: [y] }] } },
      com.example.b: {},
      com.example.c: { install: removed } } }`;
  const BACKWARDS = `{
    apps: {
      com.example.c: { install: removed },
      com.example.b: {},
      com.example.a: {
        config: { e: [{ g: [y], f: x }], b: { d: { $env: API_KEY }, c: 1 }, a: true },
        installWhen: { idle: true, charging: true, network: unmetered },
        tracks: ["2", "1"], minimumVersion: 420, priority: 3, update: postponed, install: once } },
    reports: true, maintenanceWindow: { duration: 3h, start: "02:00" }, availability: all }`;

  test.each([
    ["forwards", FORWARDS],
    ["backwards", BACKWARDS],
  ])("when every key is typed %s", (_, set) => {
    expect(hashOfSet(set)).toBe("9d750de5a9d96536499b4df9ba16c523");
  });
});

describe("the lock-out policy keeps its released hash", () => {
  test.each([
    ["without ignoreApps", undefined, "2d361e5da043c06a2786fa1340d26939"],
    ["with ignoreApps", "[com.example.y, com.example.x]", "d1205db5137c48471270a6fcef82df3d"],
  ])("%s", (_, ignoreApps, hash) => {
    const { enterprise } = declaredStateOf("set: { apps: {} }", ignoreApps);
    expect(hashPolicy(lockOutPolicy(enterprise.ignoreApps))).toBe(hash);
  });
});

describe("a digest stays as released", () => {
  // Computed apart from this code, and cut to 32 digits: printf TEXT | openssl dgst -sha256 -hmac KEY
  const KEY = "000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f";

  test.each([
    ["hunter2", "3d61955a7cdea5a8b82445994824bddf"],
    [" padded ", "49687bd8b32623552c1156b02f0688fa"],
    ['Zoë "名"', "aa1e182f13cfbcbf4418f25d4015c394"],
  ])("for the secret %j", (text, digest) => {
    expect(new Secrets(KEY, {}).digest(text)).toBe(digest);
  });

  test.each([
    ["MD5", "5f4dcc3b5aa765d61d8327deb882cf99", "f3e0fa74a2f174b068f1c7873a61da42"],
    ["SHA-1", "5BAA61E4C9B93F3F0682250B6CF8331B7EE68FD8", "ead58a9386951abbdd3a3d21c51b64ce"],
    ["crypt", "$6$salt$hash", "2aa60377f9d1897eb8321cb05be0670b"],
  ])("for a password hashed with %s", (hashFunction, hash, digest) => {
    const passwords = new Map([["ana@example.com", { hashFunction, hash }]]);
    expect(new Secrets(KEY, {}, passwords).passwordDigest("ana@example.com")).toBe(digest);
  });
});
