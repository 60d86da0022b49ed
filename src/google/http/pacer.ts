// Spaces calls evenly, so that they stay under Google's quota. The *rate* starts at the ceiling that the user set. When
// Google says 429, someone else is using the quota too: the rate drops by a fifth, or to what Google still accepts if
// that is less, and then climbs back slowly. The *allowance* grows with time at that rate, and each call that starts
// takes one from it. A call that a person waits on is *urgent*, and gets the next allowance.

import { cached } from "../../util/collections.js";

const RATE_KEPT_AFTER_REFUSAL = 0.8;
/** These two are shares of the ceiling. */
const LOWEST_RATE = 0.05;
const CLIMB_PER_SECOND = 0.01;
/** Refusals this close together are one burst. */
const BURST_MS = 250;
/** A burst of fewer does not tell how many calls Google would accept. */
const FEW_REFUSALS = 10;
/** What "of late" means for the calls that were sent. */
const SENT_MEMORY_S = 0.5;
/** How much lost time a busy process may make up, as a share of one second's calls. */
const CATCH_UP = 0.025;
const PLAY_QUOTA = 1000;
/** More calls a second than one process can make. */
export const NO_CEILING = 1_000_000;

interface Waiter {
  readonly start: () => void;
  readonly signal: AbortSignal;
  readonly isUrgent: boolean;
}

export class Pacer {
  #rate: number;
  #allowance = 1;
  #updatedAt = performance.now();
  /** Calls a second that were really started of late. */
  #sent = 0;
  #burst = { startedAt: Number.NEGATIVE_INFINITY, rateBefore: 0, sentBefore: 0, refusals: 0 };
  #latencyMs = 100;
  #inFlight = 0;
  #timer?: NodeJS.Timeout;
  readonly #waiting: Waiter[] = [];
  /** By run. They take turns, since a `revoke` that searches the whole fleet must not hold up an enrolment. */
  readonly #urgent = new Map<AbortSignal, Waiter[]>();

  constructor(readonly ceiling: number) {
    this.#rate = ceiling;
  }

  /** Calls a second, right now. */
  get rate(): number {
    return this.#rate;
  }

  /** Resolves when a call may start, or early once `signal` has aborted. Follow each with `release`. */
  acquire(signal: AbortSignal, isUrgent = false): Promise<void> {
    return new Promise((start) => {
      // Allowance saved up while nothing was waiting would let out a burst.
      if (this.#inFlight === 0 && !this.#next()) {
        this.#advance(performance.now());
        this.#allowance = Math.min(this.#allowance, 1);
      }
      const queue = isUrgent ? cached(this.#urgent, signal, () => []) : this.#waiting;
      queue.push({ start, signal, isUrgent });
      this.#startWaitingCalls();
    });
  }

  release(latencyMs?: number): void {
    this.#inFlight -= 1;
    if (latencyMs !== undefined) this.#latencyMs += (latencyMs - this.#latencyMs) / 16;
    this.#startWaitingCalls();
  }

  refused(startedAt: number): void {
    const now = performance.now();
    this.#advance(now);
    // A call that started before the burst's drop says nothing about the new rate, only more about the old one.
    const isNewBurst = startedAt >= this.#burst.startedAt && now - this.#burst.startedAt >= BURST_MS;
    if (isNewBurst) this.#burst = { startedAt: now, rateBefore: this.#rate, sentBefore: this.#sent, refusals: 0 };
    this.#burst.refusals += 1;
    const { rateBefore, sentBefore, refusals } = this.#burst;
    // A busy process sends less than its rate allows, and a drop from that rate would then change nothing.
    const accepted = Math.min(rateBefore, sentBefore) - (refusals * 1000) / Math.max(BURST_MS, this.#latencyMs);
    const lowered = Math.min(
      this.#rate,
      rateBefore * RATE_KEPT_AFTER_REFUSAL,
      refusals < FEW_REFUSALS ? rateBefore : accepted,
    );
    this.#rate = Math.max(lowered, this.ceiling * LOWEST_RATE);
  }

  #advance(now: number): void {
    const seconds = (now - this.#updatedAt) / 1000;
    this.#updatedAt = now;
    this.#sent *= Math.exp(-seconds / SENT_MEMORY_S);
    this.#allowance = Math.min(this.#allowance + seconds * this.#rate, 1 + this.#rate * CATCH_UP);
    this.#rate = Math.min(this.ceiling, this.#rate + seconds * this.ceiling * CLIMB_PER_SECOND);
  }

  #next(): Waiter | undefined {
    const [queue = this.#waiting] = this.#urgent.values();
    return queue[0];
  }

  #takeOut({ signal, isUrgent }: Waiter): void {
    const queue = (isUrgent && this.#urgent.get(signal)) || this.#waiting;
    queue.shift();
    if (!isUrgent) return;
    // Its run goes to the back.
    this.#urgent.delete(signal);
    if (queue.length > 0) this.#urgent.set(signal, queue);
  }

  #startWaitingCalls(): void {
    this.#advance(performance.now());
    // Rate times latency is how many calls must be in flight to keep the rate; twice that leaves room for slow replies.
    // The rate is capped at the quota, since above it latency only measures our own backlog.
    const mostInFlight = Math.max(32, (2 * Math.min(this.#rate, PLAY_QUOTA) * this.#latencyMs) / 1000);
    for (let next = this.#next(); next; next = this.#next()) {
      if (!next.signal.aborted) {
        if (this.#inFlight >= mostInFlight && !next.isUrgent) return;
        if (this.#allowance < 1) break;
        this.#allowance -= 1;
        this.#sent += 1 / SENT_MEMORY_S;
      }
      this.#inFlight += 1;
      this.#takeOut(next);
      next.start();
    }
    if (!this.#next() || this.#timer) return;
    this.#timer = setTimeout(
      () => {
        this.#timer = undefined;
        this.#startWaitingCalls();
      },
      Math.min(250, ((1 - this.#allowance) / this.#rate) * 1000),
    );
  }
}
