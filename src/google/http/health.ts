import type { Outcome, TransientFailure } from "./outcome.js";

/** Play's quota is counted by the minute, so a rate limit may last that long. */
const RATE_LIMIT_PATIENCE = 1.6;
/** One account can draw a server error of its own; this many in a row is the service. */
const FAULTS_IN_A_ROW = 3;

/** Decides whether a whole API is down or only single calls fail. If it is down, the run ends with one message. */
export class Health {
  #answeredAt = 0;
  #failingSince?: number;
  #longestRetryAfterMs = 0;
  #exhaustedInARow = 0;

  constructor(private readonly silenceMs: number) {}

  note(outcome: Outcome, startedAt: number): void {
    if (outcome.kind === "ok" || outcome.kind === "refused") {
      this.#answeredAt = performance.now();
      this.#failingSince = undefined;
      this.#longestRetryAfterMs = 0;
      this.#exhaustedInARow = 0;
    } else if ("retryAfterMs" in outcome) {
      this.#failingSince ??= Math.max(startedAt, this.#answeredAt);
      this.#longestRetryAfterMs = Math.max(this.#longestRetryAfterMs, outcome.retryAfterMs);
    }
  }

  /** A call has used all its attempts, and has seen only failures since `exhaustedSince`. */
  noteExhausted(failure: TransientFailure, exhaustedSince: number): void {
    if (failure.kind === "fault" && this.#answeredAt <= exhaustedSince) this.#exhaustedInARow += 1;
  }

  /** `exhaustedSince` is given if the failure was a call's last attempt. */
  isDown(failure: TransientFailure, exhaustedSince: number | undefined): boolean {
    const patienceMs = this.silenceMs * (failure.kind === "rateLimited" ? RATE_LIMIT_PATIENCE : 1);
    const silentMs = performance.now() - (this.#failingSince ?? Number.POSITIVE_INFINITY);
    // Time that Google asked us to wait is no sign that it is down.
    if (silentMs > patienceMs + 2 * this.#longestRetryAfterMs) return true;
    if (exhaustedSince === undefined || this.#answeredAt > exhaustedSince) return false;
    return failure.kind !== "fault" || this.#exhaustedInARow >= FAULTS_IN_A_ROW;
  }
}
