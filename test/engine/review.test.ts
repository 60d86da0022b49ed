import { describe, expect, test } from "vitest";
import { changesOf } from "../../src/engine/account-plan.js";
import { keepReviewed, review } from "../../src/engine/plan/review.js";
import { planOf } from "../support/planning.js";
import {
  account,
  app,
  CHAT,
  configured,
  deviceRow,
  inPlay,
  liveDevice,
  NO_APPS,
  OFFICE,
  policy,
  productSet,
  rowOf,
  secretsWith,
} from "../support/states.js";

const KEYED = { secrets: secretsWith(), ignoreApps: [] };
const ann = account("ann", { productSet: OFFICE });
const listing = (...devices) => ({ live: { ann: inPlay(ann, devices) } });
const phone = liveDevice("a1", CHAT);
const UPDATE = { accounts: [ann], rows: [rowOf(ann)], devices: [deviceRow(ann, "a1", CHAT)], ...listing(phone) };
const DELETION = { ...UPDATE, accounts: [] };

/** Saves the scene's plan as JSON, and holds it against a new plan, made after `since` has happened. */
function applyLater(scene, since) {
  const saved = JSON.parse(JSON.stringify(review(planOf(scene).plans, KEYED)));
  const { plans, moved } = keepReviewed(saved, planOf({ ...scene, ...since }).plans, KEYED);
  return { moved, changes: plans.flatMap(changesOf) };
}

describe("a saved plan does just what was reviewed", () => {
  test.each([
    ["if nothing has moved", UPDATE, {}],
    ["if a new device has enrolled", UPDATE, listing(phone, liveDevice("b2", NO_APPS))],
    ["if another account now needs a change", UPDATE, { rows: [rowOf(ann), rowOf(account("bob"))] }],
    ["if it was made without reading Google, which is as applied", { ...UPDATE, live: {} }, listing(phone)],
  ])("%s", (_, scene, since) => {
    expect(applyLater(scene, since)).toEqual({ moved: [], changes: planOf(scene).changes });
  });
});

describe("a saved plan is stale, and says what moved,", () => {
  const renamedInPlay = { live: { ann: inPlay(ann, [phone], { displayName: "Other" }) } };
  const named = { ...ann, displayName: "Shop" };

  test.each([
    ["if its device is gone", UPDATE, listing(), 'the device a1 of "ann" no longer needs its planned update'],
    ["if its device's policy was edited", UPDATE, listing(liveDevice("a1", NO_APPS)), "has changed at Google"],
    ["if its device's row was edited", UPDATE, { devices: [deviceRow(ann, "a1", NO_APPS)] }, "changed in the store"],
    ["if its device's account has another id", UPDATE, { rows: [rowOf(ann, { userId: "x" })] }, "changed in the store"],
    [
      "if the device's account needs a change too",
      { ...UPDATE, accounts: [named], rows: [rowOf(named)] },
      renamedInPlay,
      '"ann" itself now needs a change',
    ],
    ["if the account to delete is now protected", DELETION, { rows: [rowOf(ann, { protect: true })] }, "in the store"],
    ["if the account to delete was edited", DELETION, renamedInPlay, '"ann" has changed at Google'],
    ["if the account to delete has a new device", DELETION, listing(phone, liveDevice("b2", CHAT)), "another change"],
  ])("%s", (_, scene, since, words) => {
    expect(applyLater(scene, since).moved).toEqual([expect.stringContaining(words)]);
  });
});

test("a saved plan lists only the accounts that it touches, to be read again", () => {
  const bob = account("bob");
  const { plans } = planOf({ ...UPDATE, accounts: [ann, bob], rows: [rowOf(ann), rowOf(bob)] });
  expect(review(plans, KEYED).accounts).toEqual(["ann"]);
});

describe("the fingerprint of a live policy", () => {
  function printOf(live, fingerprinting) {
    const { plans } = planOf({ ...UPDATE, ...listing(liveDevice("a1", productSet("live", live))) });
    return review(plans, fingerprinting).seen[0].google;
  }

  test.each([
    ["a configuration value", configured({ key: "a" }), configured({ key: "b" })],
    ["an app's setting", policy([app("chat")]), policy([app("chat", { install: "forced" })])],
    ["a setting of the device", policy([]), policy([], { reports: true })],
  ])("changes with %s", (_, before, after) => {
    expect(printOf(after, KEYED)).not.toBe(printOf(before, KEYED));
  });

  test.each([
    ["a list's order", configured({ key: { list: ["a", "b"] } }), configured({ key: { list: ["b", "a"] } }), KEYED],
    ["a false that reads back as no value", configured({ key: false }), configured({ key: null }), KEYED],
    ["an app that another system owns", policy([]), policy([app("vpn")]), { ...KEYED, ignoreApps: ["vpn"] }],
    ["values, where no key could hide them", configured({ key: "a" }), configured({ key: "b" }), { ignoreApps: [] }],
  ])("takes no account of %s", (_, before, after, fingerprinting) => {
    expect(printOf(after, fingerprinting)).toBe(printOf(before, fingerprinting));
  });
});
