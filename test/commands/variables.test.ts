// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are the manifest's templates
import { readFileSync, rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { loadManifest, openEnterprise } from "../../src/index.js";
import { cli } from "../support/cli.js";
import { newDatabase, sql } from "../support/database.js";
import { EXIT } from "../support/exit-codes.js";
import { fleet } from "../support/fleet.js";
import { configOf, devicesOf, POS, tillSet, tills } from "../support/tills.js";

async function chain(config = {}, options = {}) {
  const f = await fleet(options);
  f.env.KEY = "a$&b$$c${store}";
  f.path("ca.pem", "first\n");
  const manifest = { productSets: { till: tillSet(config) }, accounts: tills(6) };
  await f.givenApplied(manifest, devicesOf(6));
  return { f, manifest };
}

const textOf = async (f, line) => (await f.run(line)).stdout;

test("each device is sent its own values, a secret keeps its $, and the store holds the set once", async () => {
  const database = await newDatabase();
  const lane = { $var: "lane", as: "integer", default: 1 };
  const { f } = await chain({ lane, key: { $env: "KEY" }, ca: { $file: "ca.pem" } }, { database });
  expect(configOf(f, "a3")).toEqual({ server: "https://pos/02", lane: 1, key: "a$&b$$c${store}", ca: "first\n" });
  expect(await sql(database, "select distinct policy_hash from emmctl.devices")).toHaveLength(1);
  await f.expectNoDrift();
});

describe.each(["all", "changed", "none"])("with --refresh %s", (mode) => {
  test("one edit of a template is one group, with the variable's name and no value", async () => {
    const { f, manifest } = await chain();
    f.declare({ ...manifest, productSets: { till: tillSet({ server: { $template: "https://new/${store}" } }) } });
    expect(await textOf(f, `plan --refresh ${mode}`)).toContain(`~ update 6 devices, product set till
    u1/till, u2/till, u3/till, u4/till, u5/till, u6/till
    ~ ${POS}
        ~ config.server: (template "https://pos/\${store}") -> (template "https://new/\${store}")

`);
    await f.applyAndExpectEmptyPlan(`--refresh ${mode}`);
    expect(configOf(f, "a6").server).toBe("https://new/03");
  });

  test("a changed value is shown and sent again, to that device alone", async () => {
    const { f, manifest } = await chain();
    manifest.accounts.u2.vars.store = "77";
    f.declare(manifest);
    expect(await textOf(f, `plan --refresh ${mode}`)).toContain(
      '"https://pos/01" -> "https://pos/77" (variable store)',
    );
    expect(f.count("devices.list")).toBe({ all: 6, changed: 1, none: 0 }[mode]);
    expect((await f.applyAndExpectEmptyPlan(`--refresh ${mode}`)).writes).toEqual(["devices.update a2"]);
    expect(configOf(f, "a2").server).toBe("https://pos/77");
  });

  test("a variable in place of a literal writes only where the value differs", async () => {
    const { f, manifest } = await chain({ shop: "02" });
    f.declare({ ...manifest, productSets: { till: tillSet({ shop: { $var: "store" } }) } });
    const { writes } = await f.applyAndExpectEmptyPlan(`--refresh ${mode}`);
    expect(writes).toEqual(["a1", "a2", "a5", "a6"].map((id) => `devices.update ${id}`));
    await f.expectNoDrift();
  });
});

test("a missing value stops the apply, and nothing is sent empty", async () => {
  const { f, manifest } = await chain();
  manifest.accounts.u2.vars.store = "";
  f.declare(manifest);
  expect(await f.expectRefusal("apply --auto-approve")).toContain(`${POS} needs the variable "store"`);
});

test("a variable that nothing uses is not stored, and its change reads nothing", async () => {
  const { f, manifest } = await chain();
  manifest.accounts.u1.vars.birthday = "1990-02-03";
  f.declare(manifest);
  await f.applyAndExpectEmptyPlan("--refresh changed");
  expect(f.count("devices.list")).toBe(0);
  expect(await textOf(f, "state export")).not.toContain("1990-02-03");
});

test("drift goes by the values that were applied, and an apply puts them back", async () => {
  const { f, manifest } = await chain();
  await f.tamper("u1", { do: "editConfig", package: POS, set: { server: "https://pos/02" } });
  manifest.accounts.u3.vars.store = "77";
  f.declare(manifest);
  expect((await f.expectDrift()).changes).toMatchObject([
    { account: "u1", fields: [{ before: { hidden: true }, described: ["after"], variables: ["store"] }] },
  ]);
  await f.applyAndExpectEmptyPlan();
  expect(configOf(f, "a1").server).toBe("https://pos/01");
});

test("a plan shows a file's path and digest, and a saved plan sends the text that was reviewed", async () => {
  const { f } = await chain({ ca: { $file: "ca.pem" } });
  f.path("ca.pem", "second\n");
  const text = await textOf(f, `plan --reveal`);
  expect(text).toMatch(/config.ca: \(file ca.pem, sha256 b640e840b19d\) -> \(file ca.pem, sha256 \w{12}\)/);
  expect(text).not.toMatch(/first|second/);
  await f.expectSuccess(`plan --out ${f.path("saved")}`);
  rmSync(f.path("ca.pem"));
  expect((await cli(`apply ${f.path("saved")}`, { env: f.env })).code).toBe(EXIT.success);
  expect(configOf(f, "a4")).toEqual({ ca: "second\n", server: "https://pos/02" });
});

test("drift does not open a file, and what it loads cannot be applied", async () => {
  const { f } = await chain({ ca: { $file: "ca.pem" } });
  rmSync(f.path("ca.pem"));
  await f.expectNoDrift();
  const enterprise = openEnterprise(await loadManifest(f.file, { forDrift: true }), { env: f.env });
  await expect(enterprise.apply()).rejects.toThrow("needs the whole manifest");
});

test("an export carries values and layers to another store", async () => {
  const { f, manifest } = await chain();
  const assignments = { more: { productSet: "more", where: { store: "01" } } };
  f.declare({ ...manifest, productSets: { ...manifest.productSets, more: { availability: "all" } }, assignments });
  await f.applyAndExpectEmptyPlan();
  await f.run(`state export --out ${f.path("export.json")}`);
  f.env.EMMCTL_DATABASE_URL = await newDatabase();
  await f.expectSuccess(`state import ${f.path("export.json")}`);
  expect(await textOf(f, "state export")).toBe(readFileSync(f.path("export.json"), "utf8"));
  expect(await f.plan("--refresh none")).toEqual([]);
});

test("each device of an open account gets its own id once it is seen", async () => {
  const f = await fleet();
  const productSets = { till: tillSet({ server: { $template: "${account.name}/${device.androidId}" } }) };
  await f.givenApplied({ productSets, accounts: { ann: { productSet: "till" } } }, { ann: ["a1", "a2"] });
  expect(["a1", "a2"].map((id) => configOf(f, id).server)).toEqual(["ann/a1", "ann/a2"]);
  await f.expectNoDrift();
});

test("two accounts with one device and other values do not undo each other", async () => {
  const f = await fleet();
  const accounts = {
    ann: { productSet: "till", vars: { store: "1" } },
    ben: { productSet: "till", vars: { store: "2" } },
  };
  await f.givenApplied({ productSets: { till: tillSet() }, accounts }, { ann: "a1", ben: "a1" });
  expect(configOf(f, "a1").server).toBe("https://pos/1");
});

describe("enroll", () => {
  async function enrolling() {
    const f = await fleet({ switches: { updateBeforeEnrolment: "accepted" } });
    const productSets = { till: tillSet(), more: { apps: { "com.example.more": {} } } };
    const assignments = { more: { productSet: "more", where: { store: "09" } } };
    await f.givenApplied({ productSets, assignments, accounts: tills(1) });
    return f;
  }

  test("fills in a declared device's values", async () => {
    const f = await enrolling();
    await f.expectSuccess("enroll u1 --android-id a1");
    expect(configOf(f, "a1").server).toBe("https://pos/01");
  });

  test("--create takes --var, gives the assignments, and says how to declare the same", async () => {
    const f = await enrolling();
    await f.expectSuccess("enroll new --create --product-set till --var store=09 --var note=a=b --android-id b1");
    expect([configOf(f, "b1").server, f.apps("b1")]).toEqual(["https://pos/09", ["com.example.more", POS]]);
    expect(await textOf(f, "plan")).toContain('productSet: "till", vars: { store: "09", note: "a=b" }');
  });

  test.each([
    ["--create --product-set till", `${POS} needs the variable store, but it has no value`],
    ["--create --product-set till --var store=", "it has no value"],
    ["--create --product-set till --var store", "NAME=VALUE"],
    ["--create --product-set till --var account.name=x", "is built in"],
    ["--create --product-set till --product-set moer --var store=1", '(did you mean "more"?)'],
    ["--var store=1", "go with --create"],
  ])("%s makes no account", async (flags, message) => {
    expect(await (await enrolling()).expectRefusal(`enroll new ${flags}`)).toContain(message);
  });

  test("--var is refused for a declared account, whose values the manifest gives", async () => {
    const f = await enrolling();
    expect(await f.expectRefusal("enroll u1 --create --product-set till --var store=02")).toContain("is declared");
  });
});
