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

  take(): boolean {
    const now = performance.now();
    const refill = ((now - this.#updatedAt) / 1000) * (this.perSecond - this.otherTraffic);
    this.#left = Math.min(Math.max(1, this.perSecond / 4), this.#left + refill);
    this.#updatedAt = now;
    if (this.#left < 1) return false;
    this.#left -= 1;
    return true;
  }
}
