export type Sign = "+" | "~" | "-" | "±" | "!" | "=" | " ";

/** A line of a plan, before any colour or markup. Its text is safe to print. */
export interface Line {
  readonly sign: Sign;
  readonly depth: number;
  readonly text: string;
}

export function plain({ sign, depth, text }: Line): string {
  return `${"    ".repeat(depth)}${sign === " " && depth > 0 ? "" : `${sign === "±" ? "-/+" : sign} `}${text}`;
}
