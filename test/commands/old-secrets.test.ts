import { expect, test } from "vitest";
import { newDatabase } from "../support/database.js";
import { fleet } from "../support/fleet.js";
import { devicesOf, POS, tillSet, tills } from "../support/tills.js";

const [OLD, NEW] = ["old key&0ne", "new-key-tw0"];
const LEAK = /old.key|0ne|new-key/;
const TILL = tillSet({ token: { $env: "KEY" } });
const MANIFEST = { productSets: { till: TILL }, accounts: tills(2) };

async function givenTills(manifest = MANIFEST) {
  const f = await fleet();
  f.env.KEY = OLD;
  await f.givenApplied(manifest, devicesOf(2));
  return f;
}

function rotate(f) {
  f.env.KEY = NEW;
  return f.applyAndExpectEmptyPlan();
}

const report = (f, name, state) =>
  f.tamper(name, { do: "report", package: POS, key: "login", severity: "error", ...state });

async function expectNoLeak(f, lines) {
  for (const line of lines) {
    for (const format of line.includes("--as-yaml") ? ["text", "json"] : ["text", "json", "markdown", "html"]) {
      const { code, stdout, stderr } = await f.run(`${line} --format ${format}`);
      expect(code, stderr).not.toBe(1);
      expect(stdout + stderr, `${line} as ${format}`).not.toMatch(LEAK);
    }
  }
}

test("a till that has not synced does not show its old key in status, or in a gate", async () => {
  const manifest = (percent) => ({
    productSets: { till: TILL, next: { apps: { [POS]: { update: "highPriority" } } } },
    accounts: tills(2),
    assignments: { wave: { productSet: "next", where: { "account.name": percent }, gate: {} } },
  });
  const f = await givenTills(manifest(["u1"]));
  await rotate(f);
  await report(f, "u1", { key: `auth ${OLD}`, message: `401 for key ${OLD}`, data: encodeURIComponent(OLD) });
  await report(f, "u2", { severity: "info", message: `signed in with ${encodeURIComponent(OLD)}` });
  f.declare(manifest(["u1", "u2"]));
  expect((await f.expectBlocked("plan")).blockers[0].message).toContain(`${POS}: (hidden`);
  await expectNoLeak(f, ["plan", `status --reveal --app ${POS}`]);

  await report(f, "u2", { message: `401 for key ${NEW}` });
  expect((await f.run("status --target u2")).stdout).toContain("401 for key (secret $KEY)");
});

test("an export and an import keep what is known of old values, and the store has none of them", async () => {
  const f = await givenTills();
  await rotate(f);
  const { stdout } = await f.run("state export");
  expect(stdout).not.toMatch(LEAK);
  f.env.EMMCTL_DATABASE_URL = await newDatabase();
  await f.expectSuccess(`state import ${f.path("backup.json", stdout)}`);
  await report(f, "u1", { severity: "info", message: `signed in with ${OLD}` });
  await expectNoLeak(f, [`status --app ${POS}`]);
});

test("an account from enroll --create is left behind by a rotation: the plan says so, and status hides its key", async () => {
  const f = await givenTills();
  await f.expectSuccess("enroll t90 --create --product-set till --var store=09");
  await f.enroll("t90", "a9");
  await f.expectSuccess("enroll t90 --renew --android-id a9");
  const warning = async () => (await f.json("plan")).warnings.find(({ code }) => code === "undeclared").message;
  expect(await warning()).not.toContain("left behind");
  await rotate(f);
  await report(f, "t90", { message: `401 for key ${OLD.slice(0, -1)}` });
  await report(f, "t90", { key: "printer", severity: "info" });
  await expectNoLeak(f, ["status"]);
  expect(await warning()).toContain("It is left behind by the rotation of $KEY");
  await f.expectSuccess("enroll t90 --renew --android-id a9");
  expect(await warning()).not.toContain("left behind");
});

test.each([
  ["the environment has it", {}],
  ["it is unset", { KEY: undefined }],
  ["it has been rotated since", { KEY: NEW }],
])("--reveal does not write a secret inside a URL, a key or another app, where %s", async (_, env) => {
  const f = await givenTills();
  if (env.KEY) await rotate(f);
  const set = { server: `https://pos/?k=${encodeURIComponent(OLD)}`, [`x ${OLD}`]: "on", note: "harmless" };
  await f.tamper("u1", { do: "editConfig", package: POS, set });
  await expectNoLeak(f, ["plan --reveal", "plan"]);
  Object.assign(f.env, env);
  await expectNoLeak(f, ["drift --reveal", "drift --as-yaml --reveal"]);
  expect((await f.run("drift --as-yaml --reveal")).stdout).toContain("note: harmless");

  const userId = f.addUser("made-elsewhere");
  f.act({ do: "enroll", user: userId, androidId: "b1" });
  const managedProperty = [{ key: "url", valueString: `https://x/${OLD}` }];
  f.setPolicy("b1", {
    productAvailabilityPolicy: "whitelist",
    productPolicy: [{ productId: "app:com.example.b", managedConfiguration: { managedProperty } }],
  });
  const { stdout } = await f.run(`import zoe --user-id ${userId} --reveal`);
  expect(stdout).toContain("url: { $env: COM_EXAMPLE_B_URL }");
});

test.each([
  ["a known secret", OLD, `x ${OLD}`, false],
  ["a weak secret, where the manifest has that key too", "serve", "server", true],
])("import leaves a policy out only for a key that gives a secret away: %s", async (_, secret, key, isImported) => {
  const f = await givenTills();
  f.env.KEY = secret;
  const userId = f.addUser("made-elsewhere");
  f.act({ do: "enroll", user: userId, androidId: "b1" });
  const managedConfiguration = { managedProperty: [{ key, valueInteger: 1 }] };
  f.setPolicy("b1", {
    productAvailabilityPolicy: "whitelist",
    productPolicy: [{ productId: "app:com.example.b", managedConfiguration }],
  });
  for (const flags of ["", "--reveal --secret *"]) {
    const { code, stdout, stderr } = await f.run(`import zoe --user-id ${userId} ${flags}`.trim());
    expect(code, stderr).toBe(0);
    expect(stdout + stderr).not.toMatch(LEAK);
    expect(stdout.includes("com.example.b")).toBe(isImported);
    expect(stderr.includes("left alone: zoe/b1")).toBe(!isImported);
  }
});
