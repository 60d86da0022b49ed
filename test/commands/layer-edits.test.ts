import { expect, test } from "vitest";
import { CHROME, fleet, SETS } from "../support/fleet.js";

const accounts = { ana: { productSet: "lean", vars: { store: "0101" } } };

test("an apply with --refresh none can turn reports on", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts }, { ana: "a1" });
  f.declare({ accounts, productSets: { lean: { ...SETS.lean, reports: true } } });
  expect((await f.applyAndExpectEmptyPlan("--refresh none")).writes).toEqual(["devices.update a1"]);
});

test("a list with a variable and a rotated secret does not read the same before and after", async () => {
  const f = await fleet();
  f.env.KEY = "old";
  const productSets = { lean: { apps: { [CHROME]: { config: { list: [{ $var: "store" }, { $env: "KEY" }] } } } } };
  await f.givenApplied({ accounts, productSets }, { ana: "a1" });
  const { stdout } = await f.run("plan", { env: { KEY: "new" } });
  expect(stdout).toContain("config.list: (hidden) -> [(variable store), (secret $KEY)]");
});
