import type { Check } from "../model/check.js";
import { printableLines } from "../util/text.js";
import { paint, type Style, wrap } from "./terminal.js";

const COLORS = { ok: "green", warning: "yellow", failed: "red", skipped: undefined } as const;
const INDENT = " ".repeat(9);

export function renderChecks(checks: readonly Check[], style: Style): string {
  return checks
    .map(({ name, status, message }) => {
      const text = wrap(`${name}: ${printableLines(message)}`.replace(/^/gm, INDENT), style, 0);
      return `${paint(status.padEnd(INDENT.length), COLORS[status], style)}${text.slice(INDENT.length)}\n`;
    })
    .join("");
}
