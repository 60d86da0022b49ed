/** `done` of `total` accounts have been read, or changes made. */
interface ProgressEvent {
  readonly type: "progress";
  readonly phase: "refresh" | "apply";
  readonly done: number;
  readonly total: number;
  /** In an apply: how many of the changes still to come need no call to Google, and so take hardly any time. */
  readonly leftInStore?: number;
}

/** One attempt at a call to Google. `status` is 0 when no reply came. */
interface CallEvent {
  readonly type: "call";
  readonly method: string;
  readonly path: string;
  readonly status: number;
  readonly ms: number;
}

/** Another process holds the lock, and we are waiting for it. */
interface WaitEvent {
  readonly type: "wait";
  readonly message: string;
}

/** Later releases may add types: ignore those that you do not know. */
export type EmmctlEvent = ProgressEvent | CallEvent | WaitEvent;

export interface RunOptions {
  /** Stops the work. Calls in flight finish and are recorded. */
  readonly signal?: AbortSignal;
  readonly onEvent?: (event: EmmctlEvent) => void;
}

/** Returns the function to call as each of `total` things ends. */
export function progressCounter(options: RunOptions, phase: ProgressEvent["phase"], total: number): () => void {
  let done = 0;
  if (total > 0) options.onEvent?.({ type: "progress", phase, done, total });
  return () => {
    done += 1;
    options.onEvent?.({ type: "progress", phase, done, total });
  };
}
