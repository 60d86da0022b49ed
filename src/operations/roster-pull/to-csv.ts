import { pulledVariablesOf } from "../../manifest/csv/pulled-variables.js";
import { headerOfVariable, isIgnored, type RosterTable, variablesOf } from "../../manifest/csv/roster-columns.js";
import { headerKey, type Row } from "../../manifest/csv/table.js";
import type { RosterColumn, RosterInput } from "../../manifest/definition.js";
import type { Values } from "../../model/policy.js";
import { asSpreadsheetText, csvLine } from "../../util/csv.js";
import { printable } from "../../util/text.js";

/** One line of the new file: an old row, with the cells that the directory decides laid over it. */
export interface Line {
  readonly name: string;
  readonly old?: Row;
  readonly cells: Partial<Record<RosterColumn, string>> & { readonly vars?: Values };
}

/** A column that the pull writes. A line with no value for it keeps its old cell. */
interface Column {
  readonly header: string;
  readonly oldIndex?: number;
  readonly valueIn: (line: Line) => string | undefined;
}

export const DEVICE_COLUMNS: readonly RosterColumn[] = ["androidId", "device", "deviceProductSet"];

const WRITTEN: readonly RosterColumn[] = [
  "name",
  "email",
  "givenName",
  "familyName",
  "productSet",
  "renamedFrom",
  "sourceId",
  "generation",
  "formerSourceId",
  "identifier",
  "protect",
  ...DEVICE_COLUMNS,
];

export function toCsv(roster: RosterInput, old: RosterTable | undefined, lines: readonly Line[]): string {
  const header = [...(old?.header.raw ?? [])];
  const written = [...ownColumns(roster, old, lines), ...variableColumns(roster, old)];
  const indexes = new Map<Column, number>();
  for (const column of written) {
    // A variable may read a column that is written for another reason.
    const index = column.oldIndex ?? header.map(headerKey).indexOf(headerKey(column.header));
    if (index === -1) header.push(column.header);
    indexes.set(column, index === -1 ? header.length - 1 : index);
  }
  const rows = lines.map((line) => {
    const cells = header.map((_, index) => line.old?.raw[index] ?? "");
    for (const [column, index] of indexes) {
      const value = column.valueIn(line);
      if (value !== undefined) cells[index] = asSpreadsheetText(value);
    }
    return cells;
  });
  return [header, ...rows].map((cells) => csvLine(cells, old?.separator)).join("");
}

function ownColumns(roster: RosterInput, old: RosterTable | undefined, lines: readonly Line[]): Column[] {
  // `renamedFrom` is there from the start, so that the first rename does not touch every line.
  const isNeeded = (column: RosterColumn): boolean =>
    column === "renamedFrom" || lines.some((line) => line.cells[column] !== undefined);
  return WRITTEN.filter((column) => isNeeded(column) && !isIgnored(roster, column)).map((column) => ({
    header: roster.columns?.[column] ?? column,
    oldIndex: old?.indexOf(column),
    valueIn: ({ cells }) => cells[column] && printable(cells[column]),
  }));
}

/** A new file also gets those that people fill in by hand, since it could not be read without them. */
function variableColumns(roster: RosterInput, old: RosterTable | undefined): Column[] {
  const names = old ? Object.keys(pulledVariablesOf(roster)) : variablesOf(roster);
  return names.map((name) => ({
    header: headerOfVariable(roster, name),
    oldIndex: old?.indexOf(`variable ${name}`),
    valueIn: ({ cells: { vars = {} } }) => (Object.hasOwn(vars, name) ? vars[name] : undefined),
  }));
}
