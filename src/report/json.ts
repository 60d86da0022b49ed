import { printableLines } from "../util/text.js";

/** JSON leaves some control characters bare; escaping them too changes nothing for a parser. */
export function renderJson(value: unknown): string {
  return `${printableLines(JSON.stringify(value, null, 2))}\n`;
}
