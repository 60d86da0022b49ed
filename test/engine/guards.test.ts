import { describe, expect, test } from "vitest";
import { checkGuards, figuresOf, warnOfLoosening } from "../../src/engine/plan/guards.js";
import { codesOf } from "../support/notices.js";
import { planOf } from "../support/planning.js";
import {
  account,
  CHAT,
  deviceRow,
  GONE,
  googleAccount,
  inDirectory,
  inPlay,
  liveDevice,
  OFFICE,
  PROFILE,
  rowOf,
} from "../support/states.js";

const GUARDS = { maxRemovals: 25, maxRemovalPercent: 30, maxDevicesLosingApps: 5 };
const NOTHING = { accountRemovals: 0, lockOuts: 0, endedAccounts: 0, devicesLosingApps: 0, gone: [] };
const judge = (figures, allowance = 0, guards = GUARDS) =>
  checkGuards({ ...NOTHING, accounts: 1000, devices: 1000, ...figures }, guards, allowance);
const ending = (amount, accounts = 1000) => ({ accountRemovals: amount, endedAccounts: amount, accounts });
const gone = (amount, accounts = 1000) => ({ gone: Array(amount).fill("ann"), accounts });

describe("the guards let through", () => {
  test.each([
    ["an empty plan for an empty store", { accounts: 0, devices: 0 }],
    ["exactly maxRemovals", ending(25)],
    ["exactly maxRemovalPercent of the accounts", ending(3, 10)],
    ["two removals, whatever their share", ending(2, 3)],
    ["lock-outs that are many for the accounts but few for the devices", { lockOuts: 3, accounts: 3, devices: 10 }],
    ["the removal of a retired account beside the only active one", { accountRemovals: 1, accounts: 1 }],
    ["as many gone accounts as could be removed", gone(25)],
    ["exactly maxDevicesLosingApps", { devicesLosingApps: 5 }],
  ])("%s", (_, figures) => {
    expect(judge(figures)).toEqual([]);
  });

  test("any loss of apps where no limit is set", () => {
    expect(judge({ devicesLosingApps: 1000 }, 0, { ...GUARDS, maxDevicesLosingApps: undefined })).toEqual([]);
  });
});

describe("the guards block, with the reason,", () => {
  test.each([
    ["one removal over maxRemovals", ending(26), "too-many-removals", "maxRemovals (25)"],
    ["removals and lock-outs together", { ...ending(13), lockOuts: 13 }, "too-many-removals", "--allow-removals 26"],
    ["three removals just over their share", ending(3, 9), "too-many-removals", "3 of 9 accounts"],
    ["three lock-outs just over their share", { lockOuts: 3, devices: 9 }, "too-many-removals", "3 of 9 devices"],
    ["the removal of the only account", ending(1, 1), "too-many-removals", "every account"],
    ["one gone account over maxRemovals", gone(26), "too-many-gone", "maxRemovals (25)"],
    ["three gone accounts just over their share", gone(3, 9), "too-many-gone", "3 of 9 accounts"],
    ["the only account being gone", gone(1, 1), "too-many-gone", "every account"],
    ["one device too many losing apps", { devicesLosingApps: 6 }, "too-many-devices-losing-apps", "6 devices"],
  ])("%s", (_, figures, code, reason) => {
    expect(judge(figures)).toEqual([{ code, message: expect.stringContaining(reason) }]);
  });

  test("any loss of apps under a limit of 0", () => {
    const blockers = judge({ devicesLosingApps: 1 }, 0, { ...GUARDS, maxDevicesLosingApps: 0 });
    expect(codesOf(blockers)).toEqual(["too-many-devices-losing-apps"]);
  });
});

test.each([
  ["lets exactly that many removals through", ending(30), 30, []],
  ["does not let one more through", ending(31), 30, ["too-many-removals"]],
  ["lets every account go", ending(2, 2), 2, []],
  ["lets exactly that many gone accounts through", gone(30), 30, []],
  ["does not let one more be gone", gone(31), 30, ["too-many-gone"]],
  ["never tightens", ending(20), 1, []],
  ["does not lift maxDevicesLosingApps", { devicesLosingApps: 6 }, 100, ["too-many-devices-losing-apps"]],
])("--allow-removals %s", (_, figures, allowance, codes) => {
  expect(codesOf(judge(figures, allowance))).toEqual(codes);
});

describe("the figures count", () => {
  const ann = account("ann", { productSet: OFFICE });
  const rows = [rowOf(ann)];
  const staff = googleAccount("ann", { profile: PROFILE });

  test.each([
    ["a deletion as a removal", { rows }, ending(1, 1)],
    ["a replacement as one removal", { accounts: [{ ...ann, generation: 2 }], rows }, ending(1, 1)],
    ["a retired account as removed, not ended", { rows: [rowOf(ann, { status: "replaced" })] }, { accountRemovals: 1 }],
    ["a declared import", { accounts: [ann], rows: [rowOf(ann, { seenDeclared: false })] }, { accounts: 1 }],
    ["no undeclared import", { rows: [rowOf(ann, { seenDeclared: false })] }, {}],
    ["no account that is still to be created", { accounts: [ann] }, {}],
    ["an account that Play has lost", { accounts: [ann], rows, live: { ann: GONE } }, { accounts: 1, gone: ["ann"] }],
    [
      "a declared suspension as a removal",
      {
        accounts: [{ ...staff, profile: { ...PROFILE, suspended: true } }],
        rows: [rowOf(staff)],
        directory: { mode: "manage" },
        live: { ann: inDirectory(staff) },
      },
      ending(1, 1),
    ],
    [
      "a stranger's device as a device, a lock-out and a loss of apps",
      { accounts: [{ ...ann, devices: [] }], rows, live: { ann: inPlay(ann, [liveDevice("a1", CHAT)]) } },
      { accounts: 1, devices: 1, lockOuts: 1, devicesLosingApps: 1 },
    ],
    [
      "a device whose set shrinks as a loss of apps, but no removal",
      { accounts: [{ ...ann, productSet: CHAT }], rows, devices: [deviceRow(ann, "a1", OFFICE)] },
      { accounts: 1, devices: 1, devicesLosingApps: 1 },
    ],
  ])("%s", (_, scene, figures) => {
    const plan = planOf(scene);
    expect(figuresOf(plan.plans, plan.appliedState, plan.gone)).toEqual({
      ...NOTHING,
      accounts: 0,
      devices: 0,
      ...figures,
    });
  });
});

test.each([
  [{ maxRemovals: 26 }, "maxRemovals from 25 to 26"],
  [{ maxRemovals: 1, maxRemovalPercent: 31 }, "maxRemovalPercent from 30 to 31"],
  [{ maxDevicesLosingApps: undefined }, "maxDevicesLosingApps from 5 to no limit"],
])("a plan that sets %o says that it loosens the guards", (edit, words) => {
  const message = `This plan loosens the guards: ${words}.`;
  expect(warnOfLoosening(GUARDS, { ...GUARDS, ...edit })).toEqual([{ code: "guards-loosened", message }]);
});

test.each([
  ["the same guards", GUARDS],
  ["a lower limit", { ...GUARDS, maxRemovals: 26 }],
  ["a limit where there was none", { ...GUARDS, maxDevicesLosingApps: undefined }],
  ["the first guards of a store", null],
])("it is no loosening to declare %s", (_, applied) => {
  expect(warnOfLoosening(applied, GUARDS)).toEqual([]);
});
