import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { CHROME, fleet, manyAccounts } from "../support/fleet.js";
import { codesOf } from "../support/notices.js";

const rostered = (settings = {}) => ({ rosters: [{ file: "staff.csv", ...settings }] });
const closed = (...ids) => ({
  productSet: "base",
  devices: Object.fromEntries(ids.map((androidId) => [androidId, { androidId }])),
});

describe("a plan that gives up control", () => {
  const STAFF = "name,Android ID,Product Set\nann,a1,base\nbo,b1,base\n";

  async function staffed() {
    const f = await fleet();
    f.path("staff.csv", STAFF);
    await f.givenApplied(rostered(), { ann: "a1" });
    return f;
  }

  test("by a renamed id header says so first, with the count and the cause", async () => {
    const f = await staffed();
    f.path("staff.csv", STAFF.replace("Android ID", "GSF"));
    expect((await f.run("plan")).stdout).toMatch(
      /^Warning: This plan opens 2 closed accounts.*\n {2}2 because staff.csv has no androidId column \(its ignored headers are "GSF"\): ann, bo\n/,
    );
  });

  test.each(["all", "changed", "none"])("says so with --refresh %s, until it is applied", async (refresh) => {
    const f = await staffed();
    f.path("staff.csv", STAFF.replace("Android ID", "GSF"));
    expect(codesOf((await f.json(`plan --refresh ${refresh}`)).warnings)).toEqual(["accounts-opened"]);
    await f.applyAndExpectEmptyPlan();
    expect((await f.json(`plan --refresh ${refresh}`)).warnings).toEqual([]);
  });

  test("is the first thing in a pull request's comment", async () => {
    const f = await staffed();
    f.path("staff.csv", STAFF.replace("Android ID", "GSF"));
    expect((await f.run("plan --format markdown")).stdout).toMatch(
      /#### Read this first\n\n```diff\n {2}This plan opens/,
    );
  });

  test("speaks only of the accounts that it targets", async () => {
    const f = await staffed();
    f.path("staff.csv", STAFF.replace("Android ID", "GSF"));
    expect((await f.json("plan --target bo")).warnings[0].message).toContain("opens 1 closed account,");
  });

  test("by a renamed set header counts enrolled and waiting devices", async () => {
    const f = await staffed();
    f.path("staff.csv", STAFF.replace("Product Set", "Profile"));
    const message = expect.stringMatching(/apps of 2 devices.\n {2}2 because staff.csv has no productSet column/);
    expect((await f.json("plan")).warnings).toEqual([{ code: "devices-unmanaged", message }]);
  });

  test.each([
    ["the account no longer lists its devices", { productSet: "base" }, ["accounts-opened", "lock-outs-lifted"]],
    ["the device is now declared", closed("a1", "a2"), ["lock-outs-lifted"]],
  ])("by lifting a lock-out, since %s, names the device", async (cause, ann, expected) => {
    const f = await fleet();
    await f.givenApplied({ accounts: { ann: closed("a1") } }, { ann: ["a1", "a2"] });
    f.declare({ accounts: { ann } });
    const { warnings } = await f.json("plan");
    expect(codesOf(warnings)).toEqual(expected);
    expect(warnings.at(-1).message).toBe(`This plan lifts the lock-out of 1 device.\n  1 because ${cause}: ann/a2`);
  });

  test("by releasing a google account counts its devices", async () => {
    const f = await fleet();
    f.act({ do: "addUser", email: "ann@example.com" });
    const ann = { type: "google", email: "ann@example.com", productSet: "base" };
    await f.givenApplied({ accounts: { ann, bo: {} } }, { "ann@example.com": "a1" });
    f.declare({ accounts: { bo: {} } });
    expect(codesOf((await f.json("plan")).warnings)).toEqual(["devices-unmanaged"]);
  });

  test("is not one in which a device only moves to another account", async () => {
    const f = await fleet();
    await f.givenApplied({ accounts: { ann: closed("a1"), bo: closed() } }, { ann: "a1" });
    f.declare({ accounts: { ann: closed(), bo: closed("a1") } });
    expect((await f.json("plan")).warnings).toEqual([]);
  });
});

