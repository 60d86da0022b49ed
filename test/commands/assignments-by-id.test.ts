import { expect, test } from "vitest";
import { CHROME, fleet, SETS } from "../support/fleet.js";

const manifest = (assignments) => ({
  productSets: {
    ...SETS,
    till: { extends: "lean", reports: true },
    next: { apps: { [CHROME]: { merge: true, minimumVersion: 510 } } },
  },
  accounts: {
    till: { productSet: "till", vars: { store: "0101" }, devices: { left: { androidId: "a1" } } },
    ana: { productSet: "base" },
  },
  assignments,
});
const pilot = (more) => ({ pilot: { productSet: "next", where: { "device.androidId": "A1" }, ...more } });

test.each([
  ["reports", { gate: {} }],
  ["the variable of its by", { by: "store" }],
])("an assignment that names a declared device does not ask open accounts for %s", async (_, more) => {
  const f = await fleet();
  f.declare(manifest(pilot(more)));
  expect(await f.run("validate")).toMatchObject({ code: 0, stderr: "" });
});

test("an assignment that names a declared device makes --refresh changed read only its account", async () => {
  const f = await fleet();
  await f.givenApplied(manifest({}), { till: "a1", ana: "b1" });
  f.declare(manifest(pilot()));
  expect(await f.plan("--refresh changed")).toEqual(["device update till a1 manifest"]);
  expect(f.count("devices.list")).toBe(1);
});
