// `JSON.parse` for a text that may be longer than a string can be. In our files the bulk is in lists, so this only finds
// where each item of an outermost list ends, and leaves the parsing to `JSON.parse`. Parsers written in JavaScript take
// many times as long, and `@streamparser/json` drops a byte order mark from the start of a value.

import { parseJson } from "./collections.js";
import type { Pieces } from "./pieces.js";

/** Is given each item of an outermost list, with that list's key. Returns what to keep of it, or undefined. */
export type ItemReader = (item: unknown, key: string) => unknown;

/** What stands outside the lists is a few settings. Much more than that is some other file. */
const LONGEST_OUTLINE = 2 ** 24;
const [QUOTE, BACKSLASH] = ['"'.charCodeAt(0), "\\".charCodeAt(0)];
const MARKS = new Set([..."[]{},"].map((mark) => mark.charCodeAt(0)));

/** Undefined for anything that is not JSON. */
export function parseInPieces(pieces: Pieces, readItem: ItemReader): unknown {
  const reader = new JsonReader(readItem);
  for (const piece of pieces) {
    reader.read(piece);
    if (reader.hasFailed) return undefined;
  }
  return reader.result();
}

interface OpenList {
  readonly key: string;
  readonly kept: unknown[];
  isEmpty: boolean;
}

class JsonReader {
  hasFailed = false;
  /** The text outside the lists. `[3]` stands in it for the fourth of `#lists`. */
  #outline = "";
  readonly #lists: unknown[][] = [];
  #list?: OpenList;
  /** What earlier pieces held of the item, or of the outline, that is being read. */
  #begun = "";
  /** How many brackets are open, from that of `#list` on. */
  #depth = 0;
  #isInText = false;
  #isEscaped = false;

  constructor(private readonly readItem: ItemReader) {}

  read(piece: string): void {
    let start = 0;
    for (let at = 0; at < piece.length; at++) {
      const code = piece.charCodeAt(at);
      if (this.#isEscaped) this.#isEscaped = false;
      else if (code === QUOTE) this.#isInText = !this.#isInText;
      else if (this.#isInText) this.#isEscaped = code === BACKSLASH;
      else if (MARKS.has(code) && this.#takeMark(piece, start, at)) start = at + 1;
    }
    this.#begun += piece.slice(start);
    if (!this.#list && this.#outline.length + this.#begun.length > LONGEST_OUTLINE) this.hasFailed = true;
  }

  result(): unknown {
    if (this.#list) return undefined;
    try {
      return JSON.parse(this.#outline + this.#begun, (_, value) =>
        Array.isArray(value) ? this.#lists[value[0]] : value,
      );
    } catch {
      return undefined;
    }
  }

  /** Takes the bracket or comma at `at`. True if the text from `start` on ends there, as an item or before a list. */
  #takeMark(piece: string, start: number, at: number): boolean {
    const mark = piece.charAt(at);
    const list = this.#list;
    if (!list && mark !== "[") return false;
    if (mark === "[" || mark === "{") this.#depth += 1;
    else if (mark !== ",") this.#depth -= 1;
    if (list && this.#depth > (mark === "," ? 1 : 0)) return false;

    const text = this.#begun + piece.slice(start, at);
    this.#begun = "";
    if (list) this.#endItem(list, text, mark);
    else this.#openList(text);
    return true;
  }

  #openList(before: string): void {
    const key = /"(\w+)"\s*:$/.exec(before.trimEnd().slice(-100))?.[1] ?? "";
    this.#outline += `${before}[${this.#lists.length}]`;
    this.#list = { key, kept: [], isEmpty: true };
    this.#lists.push(this.#list.kept);
  }

  #endItem(list: OpenList, text: string, mark: string): void {
    if (mark !== ",") this.#list = undefined;
    if (mark === "]" && list.isEmpty && text.trim() === "") return;
    list.isEmpty = false;
    const item = mark === "}" ? undefined : parseJson(text);
    this.hasFailed ||= item === undefined;
    const kept = this.hasFailed ? undefined : this.readItem(item, list.key);
    if (kept !== undefined) list.kept.push(kept);
  }
}
