import { quote } from "./text.js";

/** ` (did you mean "field"?)`, or nothing when no candidate is close. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  const best = nearest(word, candidates);
  return best === undefined ? "" : ` (did you mean ${quote(best)}?)`;
}

/** Undefined when no candidate is close. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bestDistance = Math.min(3, Math.max(1, Math.floor(word.length / 3))) + 1;
  for (const candidate of candidates) {
    if (word.length > 100 || Math.abs(candidate.length - word.length) >= bestDistance) continue;
    const distance = editDistance(word.toLowerCase(), candidate.toLowerCase());
    if (distance >= bestDistance) continue;
    best = candidate;
    bestDistance = distance;
  }
  return best;
}

/** As `didYouMean`, and also for a name with words added, left out or shortened: `minVersion` for `minimumVersion`. */
export function didYouMeanLoosely(name: string, candidates: readonly string[]): string {
  const distance = (candidate: string): number => Math.abs(candidate.length - name.length);
  const [best] = candidates
    .filter((candidate) => sharesWords(name, candidate))
    .sort((a, b) => distance(a) - distance(b));
  return didYouMean(name, candidates) || (best === undefined ? "" : ` (did you mean ${quote(best)}?)`);
}

/** Whether each word of the name with fewer stands in the other, whole or shortened to three letters or more. */
function sharesWords(a: string, b: string): boolean {
  const [fewer = [], more = []] = [wordsOf(a), wordsOf(b)].sort((x, y) => x.length - y.length);
  const shortens = (part: string, whole: string): boolean =>
    part === whole || (part.length >= 3 && whole.startsWith(part));
  return (
    fewer.length > 0 && fewer.every((word) => more.some((other) => shortens(word, other) || shortens(other, word)))
  );
}

/** In lower case. A capital after a small letter starts a word, as in `androidId`. */
function wordsOf(name: string): string[] {
  const spaced = name.slice(0, 100).replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2");
  return spaced.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
}

/** Two swapped neighbours count as one edit, since that is the commonest slip. */
function editDistance(a: string, b: string): number {
  // `rows[i][j]` is the distance between the first `i` characters of `a` and the first `j` of `b`.
  const rows: number[][] = [];
  const at = (i: number, j: number): number => rows[i]?.[j] ?? Number.POSITIVE_INFINITY;
  const distanceAt = (i: number, j: number): number => {
    if (i === 0 || j === 0) return i + j;
    const substitution = at(i - 1, j - 1) + (a[i - 1] === b[j - 1] ? 0 : 1);
    const best = Math.min(at(i - 1, j) + 1, at(i, j - 1) + 1, substitution);
    const isSwap = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
    return isSwap ? Math.min(best, at(i - 2, j - 2) + 1) : best;
  };
  for (let i = 0; i <= a.length; i++) {
    const row: number[] = [];
    rows.push(row);
    for (let j = 0; j <= b.length; j++) row.push(distanceAt(i, j));
  }
  return at(a.length, b.length);
}
