import { aFew } from "../util/text.js";

const LINE_LENGTH = 100;

/** The first `most` names, or all without it, on lines of a readable length. They must be safe to print. */
export function nameLines(names: readonly string[], most = Number.POSITIVE_INFINITY): string[] {
  const shown = names.length > most + 1 ? [...names.slice(0, most - 1), aFew(names.slice(most - 1), 1)] : names;
  const lines: string[] = [];
  let line = "";
  for (const name of shown) {
    if (line !== "" && line.length + name.length > LINE_LENGTH) {
      lines.push(`${line},`);
      line = "";
    }
    line = line === "" ? name : `${line}, ${name}`;
  }
  return line === "" ? lines : [...lines, line];
}

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}
