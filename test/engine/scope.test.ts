import { describe, expect, test } from "vitest";
import { differsFromApplied, selectTargets } from "../../src/engine/plan/scope.js";
import { nameOf } from "../../src/model/sides.js";
import { outlineOf, planOf } from "../support/planning.js";
import {
  account,
  CHAT,
  configured,
  deviceRow,
  googleAccount,
  productSet,
  rowOf,
  secretsWith,
  statesOf,
} from "../support/states.js";

describe("--target", () => {
  const declared = ["a.b", "axb", "till-1", "till-22", "zo\u00eb"].map((name) => ({ declared: { name } }));
  const accounts = [
    ...declared,
    { declared: { name: "new" }, applied: { name: "old" } },
    { applied: { name: "left" } },
  ];

  test.each([
    ["takes * for any text", ["till-*"], ["till-1", "till-22"]],
    ["takes ? for one character", ["till-?"], ["till-1"]],
    ["takes a dot for itself", ["a.b"], ["a.b"]],
    ["matches a letter however it is composed", ["zoe\u0308"], ["zo\u00eb"]],
    ["matches a renamed account by its old name", ["old"], ["new"]],
    ["matches an account that is leaving", ["left"], ["left"]],
    ["selects an account once, and in order, when repeated", ["till-22", "till-*"], ["till-1", "till-22"]],
  ])("%s", (_, patterns, names) => {
    expect(selectTargets(accounts, patterns).targeted.map(nameOf)).toEqual(names);
  });

  test.each([
    ["the start of a name", ["till"], '--target "till" matches no account'],
    ["the end of a name", ["22"], '--target "22" matches no account'],
    ["a slip, even beside a match", ["left", "tlil-1"], 'matches no account (did you mean "till-1"?)'],
  ])("refuses %s", (_, patterns, message) => {
    expect(() => selectTargets(accounts, patterns)).toThrow(message);
  });

  test("neither creates nor deletes an account that it leaves out", () => {
    const scene = { accounts: [account("ann"), account("bob")], rows: [rowOf(account("cy"))], targets: ["ann"] };
    expect(outlineOf(scene)).toEqual(["create ann"]);
  });

  test("cannot give a name away while it leaves out the rename that frees it", () => {
    const accounts = [account("ann", { renamedFrom: ["bob"] }), account("anne", { renamedFrom: ["ann"] })];
    const rows = [rowOf(account("ann")), rowOf(account("bob"))];
    const { blockers } = planOf({ accounts, rows, targets: ["bob"] });
    expect(blockers).toEqual([{ code: "name-taken", message: expect.stringContaining("Add --target ann ") }]);
  });
});

describe("--refresh changed", () => {
  const set = productSet("keyed", configured({ key: { env: "KEY" } }));
  const ann = googleAccount("ann", { productSet: set });
  const devices = [deviceRow(ann, "a1", set, { digests: [["KEY", secretsWith().digest("one")]] })];
  const { declaredState, appliedState } = statesOf({ devices });
  const isRead = ({ env = { KEY: "one" }, passwords, ...sides }) =>
    differsFromApplied(
      declaredState,
      appliedState,
      secretsWith(env, passwords),
    )({ declared: ann, applied: rowOf(ann), ...sides });

  test("skips an account that is as applied", () => {
    expect(isRead({})).toBe(false);
  });

  test.each([
    ["is new", { applied: undefined }],
    ["is leaving", { declared: undefined }],
    ["has no id yet", { applied: rowOf(ann, { userId: null }) }],
    ["has an edited declaration", { declared: { ...ann, productSet: CHAT } }],
    ["reads a secret whose value has changed", { env: { KEY: "two" } }],
    ["has a new password", { passwords: { "ann@x.io": { hashFunction: "MD5", hash: "new" } } }],
  ])("reads an account that %s", (_, difference) => {
    expect(isRead(difference)).toBe(true);
  });
});
