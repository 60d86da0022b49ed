import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Health } from "../../src/google/http/health.js";
import { UNATTENDED_RETRIES } from "../../src/google/http/retry-policy.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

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

test("a service that only fails is given up within about a minute, however many calls are queued", () => {
  expect(downAfter(() => ({ kind: "fault" }))).toBe(41);
  expect(downAfter(() => ({ kind: "unreachable" }), UNATTENDED_RETRIES.timeoutMs / 1000)).toBe(45);
  expect(downAfter(() => ({ kind: "rateLimited" }))).toBe(65);
});

test("one that sometimes answers, or asks for a wait, is not", () => {
  expect(downAfter((second) => ({ kind: second % 30 === 0 ? "ok" : "fault" }))).toBe("never");
  expect(downAfter(() => ({ kind: "fault", retryAfterMs: 60_000 }))).toBeGreaterThan(120);
});
