import { appendFileSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { loadManifest, openEnterprise } from "../../src/index.js";
import { fleet } from "../support/fleet.js";
import { utf16 } from "../support/manifests.js";
import { configOf, tillSet } from "../support/tills.js";

const WARNING = "Warning: The manifest does not load, so this goes by what was last applied.";
const OTHERS = "com.example.others";

/** Its manifest is a folder, with a roster. */
async function givenFleet() {
  const f = await fleet();
  f.main = f.file;
  f.path("tills.csv", "name,androidId,store,region\nt1,a1,01,north\nt2,a2,02,south\n");
  const rosters = [{ file: "tills.csv", defaults: { productSet: "till" }, vars: { store: "store", region: "region" } }];
  await f.givenApplied(
    { enterprise: { ignoreApps: [OTHERS] }, productSets: { till: tillSet() }, rosters },
    { t1: "a1", t2: "a2" },
  );
  f.file = f.folder;
  return f;
}

const editMain = (f, edit) => writeFileSync(f.main, edit(readFileSync(f.main, "utf8")));
const MISTAKES = {
  "an empty cell": (f) => f.path("tills.csv", "name,androidId,store,region\nt1,a1,,north\nt2,a2,02,south\n"),
  "a missing roster": (f) => rmSync(f.path("tills.csv")),
  "a typo in a set": (f) => editMain(f, (text) => text.replace("install:", "instal:")),
  "a typo beside the id": (f) => editMain(f, (text) => text.replace("ignoreApps:", "ignoreAps:")),
  "a file that is not YAML": (f) => f.path("notes.yaml", "{{ a: [\n\t'"),
  "a binary file": (f) => f.path("a.yaml", Buffer.from([0xff, 0, 0, 0xc3])),
  "a link to nowhere": (f) => symlinkSync("missing", f.path("gone.yaml")),
  "an open quote above the enterprise": (f) => editMain(f, (text) => `guards: "\n${text}`),
  "a merge conflict": (f) => appendFileSync(f.main, "<<<<<<< HEAD\nx: 1\n=======\n>>>>>>> other\n"),
  "JSON that is cut short": (f) => editMain(f, (text) => JSON.stringify(parse(text)).slice(0, -9)),
  "indented JSON in UTF-16": (f) => editMain(f, (text) => utf16(JSON.stringify(parse(text), null, 2).slice(0, -9))),
};

test.each(Object.entries(MISTAKES))("with %s, an emergency goes by what was last applied", async (_, spoil) => {
  const f = await givenFleet();
  await f.tamper("t2", { do: "addApp", package: OTHERS });
  spoil(f);
  for (const line of ["plan", "apply --auto-approve", "enroll t1", "forget t1", "drift --as-yaml"]) {
    expect(await f.expectRefusal(line), line).not.toContain(WARNING);
  }
  const lines = [
    "show t1",
    "history t1",
    "history --runs",
    "status",
    "drift",
    "state export",
    "enroll --renew --android-id a1",
  ];
  for (const line of [...lines, "revoke t1 --auto-approve", "revoke --android-id a2 --only --auto-approve"]) {
    expect(await f.run(line), line).toMatchObject({ code: 0, stderr: expect.stringContaining(WARNING) });
  }
  expect(f.apps("a2")).toEqual([OTHERS]);
  expect(await f.expectRefusal("enroll --renew --android-id a1")).toContain("was revoked");
});

test("a renewal makes a new account, and gives the policy that was applied, to an undeclared account too", async () => {
  const f = await givenFleet();
  f.act({ do: "setSwitch", name: "updateBeforeEnrolment", setting: "accepted" });
  await f.expectSuccess("enroll t9 --create --product-set till --var store=09 --android-id a9");
  await f.tamper("t1", { do: "refuseTokens" });
  for (const androidId of ["a1", "a9"]) f.setPolicy(androidId, {});
  const original = readFileSync(f.main, "utf8");
  editMain(f, (text) => `${text.replace("https://pos", "https://new")}oops: 1\n`);
  expect(await f.json("enroll --renew --android-id a1")).toMatchObject({ account: "t1", step: "renewed" });
  expect(await f.json("enroll --renew --android-id a9")).toMatchObject({ account: "t9", step: "existing" });
  expect(["a1", "a9"].map((id) => configOf(f, id).server)).toEqual(["https://pos/01", "https://pos/09"]);
  writeFileSync(f.main, original);
  await f.applyAndExpectEmptyPlan();
});

test("a declared account that enroll made before any apply renews with its device's own values", async () => {
  const f = await givenFleet();
  f.act({ do: "setSwitch", name: "updateBeforeEnrolment", setting: "accepted" });
  appendFileSync(f.path("tills.csv"), "t3,a3,03,north\n");
  await f.expectSuccess("enroll t3 --android-id a3");
  f.setPolicy("a3", {});
  MISTAKES["a typo in a set"](f);
  await f.expectSuccess("enroll --renew --android-id a3");
  expect(configOf(f, "a3").server).toBe("https://pos/03");
});

test("only a new account needs the salt", async () => {
  const f = await givenFleet();
  editMain(f, (text) => text.replace("identifierSalt:", "identifierSlat:"));
  await f.expectSuccess("enroll --renew --android-id a1");
  await f.tamper("t1", { do: "refuseTokens" });
  expect((await f.run("enroll --renew --android-id a1")).stderr).toContain("identifierSalt is not the one");
  expect(f.users()).toHaveLength(2);
});

test.each([
  ["no enterprise", (f) => editMain(f, (text) => text.replace("enterprise:", "# enterprise:"))],
  ["two enterprises", (f) => f.path("b.yaml", "enterprise: { id: LCother }\n")],
  ["one that the store has never seen", (f) => editMain(f, (text) => `${text.replace(f.id, "LCtypo")}oops: 1\n`)],
])("a manifest that names %s is refused with its own mistakes", async (_, spoil) => {
  const f = await givenFleet();
  spoil(f);
  for (const line of ["revoke t1 --auto-approve", "show", "history --runs"]) {
    expect(await f.expectRefusal(line), line).toMatch(/errors? found/);
  }
});

test("status filters by a variable only if the store has it for every device", async () => {
  const f = await givenFleet();
  MISTAKES["a typo in a set"](f);
  expect((await f.json("status --where store=02")).devices.map(({ account }) => account)).toEqual(["t2"]);
  expect(await f.expectRefusal("status --where region=north")).toContain('only the manifest has "region"');
});

test("the library does the same when it is asked to", async () => {
  const f = await givenFleet();
  MISTAKES["an empty cell"](f);
  await expect(loadManifest(f.file)).rejects.toMatchObject({ code: "invalid-file" });
  const manifest = await loadManifest(f.file, { orLastApplied: true });
  expect(manifest).toMatchObject({ enterprise: f.id, fault: { code: "invalid-file" } });
  const enterprise = openEnterprise(manifest, { env: f.env });
  onTestFinished(enterprise.close);
  expect(await enterprise.revoke({ account: "t1" })).toMatchObject({ devices: ["a1"] });
  expect((await enterprise.drift()).warnings[0].code).toBe("manifest-unloadable");
  for (const call of [enterprise.plan, enterprise.apply, () => enterprise.enroll({ account: "t2" })]) {
    await expect(call()).rejects.toBe(manifest.fault);
  }
});
