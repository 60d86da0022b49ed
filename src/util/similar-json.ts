// `JSON.parse` for a series of long texts that are nearly the same, as a fleet's policies are. Comparing a stretch of
// text takes a hundredth of the time of parsing it. So a list or an object that the last text had too, letter for letter,
// is not parsed again: it gives the very same value. All that is new still goes through `JSON.parse`.

import { parseJson } from "./collections.js";

/**
 * A list or an object, from its opening bracket to its closing one. It holds no slice of its text: V8 would then keep
 * each text until a full collection.
 */
interface Container {
  /** From the opening bracket of the one around it. */
  readonly offset: number;
  readonly length: number;
  readonly value: unknown;
  /** Those directly inside it. Absent if it was parsed in one go. */
  readonly inside?: readonly Container[];
}

/** The container of the last text that one of the new text is likely to resemble. */
interface Model {
  readonly text: string;
  readonly start: number;
  readonly inside: readonly Container[];
}

const NO_MODEL: Model = { text: "", start: 0, inside: [] };

/** A shorter text is parsed in one go. So is a longer one, which is no usual reply and would be kept too long. */
const SHORTEST = 1000;
const LONGEST = 2 ** 22;
const DEEPEST = 16;
/** How many neighbours may have gone since the last text, before the next is no longer found. */
const LOOK_AHEAD = 8;

export class SimilarJson {
  #last = NO_MODEL;

  /** Undefined for anything that is not JSON. The result shares objects with earlier ones, so it must not be changed. */
  parse(text: string): unknown {
    if (text.length < SHORTEST || text.length > LONGEST || !isOpening(text, 0)) return parseJson(text);
    try {
      const { length, value, inside = [] } = readLevel(text, 0, 0, this.#last, 0);
      this.#last = { text, start: 0, inside };
      return length === text.length ? value : parseJson(text);
    } catch {
      return undefined;
    }
  }
}

/** Parses the container at `start`, with `[0]`, `[1]` and so on standing in for those inside it. */
function readLevel(text: string, start: number, offset: number, model: Model, depth: number): Container {
  const inside: Container[] = [];
  let outline = "";
  let from = start;
  let expected = 0;
  let at = nextBracket(text, start + 1);
  while (isOpening(text, at)) {
    const { container, next } = readInner(text, at, at - start, model, expected, depth + 1);
    outline += `${text.slice(from, at)}[${inside.length}]`;
    inside.push(container);
    expected = next;
    from = at + container.length;
    at = nextBracket(text, from);
  }
  const parsed: unknown[] | Record<string, unknown> = JSON.parse(outline + text.slice(from, at + 1));
  const filled = (member: unknown): unknown => (Array.isArray(member) ? inside[member[0]]?.value : member);
  if (!Array.isArray(parsed)) for (const key in parsed) parsed[key] = filled(parsed[key]);
  return { offset, length: at + 1 - start, value: Array.isArray(parsed) ? parsed.map(filled) : parsed, inside };
}

/** `expected` is the first of the model's containers that it may be, and `next` is that for the one after it. */
function readInner(
  text: string,
  start: number,
  offset: number,
  model: Model,
  expected: number,
  depth: number,
): { container: Container; next: number } {
  let similar: { index: number; model: Model } | undefined;
  for (let index = expected; index < expected + LOOK_AHEAD; index++) {
    const candidate = model.inside[index];
    if (!candidate) break;
    const { length, inside } = candidate;
    const itsStart = model.start + candidate.offset;
    if (text.slice(start, start + length) === model.text.slice(itsStart, itsStart + length)) {
      return { container: candidate.offset === offset ? candidate : { ...candidate, offset }, next: index + 1 };
    }
    if (inside && length >= SHORTEST) similar ??= { index, model: { text: model.text, start: itsStart, inside } };
  }
  if (similar && depth < DEEPEST) {
    const container = readLevel(text, start, offset, similar.model, depth);
    return { container, next: container.length >= SHORTEST ? similar.index + 1 : expected };
  }
  return { container: readNew(text, start, offset, depth), next: expected };
}

function readNew(text: string, start: number, offset: number, depth: number): Container {
  const own = text.slice(start, endOf(text, start));
  if (own.length >= SHORTEST && depth < DEEPEST) return readLevel(text, start, offset, NO_MODEL, depth);
  return { offset, length: own.length, value: JSON.parse(own) };
}

function isOpening(text: string, at: number): boolean {
  return text[at] === "{" || text[at] === "[";
}

/** Just past the bracket that closes the one at `start`. */
function endOf(text: string, start: number): number {
  let at = start;
  let open = 1;
  while (open > 0) {
    at = nextBracket(text, at + 1);
    open += isOpening(text, at) ? 1 : -1;
  }
  return at + 1;
}

/** Outside any string. It throws if there is none. */
function nextBracket(text: string, from: number): number {
  let isInString = false;
  for (let at = from; at < text.length; at++) {
    const character = text[at];
    if (character === '"') isInString = !isInString;
    else if (isInString && character === "\\") at += 1;
    else if (!isInString && (character === "{" || character === "}" || character === "[" || character === "]"))
      return at;
  }
  throw new SyntaxError("a bracket is not closed");
}
