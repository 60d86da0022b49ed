import { ACCOUNT_TYPES, EMAIL } from "../../model/declared.js";
import { NO, YES } from "../../policy/variables.js";

/** How a column's cells are read. `expected` completes the sentence "... is not". */
export interface CellType<Value> {
  readonly parse: (cell: string) => Value | undefined;
  readonly expected: string;
  readonly words?: readonly string[];
}

function oneOf<Value>(meanings: readonly [Value, readonly string[]][], expected: string): CellType<Value> {
  const byWord = new Map(meanings.flatMap(([value, words]) => words.map((word) => [word, value] as const)));
  return { parse: (cell) => byWord.get(cell.toLowerCase()), expected, words: [...byWord.keys()] };
}

function matching(pattern: RegExp, expected: string): CellType<string> {
  return { parse: (cell) => (pattern.test(cell) ? cell : undefined), expected };
}

export const TEXT: CellType<string> = { parse: (cell) => cell, expected: "text" };
export const ADDRESS = matching(EMAIL, "an e-mail address");
export const ORG_UNIT = matching(/^\//, "a path that starts with /");
export const TYPE = oneOf(
  ACCOUNT_TYPES.map((type) => [type, [type]]),
  "user, device or google",
);
export const GENERATION: CellType<number> = {
  parse: (cell) => (/^[1-9]\d{0,5}$/.test(cell) ? Number(cell) : undefined),
  expected: "a whole number from 1",
};
export const FLAG = oneOf(
  [
    [true, YES],
    [false, NO],
  ],
  "true or false",
);
// "Locked" is left out: a lock after wrong passwords passes by itself, and must not suspend anyone.
export const SUSPENDED = oneOf(
  [
    [
      true,
      [
        ...YES,
        "suspended",
        "disabled",
        "inactive",
        "deactivated",
        "deprovisioned",
        "blocked",
        "archived",
        "terminated",
      ],
    ],
    [false, [...NO, "active", "enabled", "not suspended"]],
  ],
  "true, false, or a word such as suspended or active",
);
