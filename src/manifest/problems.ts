import { InvalidFileError, type Problem } from "../model/problem.js";
import { compareText, printable } from "../model/text.js";

const EXCERPT_WIDTH = 120;

export class SourceFile {
  #lineStarts?: number[];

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

  lineStarts(): readonly number[] {
    if (!this.#lineStarts) {
      this.#lineStarts = [0];
      for (let at = this.text.indexOf("\n"); at !== -1; at = this.text.indexOf("\n", at + 1)) {
        this.#lineStarts.push(at + 1);
      }
    }
    return this.#lineStarts;
  }
}

export interface Position {
  readonly source: SourceFile;
  readonly offset: number;
}

/** Where a map or list and its entries stand. Flat, since there is one for every map in a manifest. */
export interface Marks extends Position {
  /** For each entry: its key, the key's offset, and the value's offset. */
  readonly entries: readonly (string | number)[];
}

/** Collects problems, and knows where each piece of the data was typed. */
export class Problems {
  readonly #found = new Map<string, Problem>();
  readonly #marks = new Map<object, Marks>();
  readonly #indexes = new Map<object, Map<unknown, number>>();

  mark(container: object, marks: Marks): void {
    this.#marks.set(container, marks);
  }

  keyAt(container: object, key: string): Position {
    return this.#position(container, key, 1);
  }

  valueAt(container: object, key: string | number): Position {
    return this.#position(container, String(key), 2);
  }

  /** True also for a key that was taken out because its value is wrong. */
  wasTyped(container: object, key: string): boolean {
    return this.#marks.get(container)?.entries.includes(key) ?? false;
  }

  error(position: Position, message: string, other?: Position): void {
    this.#add("error", position, message, other);
  }

  warn(position: Position, message: string): void {
    this.#add("warning", position, message);
  }

  /** For a fault after which reading on would cost too much. */
  stop(position: Position, message: string): never {
    this.error(position, message);
    throw new InvalidFileError(this.#sorted());
  }

  /** Throws if there is any error, and returns the warnings otherwise. */
  settle(): Problem[] {
    const all = this.#sorted();
    if (all.some((problem) => problem.severity === "error")) throw new InvalidFileError(all);
    return all;
  }

  #sorted(): Problem[] {
    return [...this.#found.values()].sort(
      (a, b) => compareText(a.file, b.file) || a.line - b.line || a.column - b.column,
    );
  }

  #add(severity: Problem["severity"], position: Position, message: string, other?: Position): void {
    const place = position.source.locate(position.offset);
    const first = other?.source.locate(other.offset);
    const also = first && printable(`  The other is at ${first.file}:${first.line}:${first.column}:`);
    const excerpt = [place.excerpt, also, first?.excerpt].filter(Boolean).join("\n");
    // A mistake under an anchor is one mistake, however many aliases repeat it.
    this.#found.set(`${place.file}:${position.offset}:${message}`, { severity, message, ...place, excerpt });
  }

  #position(container: object, key: string, slot: 1 | 2): Position {
    const marks = this.#marks.get(container);
    if (!marks) throw new Error(`no position is known for the key ${key}`);
    let index = this.#indexes.get(container);
    if (!index) {
      index = new Map();
      for (let at = 0; at < marks.entries.length; at += 3) index.set(marks.entries[at], at);
      this.#indexes.set(container, index);
    }
    const at = index.get(key);
    return { source: marks.source, offset: at === undefined ? marks.offset : Number(marks.entries[at + slot]) };
  }
}
