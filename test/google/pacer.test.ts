import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Pacer } from "../../src/google/http/pacer.js";
import { backoffMs, retryAfterMs, UNATTENDED_RETRIES } from "../../src/google/http/retry-policy.js";

beforeEach(() => {
  vi.useFakeTimers();
});
afterEach(() => {
  vi.useRealTimers();
});

/** The times at which calls start, on a simulated clock, when there is always one more to make. */
async function startsDuring(pacer, ms, latencyMs) {
  const stop = new AbortController();
  const starts = [];
  const begunAt = performance.now();
  const elapsed = () => performance.now() - begunAt;
  async function call() {
    await pacer.acquire(stop.signal);
    if (stop.signal.aborted) pacer.release();
    else starts.push(elapsed());
  }
  for (let waiting = 0; waiting < 2000; waiting++) call();
  // A timer for each call would be plainer, but the simulated clock takes seconds over that many.
  let ended = 0;
  while (elapsed() < ms) {
    await Promise.resolve();
    for (; starts[ended] + latencyMs <= elapsed(); ended++) {
      pacer.release(latencyMs);
      call();
    }
    await Promise.resolve();
    vi.advanceTimersByTime(1);
  }
  await Promise.resolve();
  stop.abort();
  for (; ended < starts.length; ended++) pacer.release(latencyMs);
  return starts;
}

test.each([
  [5, 10],
  [200, 150],
  [1000, 150],
  [1000, 900],
])("at %i a second and %i ms a call, it keeps to the rate and fills it", async (rate, latencyMs) => {
  const starts = await startsDuring(new Pacer(rate), 6000, latencyMs);
  const perSecond = [0, 1, 2, 3, 4, 5].map((second) => starts.filter((at) => Math.floor(at / 1000) === second).length);
  expect(Math.max(...perSecond)).toBeLessThanOrEqual(rate * 1.1);
  expect(Math.min(...perSecond.slice(3))).toBeGreaterThanOrEqual(rate * 0.95);
});

test("a small burst of refusals drops the rate by a fifth, once, and it climbs back slowly to its ceiling", async () => {
  const pacer = new Pacer(1000);
  const startedAt = performance.now();
  await vi.advanceTimersByTimeAsync(100);
  for (let refusal = 0; refusal < 9; refusal++) {
    pacer.refused(startedAt);
    await vi.advanceTimersByTimeAsync(50);
  }
  expect(pacer.rate).toBe(800);
  pacer.refused(performance.now());
  expect(pacer.rate).toBeCloseTo(640, -1);
  await startsDuring(pacer, 5000, 10);
  expect(pacer.rate).toBeCloseTo(690, -1);
  await vi.advanceTimersByTimeAsync(60_000);
  await pacer.acquire(new AbortController().signal);
  expect(pacer.rate).toBe(1000);
});

test.each([
  [150, 100, 600],
  [150, 1000, 50],
  [1000, 400, 600],
])(
  "at %i ms a call, %i refusals in one burst drop the rate by what was refused, to %i",
  async (latencyMs, refusals, rate) => {
    const pacer = new Pacer(1000);
    await startsDuring(pacer, 4000, latencyMs);
    const startedAt = performance.now() - 1;
    for (let refusal = 0; refusal < refusals; refusal++) pacer.refused(startedAt);
    expect(pacer.rate).toBeCloseTo(rate, -1);
  },
);

test("a process that sends less than its rate allows drops from what it sent", async () => {
  const pacer = new Pacer(1000);
  for (let call = 0; call < 2000; call++) {
    await pacer.acquire(new AbortController().signal);
    pacer.release(2);
    vi.advanceTimersByTime(2);
  }
  const startedAt = performance.now() - 1;
  for (let refusal = 0; refusal < 50; refusal++) pacer.refused(startedAt);
  // Of 500 calls a second, 200 were refused.
  expect(pacer.rate).toBeCloseTo(300, -1);
});

test.each([
  [1, 2000],
  [2, 4000],
  [3, 8000],
])("rate limit number %i in a row waits %i ms, give or take half", (failures, ms) => {
  const waits = Array.from({ length: 200 }, () => backoffMs(UNATTENDED_RETRIES, failures, true));
  expect(Math.min(...waits)).toBeGreaterThanOrEqual(ms / 2);
  expect(Math.max(...waits)).toBeLessThanOrEqual(ms * 1.5);
  expect(new Set(waits).size).toBeGreaterThan(100);
});

test("Retry-After is read as seconds or as a date", () => {
  vi.setSystemTime("2026-01-01T00:00:00Z");
  expect(["7", "Thu, 01 Jan 2026 00:00:30 GMT", "soon", null].map(retryAfterMs)).toEqual([7000, 30_000, 0, 0]);
});

test("urgent runs go first and take turns, within the rate, however many calls are in flight", async () => {
  const pacer = new Pacer(100);
  const [batch, search, enrolment] = [1, 2, 3].map(() => new AbortController().signal);
  const started = [];
  const call = (name, signal, isUrgent) => pacer.acquire(signal, isUrgent).then(() => started.push(name));
  for (let calls = 0; calls < 500; calls++) call("batch", batch, false);
  await vi.advanceTimersByTimeAsync(2000);
  expect(started.splice(0)).toHaveLength(32);

  for (let calls = 0; calls < 500; calls++) call("search", search, true);
  await vi.advanceTimersByTimeAsync(0);
  started.length = 0;
  for (let calls = 0; calls < 2; calls++) call("enrolment", enrolment, true);
  await vi.advanceTimersByTimeAsync(500);
  expect(started.slice(0, 5)).toEqual(["search", "enrolment", "search", "enrolment", "search"]);
  expect(started.length).toBeLessThanOrEqual(51);
  expect(started).not.toContain("batch");
});
