export interface Style {
  readonly color?: boolean;
  /** The terminal's columns. Without it, nothing is wrapped. */
  readonly width?: number;
}

const CODES = { green: 32, yellow: 33, red: 31, cyan: 36, bold: 1 } as const;
export type Color = keyof typeof CODES;

export function paint(text: string, color: Color | undefined, style: Style): string {
  return style.color && color ? `\x1b[${CODES[color]}m${text}\x1b[0m` : text;
}

/** Breaks each line at spaces, and indents its remainder under its start. */
export function wrap(text: string, { width }: Style, hang = 2): string {
  if (!width) return text;
  return text
    .split("\n")
    .flatMap((line) => {
      const indent = line.length - line.trimStart().length + hang;
      const rows: string[] = [];
      // By position, since copying the rest of a very long line for each row would take minutes.
      let start = 0;
      let margin = 0;
      while (margin + line.length - start > width) {
        const column = (index: number): number => start - margin + index;
        const within = line.lastIndexOf(" ", column(width));
        const cut = within > column(indent) ? within : line.indexOf(" ", column(Math.max(width, indent + 1)));
        if (cut === -1) break;
        rows.push(" ".repeat(margin) + line.slice(start, cut));
        start = cut + 1;
        margin = indent;
      }
      return [...rows, " ".repeat(margin) + line.slice(start)];
    })
    .join("\n");
}

export function table(rows: readonly (readonly string[])[]): string {
  const widths = rows.reduce<number[]>(
    (most, row) => row.map((cell, index) => Math.max(cell.length, most[index] ?? 0)),
    [],
  );
  const lines = rows.map((row) => row.map((cell, index) => cell.padEnd(widths[index] ?? 0)).join("  "));
  return lines.map((line) => `${line.trimEnd()}\n`).join("");
}
