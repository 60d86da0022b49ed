import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Health } from "../../src/google/http/health.js";
import { UNATTENDED_RETRIES } from "../../src/google/http/retry-policy.js";

beforeEach(() => {
  vi.useFakeTimers();
});
afterEach(() => {
  vi.useRealTimers();
});

/** The second at which the service counts as down, when a call ends every `step` seconds, on a simulated clock. */
function downAfter(outcomeAt, step = 1) {
  const health = new Health(UNATTENDED_RETRIES.silenceMs);
  for (let second = step; second <= 600; second += step) {
    const startedAt = performance.now();
    vi.advanceTimersByTime(step * 1000);
    const outcome = { retryAfterMs: 0, ...outcomeAt(second) };
    health.note(outcome, startedAt);
    if (outcome.kind !== "ok" && health.isDown(outcome, undefined)) return second;
  }
  return "never";
}

test.each([
  ["fault", 1, 41],
  ["unreachable", UNATTENDED_RETRIES.timeoutMs / 1000, 45],
  ["rateLimited", 1, 65],
])("a service whose every call ends as %s, one in %i s, is given up after %i s", (kind, step, second) => {
  expect(downAfter(() => ({ kind }), step)).toBe(second);
});

test("a service that sometimes answers is never given up", () => {
  expect(downAfter((second) => ({ kind: second % 30 === 0 ? "ok" : "fault" }))).toBe("never");
});

test("a service that asks for a wait is given longer", () => {
  expect(downAfter(() => ({ kind: "fault", retryAfterMs: 60_000 }))).toBeGreaterThan(120);
});
