import { setTimeout as sleep } from "node:timers/promises";
import type { RunOptions } from "../model/events.js";
import { EmmctlError, interrupted } from "../util/errors.js";

export interface LockOptions extends RunOptions {
  /** How long to wait for another holder, in seconds. Default 0. */
  readonly lockTimeout?: number;
}

const POLL_MS = 200;

/** Tries for a lock until it is free or the time is up. `what` begins a sentence that the holder ends. */
export async function waitForLock<Held extends { release(): Promise<void> }>(
  what: string,
  attempt: () => Promise<Held | { readonly holder: string }>,
  { lockTimeout = 0, signal, onEvent }: LockOptions,
): Promise<Held> {
  const deadline = Date.now() + lockTimeout * 1000;
  for (let isFirst = true; ; isFirst = false) {
    const result = await attempt();
    if ("release" in result) return result;
    const held = `${what} ${result.holder}.`;
    if (Date.now() >= deadline) {
      const orWait = lockTimeout > 0 ? `longer than ${lockTimeout} s` : "with --lock-timeout SECONDS";
      throw new EmmctlError("locked", `${held} Try again when it has ended, or wait ${orWait}.`);
    }
    if (isFirst) onEvent?.({ type: "wait", message: `${held} Waiting for up to ${lockTimeout} s.` });
    await sleep(POLL_MS);
    if (signal?.aborted) throw interrupted();
  }
}
