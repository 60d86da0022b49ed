/** After a failure no new task starts, and the first error is thrown once the running ones have ended. */
export async function forEachConcurrently<Item>(
  items: readonly Item[],
  concurrency: number,
  task: (item: Item) => Promise<void>,
): Promise<void> {
  const queue = items.values();
  const errors: unknown[] = [];
  const worker = async (): Promise<void> => {
    for (const item of queue) {
      if (errors.length > 0) return;
      try {
        await task(item);
      } catch (error) {
        errors.push(error);
      }
    }
  };
  await Promise.all(Array.from({ length: Math.min(concurrency, items.length) }, worker));
  if (errors.length > 0) throw errors[0];
}

/** Lets many callers share one look-up. Each gets the answer of one that began after it asked. */
export function batched<Key, Answer>(lookUp: (keys: readonly Key[]) => Promise<Answer>): (key: Key) => Promise<Answer> {
  let next: { readonly keys: Key[]; readonly answer: Promise<Answer> } | undefined;
  let previous: Promise<unknown> = Promise.resolve();
  return (key) => {
    if (!next) {
      const keys: Key[] = [];
      const answer = previous.then(() => {
        next = undefined;
        return lookUp(keys);
      });
      next = { keys, answer };
      previous = answer.catch(() => undefined);
    }
    next.keys.push(key);
    return next.answer;
  };
}

/** As `AbortSignal.any`, but nothing stays attached to a long-lived signal once `task` has ended. */
export async function withSignalOfAny<Result>(
  sources: readonly (AbortSignal | undefined)[],
  task: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  for (const source of sources) source?.addEventListener("abort", abort);
  if (sources.some((source) => source?.aborted)) abort();
  try {
    return await task(controller.signal);
  } finally {
    for (const source of sources) source?.removeEventListener("abort", abort);
  }
}
