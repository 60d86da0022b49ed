import { printable } from "../util/text.js";
import type { Problem } from "./problem.js";

const EXCERPT_WIDTH = 120;

export class SourceFile {
  #lineStarts?: Uint32Array;

  /** The lines of a `secret` file are never quoted. */
  constructor(
    readonly path: string,
    readonly text: string,
    readonly secret = false,
  ) {}

  locate(offset: number): Pick<Problem, "file" | "line" | "column" | "excerpt"> {
    const starts = this.lineStarts();
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if ((starts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    const start = starts[low] ?? 0;
    const end = (starts[low + 1] ?? this.text.length + 1) - 1;
    const from = offset - start > EXCERPT_WIDTH - 20 ? offset - 40 : start;
    const show = (to: number): string => printable(this.text.slice(from, to).replaceAll("\t", " "));
    const gutter = `  ${low + 1}`;
    const caret = `${" ".repeat(gutter.length)} | ${" ".repeat(show(offset).length)}^`;
    const excerpt = this.secret ? "" : `${gutter} | ${show(Math.min(end, from + EXCERPT_WIDTH))}\n${caret}`;
    return { file: this.path, line: low + 1, column: offset - start + 1, excerpt };
  }

  /** Lines count from 1. One that the file lacks is empty. */
  lineText(line: number): string {
    const starts = this.lineStarts();
    const start = starts[line - 1];
    return start === undefined ? "" : this.text.slice(start, (starts[line] ?? this.text.length + 1) - 1);
  }

  lineStarts(): Uint32Array {
    if (!this.#lineStarts) {
      // Off the heap, since a file may be nothing but line ends.
      const starts = new Uint32Array(this.occurrences("\n") + 1);
      for (let line = 1; line < starts.length; line++) starts[line] = this.text.indexOf("\n", starts[line - 1]) + 1;
      this.#lineStarts = starts;
    }
    return this.#lineStarts;
  }

  occurrences(character: string): number {
    let found = 0;
    for (let at = this.text.indexOf(character); at !== -1; at = this.text.indexOf(character, at + 1)) found += 1;
    return found;
  }
}
