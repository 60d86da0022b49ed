// Estimates when a job will end, from how much of it was left at each moment.
//
// Many accounts are in flight at once and take turns to call Google, so they finish in waves: none for some seconds,
// and then hundreds. The wait for the first one tells how long a wave is. The pace is the slope of a line fitted to the
// last few waves, and the estimate moves to what that gives by degrees.

const SAMPLE_EVERY_MS = 250;
/** There is no estimate before this many waves, this much time and this many finished things. */
const LEAST = { waves: 3, ms: 5000, finished: 5 };
/** Older samples are dropped, so that the estimate follows a change of pace. */
const WINDOW = { waves: 5, ms: 20_000, finished: 20 };
const SMOOTHING_MS = 3000;

interface Sample {
  readonly at: number;
  readonly left: number;
}

export class TimeLeft {
  readonly #samples: Sample[] = [];
  #waveMs?: number;
  #endsAt?: number;

  constructor(private readonly start: Sample) {}

  record(sample: Sample): void {
    if (sample.left === this.start.left) return;
    this.#waveMs ??= sample.at - this.start.at;
    const sinceLast = sample.at - (this.#samples.at(-1)?.at ?? Number.NEGATIVE_INFINITY);
    if (sinceLast < SAMPLE_EVERY_MS) return;
    this.#samples.push(sample);
    const lastTooOld = this.#samples.findLastIndex((old) => this.#spans(WINDOW, old, sample));
    this.#samples.splice(0, Math.max(0, lastTooOld));

    const msForEach = this.#spans(LEAST, this.start, sample) ? msForEachOf(this.#samples) : undefined;
    if (msForEach === undefined) return;
    const endsAt = sample.at + sample.left * msForEach;
    const earlier = this.#endsAt ?? endsAt;
    this.#endsAt = endsAt + (earlier - endsAt) * Math.exp(-sinceLast / SMOOTHING_MS);
  }

  /** Undefined until it means something. */
  secondsAt(now: number): number | undefined {
    return this.#endsAt === undefined ? undefined : Math.max(1, (this.#endsAt - now) / 1000);
  }

  #spans({ waves, ms, finished }: typeof LEAST, from: Sample, to: Sample): boolean {
    return to.at - from.at >= Math.max(ms, waves * (this.#waveMs ?? 0)) && from.left - to.left >= finished;
  }
}

/** By least squares. Undefined if nothing was finished between the samples. */
function msForEachOf(samples: readonly Sample[]): number | undefined {
  if (samples[0]?.left === samples.at(-1)?.left) return undefined;
  const sumOf = (value: (sample: Sample) => number): number => samples.reduce((sum, each) => sum + value(each), 0);
  const middle = sumOf(({ at }) => at) / samples.length;
  return sumOf(({ at }) => (at - middle) ** 2) / sumOf(({ at, left }) => (middle - at) * left);
}
