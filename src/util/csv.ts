export function csvLine(cells: readonly string[], separator = ","): string {
  const needsQuotes = (cell: string): boolean => /[",;\t\n]|^\s|\s$|^::/.test(cell) || cell.includes(separator);
  return `${cells.map((cell) => (needsQuotes(cell) ? `"${cell.replaceAll('"', '""')}"` : cell)).join(separator)}\n`;
}

/** A leading apostrophe keeps a spreadsheet from running a cell as a formula, or rounding it as a number. */
export function asSpreadsheetText(cell: string): string {
  return /^\s*[-=+@']|^(0\d+|\d{12,}|\d+e\d+)$/i.test(cell) ? `'${cell}` : cell;
}
