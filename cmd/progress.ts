import type { EmmctlEvent } from "../src/index.js";
import { digits, printable } from "../src/util/text.js";
import type { Output } from "./io.js";

const TERMINAL_EVERY_MS = 200;
const LOG_EVERY_MS = 10_000;
const VERBS = { refresh: "Reading accounts", apply: "Applying changes" };

/** One line that rewrites itself on a terminal, and an occasional plain one in a log. */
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
    if (event.type === "wait") {
      this.#log(event.message);
    } else if (event.type === "call") {
      this.#calls += 1;
      if (this.isVerbose) this.#log(`${event.method} ${event.path} ${event.status || "no reply"} ${event.ms} ms`);
    } else if (event.done === 0) {
      [this.#startedAt, this.#shownAt, this.#calls] = [this.now(), this.now(), 0];
    } else if (event.done === event.total) {
      this.clear();
    } else if (this.now() - this.#shownAt >= (this.output.isTTY ? TERMINAL_EVERY_MS : LOG_EVERY_MS)) {
      this.#show(VERBS[event.phase], event.done, event.total);
    }
  };

  clear(): void {
    if (this.#isOnScreen) this.output.write("\r\x1b[K");
    this.#isOnScreen = false;
  }

  #show(verb: string, done: number, total: number): void {
    this.#shownAt = this.now();
    const elapsed = (this.#shownAt - this.#startedAt) / 1000;
    const left = Math.ceil((elapsed / done) * (total - done));
    const time = left < 90 ? `${left} s` : `${Math.round(left / 60)} min`;
    const line = `${verb}: ${digits(done)}/${digits(total)}, ${digits(Math.round(this.#calls / elapsed))} calls/s, ${time} left`;
    if (this.output.isTTY) {
      // A line that wraps cannot be rewritten.
      this.output.write(`\r${line.slice(0, (this.output.columns || 80) - 1)}\x1b[K`);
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
