// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are the manifest's templates
import { describe, expect, test } from "vitest";
import { EXIT } from "../support/exit-codes.js";
import { fleet } from "../support/fleet.js";
import { configOf, devicesOf, POS, posEntryOf, tillSet, tills } from "../support/tills.js";

const LEDGER = "com.example.ledger";
const SETS = {
  till: tillSet({ proxy: { host: "h", port: 1 } }),
  ledger: { apps: { [LEDGER]: {} } },
  newer: { apps: { [POS]: { merge: true, minimumVersion: 510, config: { proxy: { port: 2 } } } } },
};
const textOf = async (f, line) => (await f.run(line)).stdout;

async function chain(assignments = {}, enrolled = 4) {
  const f = await fleet();
  const manifest = { productSets: structuredClone(SETS), accounts: tills(4), assignments };
  await f.givenApplied(manifest, devicesOf(enrolled));
  return { f, manifest };
}

test("an overlay keeps the keys that it does not mention", async () => {
  const { f } = await chain({ pilot: { productSet: "newer", where: { store: "01" } } });
  expect(posEntryOf(f, "a1").autoInstallPolicy).toEqual({
    autoInstallMode: "forceAutoInstall",
    minimumVersionCode: 510,
  });
  const proxy = {
    managedProperty: [
      { key: "host", valueString: "h" },
      { key: "port", valueInteger: 2 },
    ],
  };
  expect(configOf(f, "a1")).toEqual({ server: "https://pos/01", proxy });
  expect(posEntryOf(f, "a3").autoInstallPolicy.minimumVersionCode).toBeUndefined();
});

test("a plan names the sets and assignments behind a change, and no others", async () => {
  const { f, manifest } = await chain();
  manifest.accounts.u1.productSet = ["till", "newer"];
  manifest.assignments = { finance: { productSet: "ledger", where: { store: "01" } } };
  f.declare(manifest);
  expect(await textOf(f, "plan")).toContain(
    "~ update device u2/till, product set ledger\n    joins the assignment finance\n",
  );
  expect((await f.json("plan")).changes[0]).toMatchObject({
    productSet: "till + newer",
    productSets: ["till", "newer", "ledger"],
  });
  await f.applyAndExpectEmptyPlan();
  expect((await f.accounts())[1].devices[0]).toMatchObject({ productSet: "till", productSets: ["till", "ledger"] });

  manifest.productSets.ledger.apps[LEDGER].install = "forced";
  f.declare(manifest);
  expect(await textOf(f, "plan")).toContain("~ update 2 devices, product set ledger, assignment finance\n");
  f.declare({ ...manifest, assignments: {} });
  expect(await textOf(f, "plan")).toContain("    leaves the assignment finance\n");
});

test.each([
  ["newer", { minimumVersion: 511 }, "2 devices, product set newer, assignment pilot"],
  ["till", { update: "postponed" }, "4 devices, product set till"],
])("an edit of %s is put down to that set, though two layers name the app", async (set, edit, title) => {
  const { f, manifest } = await chain({ pilot: { productSet: "newer", where: { store: "01" } } });
  Object.assign(manifest.productSets[set].apps[POS], edit);
  f.declare(manifest);
  expect(await textOf(f, "plan")).toContain(`~ update ${title}\n`);
});

test("an assignment never reaches a locked-out device", async () => {
  const { f } = await chain({ all: { productSet: "ledger" } });
  await f.enroll("u1", "b1");
  await f.applyAndExpectEmptyPlan();
  expect([f.apps("a1"), f.apps("b1")]).toEqual([[LEDGER, POS], []]);
});

describe("an assignment that names the id of an open account's device", () => {
  const open = (productSet) => ({
    productSets: { ...SETS, lane: { apps: { [LEDGER]: { config: { lane: { $var: "lane" } } } } } },
    accounts: { ann: { productSet: "till", vars: { store: "1" } } },
    assignments: { fix: { productSet, where: { "device.androidId": "0A2" } } },
  });

  test("reaches that device alone, from the first apply that sees it", async () => {
    const f = await fleet();
    await f.givenApplied(open("ledger"), { ann: ["a1", "a2"] });
    expect([f.apps("a1"), f.apps("a2")]).toEqual([[POS], [LEDGER, POS]]);
    f.declare({ ...open("ledger"), assignments: {} });
    await f.expectNoDrift();
    expect((await f.applyAndExpectEmptyPlan("--refresh changed")).writes).toEqual(["devices.update a2"]);
  });

  test("stops the plan if the account turns out to lack a value", async () => {
    const f = await fleet();
    await f.givenApplied(open("lane"), { ann: "a1" });
    await f.enroll("ann", "a2");
    expect(await f.expectRefusal("apply --auto-approve")).toContain('the device a2 of "ann"');
  });
});

describe("an edit that reaches no enrolled device", () => {
  test("is shown once, is no change, and is not shown again once applied", async () => {
    const { f, manifest } = await chain({}, 0);
    manifest.productSets.till.apps[POS].minimumVersion = 7;
    f.declare(manifest);
    const { code, stdout } = await f.run("plan --detailed-exitcode");
    expect(code).toBe(EXIT.success);
    expect(stdout).toContain(`> on enrolment, 4 devices, product set till
    u1/till, u2/till, u3/till, u4/till
    ~ ${POS}
        ~ minimumVersion: 0 -> 7
`);
    expect(stdout).toMatch(/No changes.\n$/);
    expect(await textOf(f, "plan --format markdown")).toContain("minimumVersion: 0 -> 7");
    await f.applyAndExpectEmptyPlan();
    expect(await f.json("plan")).not.toHaveProperty("onEnrolment");
  });

  test("is not repeated if an enrolled device shows it", async () => {
    const { f, manifest } = await chain({}, 1);
    manifest.productSets.till.apps[POS].minimumVersion = 7;
    f.declare(manifest);
    expect(await f.json("plan")).not.toHaveProperty("onEnrolment");
  });

  test("shows a changed value once for all who have it", async () => {
    const { f, manifest } = await chain({}, 2);
    for (const name of ["u3", "u4"]) manifest.accounts[name].vars.store = "09";
    f.declare(manifest);
    expect((await f.json("plan --refresh none")).onEnrolment).toMatchObject([
      {
        devices: [{ account: "u3" }, { account: "u4" }],
        fields: [{ before: "https://pos/02", after: "https://pos/09" }],
      },
    ]);
  });

  test("shows a new shop's values, and not the set that the others have", async () => {
    const { f, manifest } = await chain();
    f.declare({ ...manifest, accounts: tills(6) });
    expect(await textOf(f, "plan")).toContain(
      '> on enrolment, 2 devices, product set till\n    u5/till, u6/till\n    store is "03"\n\n',
    );
  });

  test("shows a new set whole, for an open account too, with its secret by name", async () => {
    const f = await fleet();
    f.env.KEY = "hunter2";
    const productSets = { till: tillSet({ server: { $var: "device.androidId" }, key: { $env: "KEY" } }) };
    f.declare({ productSets, accounts: { ann: { productSet: "till" } } });
    const text = await textOf(f, "plan");
    expect(text).toMatch(/> on enrolment, any device of ann, .*key: \(secret \$KEY\).*\(variable device.androidId\)/s);
    expect(text).not.toContain("hunter2");
  });
});
