// Reads a CSV file as spreadsheets and HR systems save it. Neither the separator nor the header's line is given: each
// separator is tried on each of the first lines, and the one that names the most columns wins. A *column* is our name
// for something, and a *header* is the file's.

import { CsvError, parse } from "csv-parse/sync";
import { asSpreadsheetText } from "../../util/csv.js";
import { didYouMeanLoosely } from "../../util/suggest.js";
import { digits, isPrintable, normalName, quote } from "../../util/text.js";
import { LIMITS } from "../limits.js";
import type { Position, Problems } from "../problems.js";
import { readText, type TextOptions } from "../read-text.js";
import type { SourceFile } from "../source-file.js";

export interface Row {
  /** Trimmed and normalised. */
  readonly cells: readonly string[];
  /** As typed, for writing back. */
  readonly raw: readonly string[];
  readonly line: number;
}

interface TableOptions<Column extends string> extends TextOptions {
  /** For each column, the headers that may stand for it; the first that the file has wins. */
  readonly headers: ReadonlyMap<Column, readonly string[]>;
  readonly required: readonly Column[];
  /** How to tell emmctl of other headers. */
  readonly headerHint?: string;
}

const SEPARATORS = [",", ";", "\t", "|"];
const MAX_TITLE_LINES = 30;
/** ASCII with a letter or a digit at each end, as most cells are, has nothing to clean. */
const PLAIN_CELL = /^\w([ -~]*\w)?$/;

/** `Android ID`, `android_id` and `androidId` are one header. */
export function headerKey(header: string): string {
  return normalName(header)
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");
}

export class Table<Column extends string> {
  readonly rows: Row[] = [];
  readonly header: Row;
  readonly separator: string;
  readonly #source: SourceFile;
  readonly #indexes = new Map<Column, number>();

  constructor(
    path: string,
    private readonly options: TableOptions<Column>,
    private readonly problems: Problems,
  ) {
    this.#source = readText(path, options);
    const found = this.#findHeader();
    this.header = found.header;
    this.separator = found.separator;
    for (const column of options.headers.keys()) {
      const [index, again] = this.#matches(this.header.cells, column);
      if (index !== undefined) this.#indexes.set(column, index);
      if (again !== undefined)
        problems.error(this.#cellAt(this.header, again), `two columns stand for ${column}. Keep one`);
    }
    this.#readRows();
  }

  get start(): Position {
    return this.#cellAt(this.header, 0);
  }

  indexOf(column: Column): number | undefined {
    return this.#indexes.get(column);
  }

  /** Undefined for an empty cell, and for a column that the file lacks. */
  cell(row: Row, column: Column): string | undefined {
    const index = this.#indexes.get(column);
    return (index !== undefined && row.cells[index]) || undefined;
  }

  at(row: Row, column: Column): Position {
    return this.#cellAt(row, this.#indexes.get(column) ?? 0);
  }

  /** The header's cell for a column, or the empty text if the file lacks it. */
  headerOf(column: Column): string {
    return this.cell(this.header, column) ?? "";
  }

  headerAt(index: number): Position {
    return this.#cellAt(this.header, index);
  }

  #matches(cells: readonly string[], column: Column): number[] {
    const keys = cells.map(headerKey);
    const header = this.options.headers
      .get(column)
      ?.map(headerKey)
      .find((candidate) => keys.includes(candidate));
    return keys.flatMap((key, index) => (key === header ? [index] : []));
  }

