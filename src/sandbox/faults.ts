import { seededRandom } from "../util/random.js";

/**
 * - `rateLimit`: 429 from Play, and the Directory's 403.
 * - `reset`: the connection drops before the effect. `lostReply`: after it.
 * - `hang`: the effect happens, and the reply never comes.
 * - `expiredToken`: a token that the sandbox issued stops working; any other is refused once.
 * - `notFoundYet`: a 404, only for a call on something that was just created.
 */
export const FAULTS = [
  "rateLimit",
  "serverError",
  "reset",
  "lostReply",
  "hang",
  "html200",
  "html502",
  "expiredToken",
  "notFoundYet",
] as const;
export type Fault = (typeof FAULTS)[number];

/** Fails about `rate` of the calls, the same ones for the same seed. */
export function randomFaults(rate: number, kinds: readonly Fault[], seed: number): () => Fault | undefined {
  const random = seededRandom(seed);
  return () => (random() < rate ? kinds[Math.floor(random() * kinds.length)] : undefined);
}

/** A quota that refills evenly, and holds at most a quarter of a second's calls in reserve. */
export class Quota {
  #left: number;
  #updatedAt = performance.now();

  /** `otherTraffic` is what the rest of the EMM takes of it. */
  constructor(
    private readonly perSecond: number,
    private readonly otherTraffic = 0,
  ) {
    this.#left = perSecond / 4;
  }

  isUsedUp(): boolean {
    return this.#leftAt(performance.now()) < 1;
  }

  take(): void {
    const now = performance.now();
    this.#left = this.#leftAt(now) - 1;
    this.#updatedAt = now;
  }

  #leftAt(now: number): number {
    const refill = ((now - this.#updatedAt) / 1000) * (this.perSecond - this.otherTraffic);
    return Math.min(Math.max(1, this.perSecond / 4), this.#left + refill);
  }
}
