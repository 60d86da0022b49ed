import { expect, test } from "vitest";
import { warnOfLostControl } from "../../src/engine/plan/lost-control.js";
import { planOf } from "../support/planning.js";
import { account, CHAT, device, deviceRow, googleAccount, lockedOutRow, OFFICE, rowOf } from "../support/states.js";

const open = account("ann", { productSet: CHAT });
const closed = (...devices) => account("ann", { devices });
const managed = closed(device("a1", CHAT));
const staff = googleAccount("ann", { productSet: CHAT });
const ENROLLED = [deviceRow(open, "a1", CHAT)];
const LOCKED_OUT = [lockedOutRow(open, "a1")];
const edit = (before, after, devices = []) => ({ rows: [rowOf(before)], accounts: [after], devices });

function warningsOf(scene) {
  const { plans, declaredState, appliedState } = planOf(scene);
  return warnOfLostControl(plans, declaredState, appliedState);
}

test.each([
  ["opens a closed account", edit(closed(), open), "accounts-opened", "no longer lists the account's devices: ann"],
  ["declares a locked-out device", edit(closed(), managed, LOCKED_OUT), "lock-outs-lifted", "declared: ann/phone-a1"],
  ["takes an enrolled device's set away", edit(open, account("ann"), ENROLLED), "devices-unmanaged", "set: ann/a1"],
  ["takes a waiting device's set away", edit(managed, closed(device("a1"))), "devices-unmanaged", "set: ann/phone-a1"],
  [
    "releases a google account",
    { rows: [rowOf(staff)], devices: [deviceRow(staff, "a1", CHAT)] },
    "devices-unmanaged",
    "no longer manages the google account: ann/a1",
  ],
])("a plan that %s says so, with the cause", (_, scene, code, cause) => {
  expect(warningsOf(scene)).toEqual([{ code, message: expect.stringContaining(cause) }]);
});

test.each([
  ["closes an open account", edit(open, managed, ENROLLED)],
  ["gives a device another set", edit(open, { ...open, productSet: OFFICE }, ENROLLED)],
  ["locks a device out", edit(managed, closed(), ENROLLED)],
  ["deletes an account", { rows: [rowOf(open)], devices: ENROLLED }],
  ["hands a device over", { ...edit(open, open, ENROLLED), accounts: [open, { ...managed, name: "bob" }] }],
])("a plan that %s gives up no control", (_, scene) => {
  expect(warningsOf(scene)).toEqual([]);
});

test("a roster that has lost its androidId column is named as the cause, with the count", () => {
  const names = ["ann", "bob"];
  const rosters = [{ file: "staff.csv", accounts: new Set(names), columns: ["name"], ignored: ["Android"] }];
  const rows = names.map((name) => rowOf(account(name, { devices: [] })));
  const [{ message }] = warningsOf({ rosters, rows, accounts: names.map((name) => account(name)) });
  expect(message).toContain("opens 2 closed accounts");
  expect(message).toContain(
    '2 because staff.csv has no androidId column (its ignored headers are "Android"): ann, bob',
  );
});