describe("Play's own JSON", () => {
  const managedProperty = [{ key: "lock_screen", valueBool: true }];
  const pasted = {
    productSets: { s: { apps: { [CHROME]: { config: { managedProperty } } } } },
    accounts: { ann: { productSet: "s" } },
  };
  /** What version 0.1.0 made of it. */
  const asBundle = (policy) => {
    const fields = [
      { key: "key", valueString: "lock_screen" },
      { key: "valueBool", valueBool: true },
    ];
    const wrapped = [{ key: "managedProperty", valueBundleArray: [{ managedProperty: fields }] }];
    return {
      ...policy,
      productPolicy: [{ productId: `app:${CHROME}`, managedConfiguration: { managedProperty: wrapped } }],
    };
  };

  test("reaches the device as it was pasted", async () => {
    const f = await fleet();
    await f.givenApplied(pasted, { ann: "a1" });
    expect(f.policy("a1").productPolicy[0].managedConfiguration).toEqual({ managedProperty });
  });

  test("that was sent as a bundle is mended by a plan that says why first", async () => {
    const f = await fleet();
    await f.givenApplied(pasted, { ann: "a1" });
    f.setPolicy("a1", asBundle(f.policy("a1")));
    expect((await f.run("plan")).stdout).toMatch(/^Warning: This plan rewrites 1 device because an earlier emmctl/);
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: ["devices.update a1"] });
  });

  test("that was sent as a bundle is not imported as a product set", async () => {
    const f = await fleet();
    await f.givenApplied(pasted, { ann: "a1" });
    f.setPolicy("a1", asBundle(f.policy("a1")));
    const userId = await f.userId("ann");
    await f.run("forget ann");
    f.declare({ accounts: {} });
    expect((await f.json(`import ann --user-id ${userId}`)).yaml).not.toContain("managedProperty");
  });
});

describe("a renamedFrom cell without spaces", () => {
  async function applied(name) {
    const f = await fleet();
    f.path("staff.csv", `name\n${name}\nbo\n`);
    await f.givenApplied(rostered());
    return f;
  }

  test.each(["anne", "ann>anne"])("renames the stored account %s, and deletes nothing", async (stored) => {
    const f = await applied(stored);
    const userId = await f.userId(stored);
    f.path("staff.csv", "name,renamedFrom\nannie,ann>anne\nbo,\n");
    expect((await f.json("enroll annie")).userId).toBe(userId);
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
    expect(await f.userId("annie")).toBe(userId);
  });

  test("leaves anne alone when an account is called ann>anne", async () => {
    const f = await applied("anne\nann>anne");
    const userId = await f.userId("ann>anne");
    f.path("staff.csv", "name,renamedFrom\nannie,ann>anne\nanne,\nbo,\n");
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
    expect(await f.userId("annie")).toBe(userId);
  });
});

test("an ignored Identifier column replaces no account when a phone changes", async () => {
  const f = await fleet();
  f.path("staff.csv", "name,Identifier\nann,phone-1\nbo,phone-2\n");
  await f.givenApplied(rostered());
  f.path("staff.csv", "name,Identifier\nann,phone-3\nbo,phone-2\n");
  f.declare(rostered({ ignoreColumns: ["Identifier"] }));
  expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
});

test("a pull keeps the rows that where leaves out, and writes no ignored column", async () => {
  const f = await fleet();
  for (const name of ["ann", "bo"]) f.act({ do: "addUser", email: `${name}@example.com` });
  const file = f.path("staff.csv", "name,email,Shop\nann@example.com,private,north\nbo@example.com,private,south\n");
  f.declare(rostered({ google: {}, where: { Shop: "north" }, ignoreColumns: ["email"] }));
  await f.expectSuccess("roster pull");
  expect(readFileSync(file, "utf8")).toMatch(/^name,email,Shop,givenName.*\nann@example.com,private,north,.*\nbo@/);
});

test("what import writes for hundreds of accounts below their product sets is a valid manifest", async () => {
  const f = await fleet();
  const names = Object.keys(manyAccounts(250));
  const rows = names.map((name, index) => {
    const user = f.addUser(`old-${index}`);
    f.act({ do: "enroll", user, androidId: `a${index}` });
    f.setPolicy(`a${index}`, {
      productAvailabilityPolicy: "whitelist",
      productPolicy: [{ productId: `app:a.b${index % 50}` }],
    });
    return `${name},${user}\n`;
  });
  f.declare({ accounts: {} });
  f.path("emmctl.yaml", (await f.json(`import --from ${f.path("list.csv", `name,userId\n${rows.join("")}`)}`)).yaml);
  expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
  expect(await f.accounts()).toHaveLength(250);
});
