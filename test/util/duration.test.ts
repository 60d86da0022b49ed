import { expect, test } from "vitest";
import { describeDuration, millisecondsIn } from "../../src/util/duration.js";

test.each([
  ["0s", 0],
  ["45s", 45_000],
  ["1h30m", 5_400_000],
  ["2d1s", 172_801_000],
])("%s is %i ms, and back", (text, ms) => {
  expect([millisecondsIn(text), describeDuration(ms)]).toEqual([ms, text]);
});

test.each(["", "12", "h", "1m1h", "1.5h", "-1h"])("%j is no length of time", (text) => {
  expect(millisecondsIn(text)).toBeUndefined();
});

test("a length can be cut to its largest units", () => {
  expect(describeDuration(millisecondsIn("2d3h4m"), 2)).toBe("2d3h");
});
