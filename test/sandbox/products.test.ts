import { expect, test } from "vitest";
import { CHAT, fleet } from "../support/fleet.js";
import { playOf } from "../support/play-reader.js";

const BLANK = { isAvailable: true, tracks: [], versions: [] };
const GIVEN = "--track 47=beta --track 48 --app-version 510=beta --app-version 500 --app-version 505=production,48";
const SCHEMA = {
  kind: "androidenterprise#appRestrictionsSchema",
  restrictions: [
    { key: "mode", restrictionType: "choice", entryValue: ["a"], defaultValue: { type: "choice", valueString: "a" } },
    { key: "hosts", restrictionType: "bundleArray", nestedRestriction: [{ key: "host", restrictionType: "bundle" }] },
  ],
};

async function catalogue() {
  const f = await fleet();
  f.declare({ accounts: {} });
  const play = playOf(f);
  const edit = (flags) => f.expectSuccess(`sandbox product ${CHAT} ${flags}`);
  return { f, play, edit, read: () => play.getProduct(CHAT) };
}

test("an app that was given nothing has no tracks and no versions", async () => {
  expect(await (await catalogue()).read()).toEqual(BLANK);
});

test("tracks and versions read back, and the command prints them", async () => {
  const { f, edit, read } = await catalogue();
  await edit(GIVEN);
  expect(await read()).toEqual({
    isAvailable: true,
    tracks: [{ id: "47", alias: "beta" }, { id: "48" }],
    versions: [
      { code: 500, isProduction: true, trackIds: [] },
      { code: 505, isProduction: true, trackIds: ["48"] },
      { code: 510, isProduction: false, trackIds: ["47"] },
    ],
  });
  expect((await f.run(`sandbox product ${CHAT}`)).stdout).toBe(
    `${CHAT} is available.\nTracks: 47 (beta), 48\nVersions: 500 (production), 505 (production, 48), 510 (47)\nSchema: none\n`,
  );
});

test.each([
  ["--app-version 510", ["47 beta", "48"], ["500 true", "505 true 48", "510 true"]],
  ["--track 47=pilot", ["47 pilot", "48"], ["500 true", "505 true 48", "510 false 47"]],
  ["--remove-track beta --remove-track 48", [], ["500 true", "505 true"]],
  ["--remove-version 500", ["47 beta", "48"], ["505 true 48", "510 false 47"]],
  ["--reset --app-version 7", [], ["7 true"]],
])("a later %s leaves the rest", async (flags, tracks, versions) => {
  const { edit, read } = await catalogue();
  await edit(GIVEN);
  await edit(flags);
  const product = await read();
  expect(product.tracks.map(({ id, alias = "" }) => `${id} ${alias}`.trim())).toEqual(tracks);
  expect(product.versions.map((each) => [each.code, each.isProduction, ...each.trackIds].join(" "))).toEqual(versions);
});

test("a withdrawn app is still known, an unpublished one is not, and --restore undoes both", async () => {
  const { f, edit, read } = await catalogue();
  await edit("--withdraw");
  await edit("--app-version 5");
  expect((await read()).isAvailable).toBe(false);
  await f.expectSuccess(`sandbox tamper --unpublish ${CHAT}`);
  expect(await read()).toBeNull();
  await edit("--restore");
  expect(await read()).toMatchObject({ isAvailable: true, versions: [{ code: 5 }] });
});

test("a schema from a file reads back, until --reset", async () => {
  const { f, play, edit } = await catalogue();
  await edit(`--schema ${f.path("schema.json", JSON.stringify(SCHEMA))}`);
  await edit("--app-version 5");
  expect(await play.getRestrictions(CHAT)).toMatchObject([
    { key: "mode", type: "choice", choices: ["a"] },
    { key: "hosts", type: "bundleArray", nested: [{ key: "host" }] },
  ]);
  await edit("--reset");
  expect(await play.getRestrictions(CHAT)).toEqual([]);
});

test("the action puts a version with no tracks in production", async () => {
  const { f, read } = await catalogue();
  f.act({
    do: "editProduct",
    package: CHAT,
    tracks: [{ id: "47" }],
    versions: [{ code: 1 }, { code: 2, trackIds: ["47"] }],
  });
  expect((await read()).versions.map((version) => version.isProduction)).toEqual([true, false]);
});

test("the reader takes a new pricing as available, and leaves out what has no id or code", async () => {
  const { f, read } = await catalogue();
  const body = { productPricing: "rented", appTracks: [{ trackAlias: "x" }], appVersion: [{}, { versionCode: "7" }] };
  f.intercept(() => ({ status: 200, body }));
  expect(await read()).toEqual({ ...BLANK, versions: [{ code: 7, trackIds: [], isProduction: false }] });
});

test.each([
  ["--track =beta", "ID or ID=ALIAS"],
  ["--track production", "Every app has production"],
  ["--track 1=beta --track 2=beta", "one alias"],
  ["--track 47=beta --app-version 5=bta", 'no track "bta". It has 47 (beta)'],
  ["--app-version 5.1", "whole number"],
  ["--app-version 5=", "CODE or CODE=TRACKS"],
  ["--app-version 2147483648", "not a version code"],
  ["--withdraw --remove-version 5", "no version 5"],
  ["--remove-track beta", 'no track "beta"'],
  ["--withdraw --restore", "cannot be used with"],
  ["--withdraw --schema missing.json", "cannot read missing.json"],
])("%s is refused, and changes nothing", async (flags, message) => {
  const { f, read } = await catalogue();
  expect(await f.expectRefusal(`sandbox product ${CHAT} ${flags}`)).toContain(message);
  expect(await read()).toEqual(BLANK);
});

test.each([
  ["{", "it is not JSON"],
  ["[]", "restrictions"],
  [
    '{"restrictions": [{"key": "k", "restrictionType": "text"}]}',
    "restrictions.0.restrictionType: must be one of bool",
  ],
  ['{"restrictions": [{"restrictionType": "bool"}]}', "restrictions.0.key: is missing"],
  [
    '{"restrictions": [{"key": "k", "restrictionType": "bundle", "nested": []}]}',
    "restrictions.0.nested: is unexpected",
  ],
])("the schema file %s is refused", async (content, message) => {
  const { f } = await catalogue();
  const refusal = await f.expectRefusal(`sandbox product ${CHAT} --schema ${f.path("schema.json", content)}`);
  expect(refusal).toContain("schema.json is not a configuration schema");
  expect(refusal).toContain(message);
});