  #findHeader(): { header: Row; separator: string } {
    const start = { source: this.#source, offset: 0 };
    if (this.#source.text.trim() === "") this.problems.stop(start, "the file is empty. Restore it, or export it again");
    const lines = this.#source.text.split("\n", MAX_TITLE_LINES + 1);
    const candidates = lines.flatMap((text, index) =>
      SEPARATORS.map((separator) => ({ separator, header: toRow(splitLine(text, separator), index + 1) })),
    );
    const columns = [...this.options.headers.keys()];
    const score = ({ header }: { header: Row }): number => columns.length - this.#lacking(header, columns).length;
    const [best] = candidates
      .filter(({ header }) => this.#lacking(header, this.options.required).length === 0)
      .sort((a, b) => score(b) - score(a));
    return best ?? this.#refuseHeader(candidates.map(({ header }) => header));
  }

  #lacking(header: Row, columns: readonly Column[]): Column[] {
    return columns.filter((column) => this.#matches(header.cells, column).length === 0);
  }

  /** Points at the line that comes nearest, and at its headers that nearly match. */
  #refuseHeader(candidates: readonly Row[]): never {
    const { headers, required, secret, headerHint = "" } = this.options;
    const namesOf = (columns: readonly Column[]): string[] => [
      ...new Set(columns.map((column) => headers.get(column)?.[0] ?? column)),
    ];
    const judged = candidates.map((row) => {
      const lacking = namesOf(this.#lacking(row, required));
      const hints = lacking.map((name) => (secret ? "" : didYouMeanLoosely(name, row.cells)));
      return { row, lacking, hints, distance: 2 * lacking.length - hints.filter(Boolean).length };
    });
    const [nearest] = judged.sort((a, b) => a.distance - b.distance || b.row.cells.length - a.row.cells.length);
    const wanted = namesOf(required).map((name) => quote(name) + (nearest?.hints[nearest.lacking.indexOf(name)] ?? ""));
    const lacking = nearest?.lacking.map(quote).join(" and ");
    const advice = nearest?.hints.some(Boolean) ? "Write each header as the file has it" : `Add ${lacking}`;
    return this.problems.stop(
      { ...this.#cellAt(nearest?.row ?? toRow([], 1), 0), quotesNothing: secret },
      `found no header row with ${wanted.join(" and ")}. ${advice}${headerHint}`,
    );
  }

  #readRows(): void {
    const source = this.#source;
    const starts = source.lineStarts();
    if (starts.length > LIMITS.csvRows + MAX_TITLE_LINES) {
      this.problems.stop(this.start, `more than the limit of ${digits(LIMITS.csvRows)} rows. Split the file`);
    }
    if (source.occurrences(this.separator) + starts.length > LIMITS.csvCells + MAX_TITLE_LINES) {
      this.problems.stop(
        this.start,
        `more than the limit of ${digits(LIMITS.csvCells)} cells. Leave out columns that are not needed`,
      );
    }
    const body = source.text.slice(starts[this.header.line] ?? source.text.length);
    let line = this.header.line + 1;
    const { records, isWhole } = parseRecords(body, this.separator);
    for (const record of records) {
      this.#addRow(toRow(record, line));
      line += linesOf(record);
    }
    if (!isWhole)
      this.problems.stop(this.#cellAt(toRow([], line), 0), "a quote in this row is misplaced or never closed");
  }

  #addRow(row: Row): void {
    const { cells } = this.header;
    if (row.cells.every((cell) => cell === "")) return;
    // Joined exports and paged reports repeat their header.
    if (cells.every((header, index) => header === row.cells[index])) return;
    if (row.cells.slice(cells.length).some((cell) => cell !== "")) {
      const message = `this row has more cells than the header. Put a cell that holds ${quote(this.separator)} in quotes`;
      this.problems.error(this.#cellAt(row, cells.length), message);
    } else if (row.cells.length === 1 && Math.max(...this.#indexes.values()) > 0) {
      this.problems.error(
        this.#cellAt(row, 0),
        `this line has no ${quote(this.separator)}, so it may be a note, a total or a cut-off row. Complete it or take it out`,
      );
    } else {
      this.rows.push(row);
    }
  }

  #cellAt(row: Row, index: number): Position {
    const source = this.#source;
    let offset = source.lineStarts()[row.line - 1] ?? 0;
    for (let seen = 0, isQuoted = false; seen < index && offset < source.text.length; offset++) {
      const character = source.text[offset];
      if (character === '"') isQuoted = !isQuoted;
      else if (!isQuoted && character === "\n") break;
      else if (!isQuoted && character === this.separator) seen += 1;
    }
    return { source, offset };
  }
}

function parserOptions(delimiter: string) {
  // The parser's own trimming would swallow a tab that separates cells.
  return { delimiter, record_delimiter: "\n", relax_column_count: true, relax_quotes: true, ltrim: delimiter !== "\t" };
}

/** All records, or those above a faulty one. The parser's `on_record` could tell their lines, but is slow. */
function parseRecords(text: string, separator: string): { records: string[][]; isWhole: boolean } {
  const options = parserOptions(separator);
  try {
    return { records: parse(text, options), isWhole: true };
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const sound = Number(error.records);
    return { records: sound > 0 ? parse(text, { ...options, to: sound }) : [], isWhole: false };
  }
}

/** A quoted cell may hold line ends. */
function linesOf(record: readonly string[]): number {
  return record.reduce((lines, cell) => (cell.includes("\n") ? lines + cell.split("\n").length - 1 : lines), 1);
}

function toRow(raw: readonly string[], line: number): Row {
  return { cells: raw.map(cleanCell), raw, line };
}

function splitLine(text: string, separator: string): string[] {
  try {
    return parse(text.slice(0, 65_536), parserOptions(separator))[0] ?? [];
  } catch {
    return [];
  }
}

/** Also undoes the two ways of keeping a spreadsheet from reading a cell as a number or formula: `="..."` and `'`. */
function cleanCell(raw: string): string {
  if (PLAIN_CELL.test(raw)) return raw;
  const cell = normalName(raw.replaceAll("\u200b", "").trim());
  return /^=?"([^"]*)"$/.exec(cell)?.[1] ?? cell.replace(/^'(?=[-=+@'\d])/, "");
}

/** Whether a text, written with `asSpreadsheetText` and `csvLine`, is read back the same. An empty cell is no value. */
export function fitsInCell(text: string): boolean {
  const hasConflictMarker = /^(<{7}|>{7})/m.test(text);
  const isPlain = isPrintable(text.replace(/[\n\t]/g, ""));
  return text !== "" && isPlain && !hasConflictMarker && cleanCell(asSpreadsheetText(text)) === text;
}

/** What a spreadsheet makes of a long number. The lost digits cannot be recovered. */
export function spreadsheetDamage(cell: string): string | undefined {
  if (!/^\d([.,]\d+E\+?|E\+)\d+$/i.test(cell)) return undefined;
  return `a spreadsheet has turned this id into the number ${cell} and dropped digits. Export it again, with the column formatted as text`;
}
