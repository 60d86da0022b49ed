import { describe, expect, test } from "vitest";
import { judgeProducts } from "../../src/engine/plan/product-notices.js";
import { changedPolicies } from "../../src/engine/plan/product-scope.js";
import { givenOut, questionsOn } from "../../src/engine/plan/products.js";
import { CHROME } from "../../src/policy/web-apps.js";
import { codesOf } from "../support/notices.js";
import { planOf } from "../support/planning.js";
import {
  account,
  app,
  CHAT,
  config,
  configured,
  device,
  deviceRow,
  OFFICE,
  policy,
  productSet,
  rowOf,
} from "../support/states.js";

const chatWith = (settings) => productSet("chat", policy([app("chat", settings)]));
const WITH_MODE = productSet("chat", configured({ mode: { var: "mode" } }));
const withMode = (mode) => ({ ...WITH_MODE, values: { mode } });

function questionsFor(scene) {
  const { plans, declaredState, appliedState } = planOf(scene);
  return questionsOn(changedPolicies(plans, declaredState, appliedState), declaredState, givenOut(plans, appliedState));
}

const packagesOf = (items) => items.map(({ packageName }) => packageName);

describe.each([
  ["an open account with no device", false, []],
  ["an open account with two", false, ["a1", "b2"]],
  ["devices that have not enrolled", true, []],
  ["one device that has enrolled, and one that has not", true, ["a1"]],
])("for %s", (_, isClosed, enrolled) => {
  const annWith = (set) =>
    account("ann", isClosed ? { devices: [device("a1", set), device("b2", set)] } : { productSet: set });

  function questionsOnEdit(before, after) {
    const ann = annWith(before);
    const devices = enrolled.map((id) => deviceRow(ann, id, before, { policyValues: before.values ?? null }));
    return questionsFor({ accounts: [annWith(after)], rows: [rowOf(ann)], devices });
  }

  test.each([
    ["an added app, but not one that was there", CHAT, OFFICE, ["mail"]],
    ["a reconfigured app", CHAT, chatWith({ config: config({ host: "a" }) }), ["chat"]],
    ["an app with other tracks", CHAT, chatWith({ tracks: ["47"] }), ["chat"]],
    ["an app with another minimumVersion", CHAT, chatWith({ minimumVersion: 5 }), ["chat"]],
    ["an app whose variable changes", withMode("a"), withMode("b"), ["chat"]],
    ["nothing for an app that is taken out", OFFICE, CHAT, []],
    ["nothing for another setting of an app", CHAT, chatWith({ install: "forced" }), []],
    ["nothing for a set that is renamed", withMode("a"), { ...withMode("a"), name: "talk" }, []],
  ])("a plan looks up %s", (_, before, after, packages) => {
    expect(packagesOf(questionsOnEdit(before, after).products)).toEqual(packages);
  });

  const WEB = "com.google.enterprise.webapp.x1";
  const set = (names, settings) =>
    productSet(
      "web",
      policy(
        names.map((name) => app(name)),
        settings,
      ),
    );

  test.each([
    ["is added without Chrome", set([]), set([WEB]), [WEB]],
    ["loses Chrome", set([CHROME, WEB]), set([WEB]), [WEB]],
    ["loses the whole store", set([WEB], { availability: "all" }), set([WEB]), [WEB]],
    [
      "has the whole store, but Chrome is uninstalled",
      set([WEB], { availability: "all" }),
      set([WEB], { availability: "all", removed: [CHROME] }),
      [WEB],
    ],
    ["is added with Chrome", set([]), set([CHROME, WEB]), []],
    ["is added with the whole store", set([]), set([WEB], { availability: "all" }), []],
    ["is added where another system owns Chrome", set([]), set([WEB], { ignored: [CHROME] }), []],
    ["is uninstalled with Chrome", set([CHROME, WEB]), set([], { removed: [CHROME, WEB] }), []],
    ["lacked Chrome before an unrelated edit", set([WEB]), set(["chat", WEB]), []],
  ])("a web app that %s", (_, before, after, warnedOf) => {
    expect(packagesOf(questionsOnEdit(before, after).webApps)).toEqual(warnedOf);
  });
});

test("devices with other values, and sets with the same entry, share one use of the app", () => {
  const office = productSet("office", policy([...configured({ mode: { var: "mode" } }).apps, app("mail")]));
  const sets = [withMode("a"), withMode("b"), { ...office, values: { mode: "c" } }];
  const { products } = questionsFor({ accounts: sets.map((set, index) => account(`u${index}`, { productSet: set })) });
  expect(packagesOf(products)).toEqual(["chat", "mail"]);
  expect(products[0].uses.map((use) => [use.productSets, use.values()])).toEqual([
    [
      ["chat", "office"],
      [{ mode: "a" }, { mode: "b" }, { mode: "c" }],
    ],
  ]);
});

test("two sets that get the same edit are both checked", () => {
  const before = [["47"], ["48"]].map((tracks) => chatWith({ tracks }));
  const after = [["47"], ["48"]].map((tracks) => chatWith({ tracks, minimumVersion: 5 }));
  const accountsWith = (sets) => sets.map((set, index) => account(`u${index}`, { productSet: set }));
  const { products } = questionsFor({
    accounts: accountsWith(after),
    rows: accountsWith(before).map((each) => rowOf(each)),
    devices: accountsWith(before).map((each, index) => deviceRow(each, `a${index}`, each.productSet)),
  });
  expect(products[0].uses.map((use) => use.app.tracks)).toEqual([["47"], ["48"]]);
});

const LIVE = { isAvailable: true, tracks: [], versions: [] };

test.each([
  ["that Play does not know blocks the plan", { live: null }, ["unknown-product"], []],
  ["that was given out and is unknown warns", { live: null, isGivenOut: true }, [], ["product-withdrawn"]],
  ["that is new and not available only warns", { live: { ...LIVE, isAvailable: false } }, [], ["product-withdrawn"]],
  ["that cannot be looked up warns", { failure: "500", isGivenOut: true }, [], ["products-unchecked"]],
  ["with no schema to compare with passes", { live: LIVE }, [], []],
  ["whose schema lacks a key of two sets warns once", { live: LIVE, restrictions: [] }, [], ["config-mismatch"]],
])("an app %s", (_, answer, blockers, warnings) => {
  const uses = ["a", "b"].map((host) => ({ app: app("chat", { config: config({ host }) }), productSets: [host] }));
  const judged = judgeProducts([{ packageName: "chat", uses, ...answer }]);
  expect([codesOf(judged.blockers), codesOf(judged.warnings)]).toEqual([blockers, warnings]);
});
