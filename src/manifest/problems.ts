// Collects the mistakes in a manifest, each with its place in a file. The checks work on plain maps and lists, which
// know nothing of files. So whoever builds a map or list *marks* it here with the offsets of its keys and values, and a
// check later asks `keyAt(map, key)` or `valueAt(map, key)`.

import { compareText, digits, printable } from "../util/text.js";
import { FOREIGN, type InputFile } from "./foreign-files.js";
import { LIMITS } from "./limits.js";
import { InvalidFileError, type Problem } from "./problem.js";
import type { SourceFile } from "./source-file.js";

export interface Position {
  readonly source: SourceFile;
  readonly offset: number;
  /** The message that goes with it is known to hold nothing of the file. */
  readonly quotesNothing?: boolean;
}

/** Where a map or list and its entries stand. Flat, since there is one for every map in a manifest. */
interface Marks extends Position {
  /** For each entry: its key, the key's offset, and the value's offset. */
  readonly entries: readonly (string | number)[];
}

const ENTRY_LENGTH = 3;
const KEY_OFFSET = 1;
const VALUE_OFFSET = 2;

export class Problems {
  readonly #found = new Map<string, Problem>();
  #errors = 0;
  readonly #marks = new Map<object, Marks>();
  readonly #indexes = new Map<object, Map<unknown, number>>();
  readonly #foreignPaths = new Set<string>();
  #foreignBeingRead?: string;

  /** From now on, a problem in a foreign file has only its place, since most messages quote what they are about. */
  willRead({ path, isForeign }: InputFile): void {
    if (isForeign) this.#foreignPaths.add(path);
  }

  /** Likewise, and so has a problem that `read` places in another file, such as a roster's `where` that no row meets. */
  whileReading<Result>(file: InputFile, read: () => Result): Result {
    this.willRead(file);
    this.#foreignBeingRead = file.isForeign ? file.path : undefined;
    try {
      return read();
    } finally {
      this.#foreignBeingRead = undefined;
    }
  }

  mark(container: object, { source, offset }: Position, entries: Marks["entries"]): void {
    // A copy, since a list that was built by pushing has several times the room that it needs.
    this.#marks.set(container, { source, offset, entries: entries.slice() });
  }

  keyAt(container: object, key: string): Position {
    return this.#position(container, key, KEY_OFFSET);
  }

  valueAt(container: object, key: string | number): Position {
    return this.#position(container, String(key), VALUE_OFFSET);
  }

  /** True also for a key that was taken out because its value is wrong. */
  wasTyped(container: object, key: string): boolean {
    return this.#marks.get(container)?.entries.includes(key) ?? false;
  }

  error(position: Position, message: string, other?: Position): void {
    this.#add("error", position, message, other);
    if (this.#errors >= LIMITS.problems)
      this.stop(position, `stopped after ${digits(LIMITS.problems)} errors. Fix these first`);
  }

  warn(position: Position, message: string): void {
    if (this.#found.size < LIMITS.problems) this.#add("warning", position, message);
  }

  /** For a fault after which reading on would cost too much. */
  stop(position: Position, message: string): never {
    this.#add("error", position, message);
    throw new InvalidFileError(this.#sorted());
  }

  /** Returns the function that takes back all that is found from now on. */
  checkpoint(): () => void {
    const { size } = this.#found;
    const errors = this.#errors;
    return () => {
      for (const key of [...this.#found.keys()].slice(size)) this.#found.delete(key);
      this.#errors = errors;
    };
  }

  get hasErrors(): boolean {
    return this.#errors > 0;
  }

  /** Throws if there is any error, and returns the warnings otherwise. */
  finish(): Problem[] {
    if (this.#errors > 0) throw new InvalidFileError(this.#sorted());
    return this.#sorted();
  }

  #sorted(): Problem[] {
    return [...this.#found.values()].sort(
      (a, b) => compareText(a.file, b.file) || a.line - b.line || a.column - b.column,
    );
  }

  #add(severity: Problem["severity"], position: Position, text: string, other?: Position): void {
    const { path } = position.source;
    const foreign = this.#foreignPaths.has(path) ? "this file" : this.#foreignBeingRead;
    const message = foreign === undefined || position.quotesNothing ? text : withheld(severity, foreign);
    const place = position.source.locate(position.offset);
    const first = other?.source.locate(other.offset);
    const also = first && printable(`  The other is at ${first.file}:${first.line}:${first.column}:`);
    const excerpt = [place.excerpt, also, first?.excerpt].filter(Boolean).join("\n");
    // A mistake under an anchor is one mistake, however many aliases repeat it.
    const key = `${place.file}:${position.offset}:${message}`;
    if (severity === "error" && !this.#found.has(key)) this.#errors += 1;
    this.#found.set(key, { severity, message, ...place, excerpt });
  }

  #position(container: object, key: string, slot: typeof KEY_OFFSET | typeof VALUE_OFFSET): Position {
    const marks = this.#marks.get(container);
    if (!marks) throw new Error(`no position is known for the key ${key}`);
    let index = this.#indexes.get(container);
    if (!index) {
      index = new Map();
      for (let at = 0; at < marks.entries.length; at += ENTRY_LENGTH) index.set(marks.entries[at], at);
      this.#indexes.set(container, index);
    }
    const at = index.get(key);
    return { source: marks.source, offset: at === undefined ? marks.offset : Number(marks.entries[at + slot]) };
  }
}

function withheld(severity: Problem["severity"], file: string): string {
  const what = severity === "error" ? "there is a mistake here" : "this may not be what is meant";
  return `${what}. No more is said, since ${file} ${FOREIGN}. To see it, put a copy in the folder, and use that`;
}
