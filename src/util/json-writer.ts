// `JSON.stringify` in pieces, for plain data whose text may be longer than a string can be.

import { cached, isRecord } from "./collections.js";
import { gathered } from "./pieces.js";

export interface JsonStyle {
  /** Without it, the text is one line. */
  readonly indent?: string;
  /** Is given each piece that holds any data. */
  readonly escape?: (json: string) => string;
}

/** Data up to this many characters, roughly, is written in one go. */
const SMALL = 2000;
const MOST_REMEMBERED = 20_000;

export function jsonPieces(data: unknown, style: JsonStyle = {}): Generator<string> {
  return gathered(new JsonWriter(style).pieces(data));
}

/** A fleet's devices share most of their objects, so it remembers the text of the small ones. */
export class JsonWriter {
  readonly #textsByDepth = new Map<number, Map<unknown, string>>();

  constructor(private readonly style: JsonStyle) {}

  *pieces(data: unknown, depth = 0): Generator<string> {
    const whole = this.#smallText(data, depth);
    if (whole !== undefined) yield whole;
    else if (Array.isArray(data)) yield* this.#members("[]", data, depth);
    else if (isRecord(data)) {
      const keys = Object.keys(data).filter((key) => data[key] !== undefined);
      const values = keys.map((key) => data[key]);
      yield* this.#members("{}", values, depth, keys);
    }
  }

  *#members(brackets: string, values: readonly unknown[], depth: number, keys?: readonly string[]): Generator<string> {
    const [start, colon] = [this.#lineStart(depth + 1), this.style.indent ? ": " : ":"];
    for (const [index, value] of values.entries()) {
      const label = keys ? this.#text(keys[index], 0) + colon : "";
      const head = (index === 0 ? brackets.charAt(0) : ",") + start + label;
      const whole = this.#smallText(value, depth + 1);
      yield head + (whole ?? "");
      if (whole === undefined) yield* this.pieces(value, depth + 1);
    }
    yield values.length === 0 ? brackets : this.#lineStart(depth) + brackets.charAt(1);
  }

  /** Undefined for a list or an object that is not small. */
  #smallText(data: unknown, depth: number): string | undefined {
    if (typeof data !== "object" || data === null) return this.#text(data, depth);
    const texts = cached(this.#textsByDepth, depth, () => new Map());
    const known = texts.get(data);
    if (known !== undefined || roomAfter(data, SMALL) < 0) return known;
    if (texts.size >= MOST_REMEMBERED) texts.clear();
    return cached(texts, data, () => this.#text(data, depth));
  }

  #text(data: unknown, depth: number): string {
    const { indent, escape: escaped = String } = this.style;
    const json = escaped(JSON.stringify(data, null, indent) ?? "null");
    return indent ? json.replaceAll("\n", this.#lineStart(depth)) : json;
  }

  #lineStart(depth: number): string {
    return this.style.indent ? `\n${this.style.indent.repeat(depth)}` : "";
  }
}

/** Below zero as soon as the data is found not to fit. */
function roomAfter(data: unknown, room: number): number {
  const ofSyntax = 10;
  if (typeof data === "string") return room - ofSyntax - data.length;
  let left = room - ofSyntax;
  if (typeof data !== "object" || data === null) return left;
  for (const member of Array.isArray(data) ? data : Object.values(data)) {
    if (left < 0) break;
    left = roomAfter(member, left);
  }
  return left;
}
