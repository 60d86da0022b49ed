import { expect, test } from "vitest";
import { fleet } from "../../support/fleet.js";
import { configOf, tillSet } from "../../support/tills.js";

test("--create under a name that is being renamed is refused, and the old name alone still reaches the account", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ann: {} } });
  const userId = await f.userId("ann");
  f.declare({ accounts: { anne: { renamedFrom: "ann" } } });
  expect(await f.expectRefusal("enroll ann --create --product-set base")).toContain('renames "ann" to "anne"');
  for (const line of ["enroll ann", "enroll anne --create --product-set base"]) {
    expect(await f.json(line)).toMatchObject({ userId });
  }
});

test("a second --create gives the store the same values and sets as the device, and a renewal keeps them", async () => {
  const f = await fleet({ switches: { updateBeforeEnrolment: "accepted" } });
  await f.givenApplied({ productSets: { till: tillSet(), night: tillSet({ shift: "night" }) }, accounts: {} });
  await f.expectSuccess("enroll t90 --create --product-set till --var store=0100 --android-id a9");
  await f.expectSuccess("enroll t90 --create --product-set night --var store=0777 --android-id a9");
  await f.tamper("t90", { do: "refuseTokens" });
  for (const step of ["renewed", "existing"]) {
    expect(await f.json("enroll --renew --android-id a9")).toMatchObject({ step });
    expect(configOf(f, "a9")).toEqual({ server: "https://pos/0777", shift: "night" });
  }
  expect((await f.run("plan")).stdout).toContain('productSet: "night", vars: { store: "0777" }');
});

test("--create is refused under a name that an entry would claim by renamedFrom, though the store has neither", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ben: {} } });
  f.declare({ accounts: { ben: {}, anne: { renamedFrom: "ann" } } });
  expect(await f.expectRefusal("enroll ann --create --product-set base")).toContain('renames "ann" to "anne"');
});

test("--create under the name of a Google user who left makes an account that is not theirs", async () => {
  const f = await fleet();
  const ann = { type: "google", email: "ann@example.com", givenName: "Ann", familyName: "Lee" };
  await f.givenApplied({ directory: { mode: "manage" }, accounts: { ann, ben: {} } });
  f.declare({ directory: { mode: "manage" }, accounts: { ben: {} } });
  await f.applyAndExpectEmptyPlan("--allow-removals 1");
  await f.expectSuccess("enroll ann --create --product-set base");
  expect((await f.json("forget ann")).accounts.map(({ type }) => type)).toEqual(["user"]);
});
