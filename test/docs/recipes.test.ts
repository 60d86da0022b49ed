import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { EXIT } from "../support/exit-codes.js";
import { CHAT, CHROME, fleet, SALT } from "../support/fleet.js";
import { commandsIn, enterFolder, fencedBlocks, pagePath, patch, type } from "../support/walkthrough.js";

const [INTRODUCTION, ...SECTIONS] = readFileSync(pagePath("recipes.md"), "utf8").split(/^## /m);
const POS = "com.example.pos";
const PHONE = "3a1f00c2d4e5b6a7";
const TABLET = "3a1f00c2d4e5b6a8";
const TILL_1 = "3b00000000000001";
const TILL_2 = "3b00000000000002";
const NEW_TILL = "3b00000000000009";

/** The page's manifest, applied. `next()` follows the recipe through its next commands, and returns what they print. */
async function recipe(title) {
  const f = await fleet();
  enterFolder(f.folder);
  const head = `version: 1\nenterprise: { id: ${f.id}, identifierSalt: ${SALT} }\n`;
  f.path("emmctl.yaml", head + fencedBlocks(INTRODUCTION)[0].body);
  await f.expectSuccess("apply --auto-approve");
  for (const id of [PHONE, TABLET]) await f.enroll("ann", id);
  await f.enroll("till-1", TILL_1);
  await f.enroll("till-2", TILL_2);
  await f.expectSuccess("apply --auto-approve");

  const section = SECTIONS.find((text) => text.startsWith(`${title}\n`));
  const blocks = fencedBlocks(section);
  async function next(exitCode = EXIT.success) {
    while (blocks[0].language === "diff") patch(f.file, blocks.shift().body);
    const screens = [];
    for (const line of commandsIn(blocks.shift().body)) {
      const { code, screen } = await type(line, f.env);
      expect(code, `${line}\n${screen}`).toBe(exitCode);
      screens.push(screen);
    }
    return screens.join("");
  }
  return { f, next, section };
}

const serverOf = (f, id) => f.policy(id).productPolicy[0].managedConfiguration.managedProperty[0].valueString;

test("add an app", async () => {
  const { f, next } = await recipe("Add an app");
  await next();
  expect([f.apps(PHONE), f.apps(TILL_1)]).toEqual([[CHROME, CHAT], [POS]]);
});

test("pilot and roll back", async () => {
  const { f, next } = await recipe("Pilot and roll back");
  await next();
  expect([serverOf(f, TILL_1), serverOf(f, TILL_2)]).toEqual(["new.example.com", "old.example.com"]);

  const piloting = readFileSync(f.file, "utf8");
  f.path("emmctl.yaml", piloting.replace("[0101]", "[0101, 0102]"));
  expect((await f.expectBlocked("plan")).blockers).toMatchObject([{ code: "rollout-inconclusive" }]);
  f.path("emmctl.yaml", piloting);

  await next();
  expect(serverOf(f, TILL_1)).toBe("old.example.com");
});

test("swap a broken device", async () => {
  const { f, next } = await recipe("Swap a broken device");
  expect(await next()).toContain("sandbox-token-");
  await f.enroll("till-1", NEW_TILL);
  await next();
  expect(f.apps(NEW_TILL)).toEqual([POS]);
  await f.expectNoDrift();
});

test("a lost phone", async () => {
  const { f, next } = await recipe("A lost phone");
  await next();
  await f.expectSuccess("apply --auto-approve");
  expect([f.apps(PHONE), f.apps(TABLET)]).toEqual([[], [CHROME]]);
  await next();
  expect(f.apps(PHONE)).toEqual([CHROME]);
});

test("a leaver", async () => {
  const { f, next } = await recipe("A leaver");
  const leaver = await f.userId("bo");
  const others = f.users().filter((user) => user.id !== leaver);
  await next();
  expect(others).toHaveLength(3);
  expect(f.users()).toEqual(others);
});

test("keep a hot fix", async () => {
  const { f, next } = await recipe("Keep a hot fix");
  await f.expectSuccess(`sandbox tamper till-1 --add-app ${CHAT}`);
  await next(EXIT.drift);
  await next();
  expect([f.apps(TILL_1), f.apps(TILL_2)]).toEqual([[CHAT, POS], [POS]]);
  f.file = f.folder;
  await f.expectNoDrift();
});

test.each([
  ["does not get", (f) => patch(f.file, "-    productSet: till\n+    productSet: office\n")],
  [
    "install: available",
    (f) =>
      patch(f.file, `-      ${POS}: { install: forced, config: { server: old.example.com } }\n+      ${POS}: {}\n`),
  ],
  ["not enrolled yet", (f) => f.enroll("till-1", NEW_TILL)],
  ["newly enrolled", (f) => f.enroll("till-1", NEW_TILL)],
  ["lock out", (f) => f.enroll("till-1", NEW_TILL)],
  ["revoked", (f) => f.expectSuccess(`revoke --android-id ${TILL_1} --only --auto-approve`)],
])("a device without apps shows as %j, as the table says", async (words, cause) => {
  const { f, next, section } = await recipe("My device got no apps");
  await cause(f);
  expect(section).toContain(words);
  expect(await next()).toContain(words);
});
