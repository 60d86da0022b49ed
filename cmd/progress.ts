import type { EmmctlEvent } from "../src/index.js";
import { digits, printable } from "../src/util/text.js";
import type { Output } from "./io.js";

const TERMINAL_EVERY_MS = 200;
const LOG_EVERY_MS = 10_000;
const LABELS = { refresh: "Reading accounts", apply: "Applying changes" };
const ERASE_TO_END_OF_LINE = "\x1b[K";

/** Shows how far a run is: on a terminal as one line that is rewritten, and in a log as a new line now and then. */
export class Progress {
  #startedAt = 0;
  #shownAt = 0;
  #calls = 0;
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
        this.#calls += 1;
        if (this.isVerbose) this.#log(`${event.method} ${event.path} ${event.status || "no reply"} ${event.ms} ms`);
        break;
      case "progress":
        this.#update(LABELS[event.phase], event.done, event.total);
        break;
    }
  };

  /** Erases the progress line, so that other output can take its place. */
  clear(): void {
    if (this.#isOnScreen) this.output.write(`\r${ERASE_TO_END_OF_LINE}`);
    this.#isOnScreen = false;
  }

  #update(label: string, done: number, total: number): void {
    const interval = this.output.isTTY ? TERMINAL_EVERY_MS : LOG_EVERY_MS;
    if (done === 0) this.#startPhase();
    else if (done === total) this.clear();
    else if (this.now() - this.#shownAt >= interval) this.#show(label, done, total);
  }

  #startPhase(): void {
    this.#startedAt = this.now();
    this.#shownAt = this.#startedAt;
    this.#calls = 0;
  }

  #show(label: string, done: number, total: number): void {
    this.#shownAt = this.now();
    const secondsSoFar = (this.#shownAt - this.#startedAt) / 1000;
    const secondsLeft = Math.ceil((secondsSoFar / done) * (total - done));
    const timeLeft = secondsLeft < 90 ? `${secondsLeft} s` : `${Math.round(secondsLeft / 60)} min`;
    const rate = Math.round(this.#calls / secondsSoFar);
    const line = `${label}: ${digits(done)}/${digits(total)}, ${digits(rate)} calls/s, ${timeLeft} left`;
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
