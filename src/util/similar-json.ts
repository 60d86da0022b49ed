// `JSON.parse` for a series of long texts that are nearly the same, as a fleet's policies are. Comparing a stretch of
// text takes a hundredth of the time of parsing it. So a list or an object that the last text had too, letter for letter,
// is not parsed again: it gives the very same value. All that is new still goes through `JSON.parse`.

import { parseJson } from "./collections.js";

/** A list or an object, from its opening bracket to its closing one. */
interface Container {
  readonly text: string;
  readonly value: unknown;
  /** Those directly inside it. Absent if it was parsed in one go. */
  readonly inside?: readonly Container[];
}

/** A shorter text is parsed in one go. So is a longer one, which is no usual reply and would be kept too long. */
const SHORTEST = 1000;
const LONGEST = 2 ** 22;
const DEEPEST = 16;
/** How many neighbours may have gone since the last text, before the next is no longer found. */
const LOOK_AHEAD = 8;

export class SimilarJson {
  #last?: Container;

  /** Undefined for anything that is not JSON. The result shares objects with earlier ones, so it must not be changed. */
  parse(text: string): unknown {
    if (text.length < SHORTEST || text.length > LONGEST || !isOpening(text, 0)) return parseJson(text);
    try {
      const whole = readLevel(text, 0, this.#last?.inside ?? [], 0);
      this.#last = whole;
      return whole.text.length === text.length ? whole.value : parseJson(text);
    } catch {
      return undefined;
    }
  }
}

/** Parses the container at `start`, with `[0]`, `[1]` and so on standing in for those inside it. */
function readLevel(text: string, start: number, earlier: readonly Container[], depth: number): Container {
  const inside: Container[] = [];
  let outline = "";
  let from = start;
  let expected = 0;
  let at = nextBracket(text, start + 1);
  while (isOpening(text, at)) {
    const { container, skipped } = readInner(text, at, earlier.slice(expected, expected + LOOK_AHEAD), depth + 1);
    outline += `${text.slice(from, at)}[${inside.length}]`;
    inside.push(container);
    expected += skipped;
    from = at + container.text.length;
    at = nextBracket(text, from);
  }
  const value: object = JSON.parse(outline + text.slice(from, at + 1));
  for (const [key, member] of Object.entries(value)) {
    if (Array.isArray(member)) Reflect.set(value, key, inside[member[0]]?.value);
  }
  return { text: text.slice(start, at + 1), value, inside };
}

/** `skipped` is how many of the `candidates` it has got past. */
function readInner(
  text: string,
  start: number,
  candidates: readonly Container[],
  depth: number,
): { container: Container; skipped: number } {
  const same = candidates.find((candidate) => text.slice(start, start + candidate.text.length) === candidate.text);
  if (same) return { container: same, skipped: candidates.indexOf(same) + 1 };
  const similar = candidates.find((candidate) => candidate.inside && candidate.text.length >= SHORTEST);
  if (similar?.inside && depth < DEEPEST) {
    const container = readLevel(text, start, similar.inside, depth);
    return { container, skipped: container.text.length >= SHORTEST ? candidates.indexOf(similar) + 1 : 0 };
  }
  const own = text.slice(start, endOf(text, start));
  const isWorthSplitting = own.length >= SHORTEST && depth < DEEPEST;
  return {
    container: isWorthSplitting ? readLevel(text, start, [], depth) : { text: own, value: JSON.parse(own) },
    skipped: 0,
  };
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
