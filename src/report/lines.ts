export type Sign = "+" | "~" | "-" | "±" | "!" | "=" | ">" | " ";

/** A line of a plan, before any colour or markup. Its text is safe to print. */
export interface Line {
  readonly sign: Sign;
  readonly depth: number;
  readonly text: string;
}

/** A result that would repeat more lines than this shows each layer once, and not each combination of layers. */
export const MOST_REPEATED_LINES = 200;

export function plain({ sign, depth, text }: Line): string {
  const indent = "    ".repeat(depth);
  if (sign === " " && depth > 0) return `${indent}${text}`;
  return `${indent}${sign === "±" ? "-/+" : sign} ${text}`;
}

/** A line under a heading that is no part of a diff. */
export function remark(text: string, sign: Sign = " "): Line {
  return { sign, depth: 1, text };
}
