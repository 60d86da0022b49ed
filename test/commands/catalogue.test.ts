import { writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { CHAT, CHROME, fleet, googleError, manyAccounts } from "../support/fleet.js";
import { codesOf } from "../support/notices.js";

const POS = "com.example.pos";
const WEB = "com.google.enterprise.webapp.x1";
const RELEASES = {
  tracks: [{ id: "47", alias: "beta" }],
  versions: [{ code: 500 }, { code: 510, trackIds: ["47"] }],
};
const MODES = [{ key: "mode", restrictionType: "choice", entryValue: ["on", "off"] }];

const edit = (f, name, product) => f.act({ do: "editProduct", package: name, ...product });
const productCalls = (f) => [f.count("products.get"), f.count("products.getAppRestrictionsSchema")];
const warning = (code, words) => ({ code, message: expect.stringContaining(words) });

describe("drift", () => {
  const pos = { tracks: ["47"], minimumVersion: 510, config: { mode: { $var: "mode" } } };
  const manifest = {
    productSets: {
      till: { apps: { [POS]: pos } },
      talk: { apps: { [CHAT]: {} } },
      portal: { apps: { [WEB]: {} } },
    },
    accounts: {
      ...manyAccounts(3, (n) => ({ productSet: ["till", "talk"], vars: { mode: n === 1 ? "off" : "on" } })),
      ann: { productSet: "talk" },
      kiosk: { productSet: "portal" },
    },
  };

  async function applied() {
    const f = await fleet();
    edit(f, POS, { ...RELEASES, restrictions: MODES });
    await f.givenApplied(manifest, { u1: ["a1", "a2"], u2: "b1" });
    return f;
  }

  async function outdated() {
    const f = await applied();
    edit(f, POS, { removeTracks: ["47"], restrictions: [{ ...MODES[0], entryValue: ["on"] }] });
    edit(f, CHAT, { isWithdrawn: true });
    return f;
  }

  test("warns of all that no longer fits, with one look-up an app, and finds no drift", async () => {
    const f = await outdated();
    expect((await f.expectNoDrift()).warnings).toEqual([
      warning("product-withdrawn", `${CHAT}, in the product set "talk": Play says`),
      warning("unknown-track", `${POS}, in the product set "till": the app has no track "47"`),
      warning("version-unavailable", "can see is 500"),
      warning("config-mismatch", 'where the variable mode is "off"'),
      warning("web-app-without-chrome", `${WEB}, in the product set "portal"`),
    ]);
    expect(productCalls(f)).toEqual([3, 1]);
  });

  test.each(["text", "markdown"])("shows the warnings in %s", async (format) => {
    const f = await outdated();
    const { warnings } = await f.expectNoDrift();
    const shown = (await f.run(`drift --format ${format}`)).stdout.replace(/\s+/g, " ");
    expect(warnings).toHaveLength(5);
    for (const { message } of warnings) expect(shown).toContain(message);
  });

  test("checks only what the targeted accounts have", async () => {
    const f = await outdated();
    expect(codesOf((await f.json("drift --target ann")).warnings)).toEqual(["product-withdrawn"]);
    expect(productCalls(f)).toEqual([1, 0]);
    expect(codesOf((await f.json("drift --target u2")).warnings)).not.toContain("config-mismatch");
  });

  test("goes by what was applied, and not by the manifest", async () => {
    const f = await applied();
    f.act({ do: "unpublish", package: POS });
    f.declare({ ...manifest, productSets: { till: {}, talk: { apps: { [POS]: {} } }, portal: {} } });
    expect((await f.json("drift --target u1")).warnings).toEqual([warning("product-withdrawn", '"till"')]);
  });

  test.each([400, 403, 429, 500])("keeps its exit code when every look-up gets a %i", async (status) => {
    const f = await applied();
    f.intercept(({ name }) => (name.startsWith("products.") ? googleError(status) : undefined));
    const { warnings } = await f.expectNoDrift();
    expect([...new Set(codesOf(warnings))]).toEqual(["products-unchecked", "web-app-without-chrome"]);
    f.setPolicy("a1", {});
    expect((await f.expectDrift()).changes).toHaveLength(1);
  });

  test("still judges an app whose schema cannot be read", async () => {
    const f = await outdated();
    f.intercept(({ name }) => (name === "products.getAppRestrictionsSchema" ? googleError(400) : undefined));
    expect(codesOf((await f.expectNoDrift()).warnings)).toEqual(
      expect.arrayContaining(["unknown-track", "version-unavailable", "products-unchecked"]),
    );
  });
});

describe("a plan", () => {
  const accounts = manyAccounts(3, (n) => ({ productSet: "till", vars: { shop: `s${n}` } }));
  const till = (pos) => ({ apps: { [POS]: pos, [CHAT]: {} } });
  const rollout = (pos, where) => ({
    productSets: { till: till({}), pilot: { apps: { [POS]: { merge: true, ...pos } } } },
    assignments: { pilot: { productSet: "pilot", where } },
    accounts,
  });

  async function applied(manifest = { productSets: { till: till({}) }, accounts }) {
    const f = await fleet();
    edit(f, POS, RELEASES);
    await f.givenApplied(manifest, { u1: ["a1", "a2"], u2: "b1" });
    return f;
  }

  test.each([
    ["enrolled devices", { shop: ["s1", "s2"] }],
    ["an account with no device yet", { shop: "s3" }],
    ["a device that is named by id and has not enrolled", { "device.androidId": "c1" }],
  ])("warns of a pilot for %s, with one look-up, and is not blocked", async (_, where) => {
    const f = await applied();
    f.declare(rollout({ tracks: ["BETA"], minimumVersion: 510 }, where));
    expect((await f.json("plan")).warnings).toEqual([
      warning("unknown-track", `${POS}, in the product sets "pilot", "till": "BETA" is a track's alias`),
      warning("version-unavailable", "Version 510 is in the track 47"),
    ]);
    expect(productCalls(f)).toEqual([1, 0]);
  });

  test("looks nothing up when it is empty, or folds a finished rollout into its base set", async () => {
    const release = { tracks: ["47"], minimumVersion: 510 };
    const f = await applied(rollout(release, { shop: ["s1", "s2", "s3"] }));
    expect(await f.plan()).toEqual([]);
    expect(productCalls(f)).toEqual([0, 0]);
    f.declare({ productSets: { till: till(release) }, accounts });
    await f.expectSuccess("apply --auto-approve");
    expect([...productCalls(f), f.writes()]).toEqual([0, 0, []]);
  });

  test("with --refresh none, still warns of a web app without Chrome", async () => {
    const f = await applied();
    f.declare({ productSets: { till: { apps: { ...till({}).apps, [WEB]: {} } } }, accounts });
    const { warnings } = await f.json("plan --refresh none");
    expect([codesOf(warnings), f.calls]).toEqual([["products-unchecked", "web-app-without-chrome"], []]);
  });
});

test("a list where the schema wants a text points to $json, which then fits", async () => {
  const f = await fleet();
  edit(f, CHROME, { restrictions: [{ key: "URLAllowlist", restrictionType: "string" }] });
  const allowing = (URLAllowlist) => ({
    productSets: { kiosk: { apps: { [CHROME]: { config: { URLAllowlist } } } } },
    accounts: { ann: { productSet: "kiosk" } },
  });
  f.declare(allowing(["example.com"]));
  expect((await f.json("plan")).warnings).toContainEqual(warning("config-mismatch", "write { $json: [ … ] }"));
  f.declare(allowing({ $json: ["example.com"] }));
  expect(codesOf((await f.json("plan")).warnings)).toEqual(["new-store"]);
});

test("an unknown app that an imported device already has does not block its set for another account", async () => {
  const f = await fleet();
  f.declare({ accounts: {} });
  const user = f.addUser("asset#1");
  f.act({ do: "enroll", user, androidId: "a1" });
  f.setPolicy("a1", { productAvailabilityPolicy: "whitelist", productPolicy: [{ productId: `app:${POS}` }] });
  f.act({ do: "unpublish", package: POS });
  const { stdout } = await f.run(`import old --user-id ${user}`);
  writeFileSync(f.file, stdout.replace("accounts:\n", "accounts:\n  hired: { productSet: imported-1 }\n"));
  expect((await f.json("plan")).warnings).toEqual([warning("product-withdrawn", POS)]);
});
