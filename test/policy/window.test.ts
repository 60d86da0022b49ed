import { expect, test } from "vitest";
import { describeWindow, isValidWindow, parseWindow, windowAsTyped } from "../../src/policy/window.js";

const minutes = (start, duration) => ({ startMs: start * 60_000, durationMs: duration * 60_000 });

test.each([
  ["00:00", "30m", minutes(0, 30)],
  ["02:30", "1h30m", minutes(150, 90)],
  ["23:59", "24h", minutes(1439, 1440)],
])("a window from %s for %s is read, and written back the same", (start, duration, window) => {
  expect(parseWindow({ start, duration })).toEqual(window);
  expect(windowAsTyped(window)).toEqual({ start, duration });
});

test.each([
  ["is shorter than 30 minutes", minutes(0, 29)],
  ["is longer than a day", minutes(0, 1441)],
  ["starts at 24:00", minutes(1440, 60)],
])("a window is not valid if it %s", (_, window) => {
  expect(isValidWindow(window)).toBe(false);
});

test("a manifest cannot express a window with seconds", () => {
  expect(windowAsTyped(minutes(0.5, 60))).toBeUndefined();
});

test("a plan shows a window's seconds, so that two windows never look alike", () => {
  expect(describeWindow(minutes(120.5, 90))).toBe("02:00 30s for 1h30m");
});
