export interface RetryPolicy {
  readonly attempts: number;
  readonly timeoutMs: number;
  readonly longestWaitMs: number;
  /** A longer `Retry-After` ends the call instead. */
  readonly longestRetryAfterMs: number;
  /** With nothing but failures for this long, the service counts as down. A rate limit gets over a minute. */
  readonly silenceMs: number;
  /** Multiplies every wait of ours. Below 1 only against a stand-in. */
  readonly timeScale: number;
}

/** With one call in five failing, nine attempts all fail once in two million calls. */
export const UNATTENDED_RETRIES: RetryPolicy = {
  attempts: 9,
  timeoutMs: 15_000,
  longestWaitMs: 8000,
  longestRetryAfterMs: 120_000,
  silenceMs: 40_000,
  timeScale: 1,
};

/** For calls that a person is waiting on. */
export const INTERACTIVE_RETRIES: RetryPolicy = {
  attempts: 4,
  timeoutMs: 5000,
  longestWaitMs: 1000,
  longestRetryAfterMs: 2000,
  silenceMs: 8000,
  timeScale: 1,
};

/** Google's advice for a rate limit is 2, 4, 8 s, each ±50%. Other faults start lower. */
export function backoffMs(policy: RetryPolicy, failures: number, isRateLimit: boolean): number {
  const wait = Math.min(
    (isRateLimit ? 2000 : 250) * 2 ** (failures - 1),
    policy.longestWaitMs * (isRateLimit ? 1.5 : 1),
  );
  return wait * (0.5 + Math.random()) * policy.timeScale;
}

export function retryAfterMs(header: string | null): number {
  if (!header) return 0;
  const ms = /^\d+(\.\d+)?$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Number.isNaN(ms) ? 0 : Math.max(0, ms);
}
