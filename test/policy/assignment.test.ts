import { expect, test } from "vitest";
import { goalFor, managesDevices, policyHashesOf } from "../../src/policy/assignment.js";
import { account, CHAT, device, OFFICE } from "../support/states.js";

const closed = (...devices) => ({ productSet: CHAT, devices });

test.each([
  ["an open account gets the account's set", { productSet: CHAT }, { kind: "assign", productSet: CHAT }],
  ["an open account without a set is left alone", {}, { kind: "leaveAlone" }],
  ["a closed account gets its own set", closed(device("a1", OFFICE)), { kind: "assign", productSet: OFFICE }],
  ["a closed account is left alone if declared without a set", { devices: [device("a1")] }, { kind: "leaveAlone" }],
  ["a closed account is locked out if it is not declared", closed(device("b2", CHAT)), { kind: "lockOut" }],
  ["an account with an empty list of devices is locked out", closed(), { kind: "lockOut" }],
])("a device of %s", (_, fields, goal) => {
  expect(goalFor(account("ann", fields), "a1")).toEqual(goal);
});

test.each([
  ["an open account without a set are not", {}, false],
  ["an account with a set are", { productSet: CHAT }, true],
  ["a closed account are", { devices: [] }, true],
  ["any google account are", { type: "google" }, true],
])("the devices of %s managed", (_, fields, isManaged) => {
  expect(managesDevices(account("ann", fields))).toBe(isManaged);
});

test("a closed account uses the policies of its devices, and not its own", () => {
  expect(policyHashesOf(account("ann", closed(device("a1", OFFICE))))).toEqual([OFFICE.hash]);
});
