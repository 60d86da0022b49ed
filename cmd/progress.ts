import type { EmmctlEvent } from "../src/index.js";
import { digits, printable } from "../src/util/text.js";
import type { Output } from "./io.js";
import { TimeLeft } from "./time-left.js";

const TERMINAL_EVERY_MS = 200;
const LOG_EVERY_MS = 10_000;
const LABELS = { refresh: "Reading accounts", apply: "Applying changes" };
const ERASE_TO_END_OF_LINE = "\x1b[K";

type ProgressEvent = Extract<EmmctlEvent, { type: "progress" }>;

interface Phase {
  readonly startedAt: number;
  readonly timeLeft: TimeLeft;
  /** Changes that call Google take so much longer that the others are left out of the estimate, unless all are such. */
  readonly callsGoogle: boolean;
  latest: ProgressEvent;
  calls: number;
  shownAt: number;
}

/** Shows how far a run is: on a terminal as one line that is rewritten, and in a log as a new line now and then. */
export class Progress {
  #phase?: Phase;
  #isOnScreen = false;

  constructor(
    private readonly output: Output,
    private readonly isVerbose: boolean,
    private readonly now: () => number = () => performance.now(),
  ) {}

  readonly onEvent = (event: EmmctlEvent): void => {
    switch (event.type) {
      case "wait":
        this.#log(event.message);
        break;
      case "call":
        if (this.#phase) this.#phase.calls += 1;
        if (this.isVerbose) this.#log(`${event.method} ${event.path} ${event.status || "no reply"} ${event.ms} ms`);
        this.#update();
        break;
      case "progress":
        if (event.done === 0) this.#phase = newPhase(event, this.now());
        if (this.#phase) this.#phase.latest = event;
        this.#update();
        break;
    }
  };

  /** Erases the progress line, so that other output can take its place. */
  clear(): void {
    if (this.#isOnScreen) this.output.write(`\r${ERASE_TO_END_OF_LINE}`);
    this.#isOnScreen = false;
  }

  #update(): void {
    const phase = this.#phase;
    if (!phase) return;
    const { done, total, leftInStore = 0 } = phase.latest;
    if (done === total) {
      this.#phase = undefined;
      this.clear();
      return;
    }
    const now = this.now();
    phase.timeLeft.record({ at: now, left: total - done - (phase.callsGoogle ? leftInStore : 0) });
    if (now - phase.shownAt < (this.output.isTTY ? TERMINAL_EVERY_MS : LOG_EVERY_MS)) return;
    phase.shownAt = now;
    this.#show(describePhase(phase, now));
  }

  #show(line: string): void {
    if (this.output.isTTY) {
      // A line that wraps cannot be rewritten.
      const width = (this.output.columns || 80) - 1;
      this.output.write(`\r${line.slice(0, width)}${ERASE_TO_END_OF_LINE}`);
      this.#isOnScreen = true;
    } else {
      this.#log(line);
    }
  }

  #log(line: string): void {
    this.clear();
    this.output.write(`${printable(line)}\n`);
  }
}

function newPhase(latest: ProgressEvent, now: number): Phase {
  const { total, leftInStore = 0 } = latest;
  const callsGoogle = leftInStore < total;
  const timeLeft = new TimeLeft({ at: now, left: callsGoogle ? total - leftInStore : total });
  return { startedAt: now, shownAt: now, calls: 0, latest, callsGoogle, timeLeft };
}

function describePhase({ latest: { phase, done, total }, calls, startedAt, timeLeft }: Phase, now: number): string {
  const rate = Math.round(calls / ((now - startedAt) / 1000));
  const seconds = timeLeft.secondsAt(now);
  const estimate = seconds === undefined ? "" : `, about ${roughly(seconds)} left`;
  return `${LABELS[phase]}: ${digits(done)}/${digits(total)}, ${digits(rate)} calls/s${estimate}`;
}

function roughly(seconds: number): string {
  return seconds <= 90 ? `${Math.ceil(seconds / 5) * 5} s` : `${digits(Math.round(seconds / 60))} min`;
}
