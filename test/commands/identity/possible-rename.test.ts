import { expect, test } from "vitest";
import { fleet } from "../../support/fleet.js";

const phone = (androidId, more = {}) => ({ productSet: "base", devices: { phone: { androidId } }, ...more });
const hintsOf = async (f, flags = "") =>
  (await f.json(`plan ${flags}`.trim())).warnings
    .filter(({ code }) => code === "possible-rename")
    .map(({ message }) => message);

test.each([
  ["an enrolled device", phone("a1"), { ana: "a1" }, ""],
  ["a device that is still awaited", phone("a1"), {}, ""],
  ["the device of an open account", { productSet: "base" }, { ana: "a1" }, ""],
  ["another spelling of the id, and no refresh", phone("0x00A1"), { ana: "a1" }, "--refresh none"],
])("a new name for %s gets a line that keeps the account", async (_, before, enrolled, flags) => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ana: before, other: {} } }, enrolled);
  f.declare({ accounts: { anna: phone("a1"), other: {} } });
  expect(await hintsOf(f, flags)).toEqual([
    expect.stringMatching(/under "anna" \(device 0*a1\), add renamedFrom: "ana"$/),
  ]);
  expect((await f.run("plan")).stdout).toMatch(/^Warning: This plan deletes an account/);

  f.declare({ accounts: { anna: phone("a1", { renamedFrom: "ana" }), other: {} } });
  expect(await hintsOf(f)).toEqual([]);
  expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
});

test.each([
  ["another device", { anna: phone("a2") }],
  ["another type", { anna: phone("a1", { type: "device" }) }],
  ["a raised generation", { anna: phone("a1", { generation: 2 }) }],
  ["an identifier of its own", { anna: phone("a1", { identifier: "own" }) }],
  ["an old account that stays", { anna: phone("a1"), ana: {} }],
  ["an account that exists already", { other: phone("a1") }],
])("renamedFrom is not suggested for %s", async (_, accounts) => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ana: phone("a1"), other: {} } }, { ana: "a1" });
  f.declare({ accounts: { other: {}, ...accounts } });
  expect(await hintsOf(f)).toEqual([]);
});
