import { describe, expect, test } from "vitest";
import { findViolations } from "../../scripts/layers.mjs";

const PLANNER = "src/engine/plan/compare.ts";
const violationsOf = (imports) => findViolations(new Map(Object.entries(imports)));

test.each([
  ["a layer may import from itself", PLANNER, "src/engine/plan/guards.ts"],
  ["a layer may import from one below", PLANNER, "src/policy/diff.ts"],
  ["a refresh may import Google's interfaces", "src/engine/refresh/refresh.ts", "src/google/ports.ts"],
  ["an apply may import the store", "src/engine/apply/execute.ts", "src/store/store.ts"],
  ["the command line may import the library", "cmd/plan.ts", "src/index.ts"],
])("%s", (_, file, target) => {
  expect(violationsOf({ [file]: [{ target }] })).toEqual([]);
});

test.each([
  ["a layer may not import from one above", "src/model/live.ts", "src/policy/diff.ts"],
  ["planning may not import the apply", PLANNER, "src/engine/apply/execute.ts"],
  ["planning may not import the store", PLANNER, "src/store/store.ts"],
  ["planning may not import the Google writer", PLANNER, "src/google/play-writer.ts"],
  ["a refresh may not import the Google writer", "src/engine/refresh/refresh.ts", "src/google/play-writer.ts"],
  ["the command line may not go round the library", "cmd/plan.ts", "src/engine/prepare.ts"],
  ["the sandbox may not share the logic that it judges", "src/sandbox/world.ts", "src/policy/diff.ts"],
])("%s, even for a type", (_, file, target) => {
  expect(violationsOf({ [file]: [{ target, isTypeOnly: true }] })).toEqual([`${file} may not import ${target}`]);
});

test("a file in a new folder must be given a layer", () => {
  expect(violationsOf({ "src/misc/a.ts": [] })).toEqual(["src/misc/a.ts is in no layer"]);
});

describe("a pure layer", () => {
  const FILES = "src/util/files.ts";
  const through = (link, target) => violationsOf({ [PLANNER]: [{ target: FILES, ...link }], [FILES]: [{ target }] });

  test("may not import a package", () => {
    expect(violationsOf({ [PLANNER]: [{ target: "pg" }] })).toEqual([`${PLANNER} must be pure, but reaches pg`]);
  });

  test.each([
    ["through another file", {}],
    ["through a file that it loads later", { isLazy: true }],
  ])("may not reach the disk %s", (_, link) => {
    expect(through(link, "node:fs")).toEqual([`${PLANNER} must be pure, but reaches node:fs`]);
  });

  test.each([
    ["reach hashing", {}, "node:crypto"],
    ["take types from a file that reads the disk", { isTypeOnly: true }, "node:fs"],
  ])("may %s", (_, link, target) => {
    expect(through(link, target)).toEqual([]);
  });
});
