// A plan's length follows its edits, and not their combinations or their values.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { renderReport } from "../../src/index.js";
import { cutIntoPortions } from "../../src/report/changes/combinations.js";
import { report, times, update } from "../support/reports.js";

const added = (app) => ({ path: ["apps", app], op: "add" });
const BASE = times(40, (n) => added(`com.base.app${n}`));
const setting = (after, more = {}) => ({
  path: ["apps", "com.pos", "config", "k"],
  op: "change",
  before: "old",
  after,
  ...more,
});
const wavesOf = (number) => times(6, (n) => n).filter((n) => number & (1 << n));
const layerOf = (n) => ({ productSet: `extra-${n}`, assignment: `wave-${n}` });

/** Device 5 is in waves 0 and 2. */
function inWaves(amount, fieldsOf = (waves) => [...BASE, ...waves.map((n) => added(`com.extra.app${n}`))], more = {}) {
  return times(amount, (number) =>
    update(`u${number}`, fieldsOf(wavesOf(number)), {
      behind: [{ productSet: "till" }, ...wavesOf(number).map(layerOf)],
      ...more,
    }),
  );
}

const titlesOf = (text) => text.match(/^[-+~>].*/gm);
const occurrences = (text, part) => text.split(part).length - 1;

describe("overlapping layers", () => {
  test("are each shown once, with who gets them", () => {
    const text = renderReport(report(inWaves(64)));
    expect(titlesOf(text)).toEqual([
      "~ update 64 devices, product set till",
      ...times(6, (n) => `~ update 32 devices, product set extra-${n}, assignment wave-${n}`),
    ]);
    expect(text).toContain("also in other groups: 63 of them\n    + com.base.app0\n");
    expect(text).toMatch(
      /wave-5\n {4}u32\/[^~]*also in other groups\n {4}\+ com.extra.app5\n\nPlan: 0 to create, 64 to update/,
    );
  });

  test.each(["markdown", "html"])("and so in %s", (format) => {
    const shown = renderReport(report(inWaves(64)), { format });
    expect(shown.match(/[+ ] +com\.base\.app39\b/g).length).toBeLessThanOrEqual(2);
    expect(shown).toContain("wave-5");
  });

  test("stay one group for each combination in a small plan", () => {
    const text = renderReport(report(inWaves(4)));
    expect(occurrences(text, "com.base.app39")).toBe(4);
    expect(text).not.toContain("other groups");
  });

  test("name each of two assignments that bring the same app", () => {
    const fieldsOf = (waves) =>
      [...BASE, ...new Set(waves.map((n) => `com.extra.app${Math.max(n, 1)}`))].map((each) =>
        each.path ? each : added(each),
      );
    expect(titlesOf(renderReport(report(inWaves(64, fieldsOf))))).toContain(
      "~ update 48 devices, product sets extra-0, extra-1, assignments wave-0, wave-1",
    );
  });

  test("that overrule each other show every value, with the layer that gives it", () => {
    const text = renderReport(report(inWaves(64, (waves) => [...BASE, setting(`of ${waves.at(-1) ?? "till"}`)])));
    for (const n of [1, 2, 3, 4, 5]) expect(text).toMatch(new RegExp(`assignment wave-${n}\\n[^"]*"old" -> "of ${n}"`));
    expect(text).toMatch(/device u0\/\w+, product set till\n[^"]*"old" -> "of till"/);
  });

  test("say which apps are lost, and count each lock-out once", () => {
    const removed = (waves) =>
      [...BASE, ...waves.map((n) => added(`com.extra.app${n}`))].map((field) => ({ ...field, op: "remove" }));
    const losing = inWaves(64, removed).map((change) => ({
      ...change,
      losesApps: change.fields.map(({ path }) => path[1]),
    }));
    const text = renderReport(report(losing));
    expect(text.match(/! \d+ devices lose com\.(base\.app0|extra\.app0)/g)).toEqual([
      "! 64 devices lose com.base.app0",
      "! 32 devices lose com.extra.app0",
    ]);
    const lockOuts = losing.map((change) => ({ ...change, action: "lockOut", removal: true }));
    expect(renderReport(report(lockOuts), { format: "markdown" })).toContain("#### 64 removals");
  });

  test("give each device just its own fields, whichever fields come together", () => {
    const pool = times(12, (n) => added(`com.any.app${n}`));
    const property = fc.property(fc.array(fc.subarray(pool), { minLength: 20, maxLength: 40 }), (extras) => {
      const items = extras.map((own) => ({ fields: [...BASE, ...own] }));
      const portions = cutIntoPortions(items, () => []);
      for (const item of items) {
        const own = portions.filter((portion) => portion.item === item);
        expect(own.map(({ index, of }) => [index, of])).toEqual(own.map((_, index) => [index, own.length]));
        expect(own.flatMap(({ fields }) => fields.map(({ path }) => path[1])).sort()).toEqual(
          item.fields.map(({ path }) => path[1]).sort(),
        );
      }
    });
    fc.assert(property, { seed: Number(process.env.EMMCTL_SEED ?? 1), numRuns: 30 });
  });
});

describe("a variable that changes", () => {
  const ownValue = (number) => setting(`new-${number}`, { before: `old-${number}`, variables: ["lane"] });
  const everywhere = (amount) =>
    times(amount, (number) => update(`u${number}`, [ownValue(number)], { device: "till", productSet: "till" }));

  test("everywhere is one group with some of its values", () => {
    expect(renderReport(report(everywhere(1000)))).toBe(`~ update 1,000 devices, product set till
    u0/till, u1/till, u2/till, u3/till, u4/till, u5/till, u6/till, u7/till, u8/till, u9/till
    and 990 more: --format html or json names them all
    ~ com.pos
        ~ config.k: (varies) -> (varies)
    for u0/till:
        ~ config.k: "old-0" -> "new-0" (variable lane)
    for u1/till:
        ~ config.k: "old-1" -> "new-1" (variable lane)
    for u2/till:
        ~ config.k: "old-2" -> "new-2" (variable lane)
    and so on: --format html or json has every value

Plan: 0 to create, 1,000 to update, 0 to delete.
`);
  });

  test("has all its values in the HTML", () => {
    expect(new Set(renderReport(report(everywhere(1000)), { format: "html" }).match(/new-\d+/g)).size).toBe(1000);
  });

  test("on a few devices shows each", () => {
    expect(titlesOf(renderReport(report(everywhere(50))))).toHaveLength(50);
  });

  test("beside overlapping layers is still one group", () => {
    const changes = inWaves(64).map((change, number) => ({ ...change, fields: [...change.fields, ownValue(number)] }));
    const text = renderReport(report(changes));
    expect(titlesOf(text)).toHaveLength(8);
    expect(occurrences(text, "(varies) -> (varies)")).toBe(1);
  });

  test("for devices that have not enrolled is one group too", () => {
    const onEnrolment = times(1000, (number) => ({
      productSets: ["till"],
      devices: [{ account: `u${number}`, androidId: `a${number}` }],
      fields: [ownValue(number)],
    }));
    const plan = { ...report([]), onEnrolment };
    expect(titlesOf(renderReport(plan))).toEqual(["> on enrolment, 1,000 devices, product set till"]);
    expect(new Set(renderReport(plan, { format: "html" }).match(/new-\d+/g)).size).toBe(1000);
  });
});

test("a value of megabytes on one line is wrapped whole", () => {
  const text = renderReport(report([update("a", [setting("word ".repeat(500_000))])]), { width: 100 });
  expect(text.match(/word/g)).toHaveLength(500_000);
  expect(text.split("\n").filter((line) => line.length > 100)).toEqual([]);
});
