// Which of a roster's headers stand for which columns, and which of its rows count.

import { didYouMean, didYouMeanLoosely } from "../../util/suggest.js";
import { aFew, normalName, quote } from "../../util/text.js";
import { keysNotFor } from "../accounts.js";
import type { AccountInput, RosterColumn, RosterInput } from "../definition.js";
import type { InputFile } from "../foreign-files.js";
import type { Problems } from "../problems.js";
import { ownNameFault } from "../variables.js";
import { originFault, pulledVariablesOf } from "./pulled-variables.js";
import { headerKey, type Row, Table } from "./table.js";

export const COLUMNS: readonly RosterColumn[] = [
  "name",
  "type",
  "email",
  "productSet",
  "displayName",
  "identifier",
  "generation",
  "protect",
  "renamedFrom",
  "givenName",
  "familyName",
  "orgUnit",
  "suspended",
  "device",
  "androidId",
  "deviceProductSet",
  "sourceId",
  "formerSourceId",
];

/** Without these, `roster pull` could not tell a rename from a leaver and a newcomer. */
const NEEDED_BY_PULL: readonly RosterColumn[] = ["sourceId", "formerSourceId", "renamedFrom", "generation"];

/** In an export, a header named `sourceId` may mean anything. */
export function hasSourceIds(roster: RosterInput): boolean {
  return (roster.ldap ?? roster.google ?? roster.columns?.sourceId) !== undefined;
}

/** A header that `where` tests, or that holds a variable, is a column of the table too. */
type OtherColumn = `where ${string}` | `variable ${string}`;
export type RosterTable = Table<RosterColumn | OtherColumn>;

export interface RosterFile extends InputFile {
  readonly input: RosterInput;
}

/** How one roster was read. */
export interface RosterSummary {
  readonly file: string;
  /** The rows that count, and those that `where` leaves out. */
  readonly rows: number;
  readonly rowsLeftOut: number;
  /** The file's headers, each with the column that it stands for: also `where`, or `variable NAME`. */
  readonly used: readonly { readonly header: string; readonly column: string }[];
  readonly ignored: readonly string[];
}

function isListedAsIgnored(roster: RosterInput, header: string): boolean {
  return roster.ignoreColumns?.some((ignored) => headerKey(ignored) === headerKey(header)) ?? false;
}

/** `ignoreColumns` stops a header from standing for the column of its own name. It can still be mapped to another. */
export function isIgnored(roster: RosterInput, column: RosterColumn): boolean {
  return column !== "name" && roster.columns?.[column] === undefined && isListedAsIgnored(roster, column);
}

export function checkIgnoreColumns(roster: RosterInput, problems: Problems): void {
  const { ignoreColumns = [], columns = {} } = roster;
  for (const [index, header] of ignoreColumns.entries()) {
    const isThis = (other: string | undefined): boolean =>
      other !== undefined && headerKey(other) === headerKey(header);
    const namesake = COLUMNS.find((column) => isThis(column) && isIgnored(roster, column));
    const mapped = COLUMNS.find((column) => isThis(columns[column] ?? (column === "name" ? column : undefined)));
    const position = problems.valueAt(ignoreColumns, index);
    if (mapped && !namesake) {
      problems.error(
        position,
        `${quote(header)} stands for ${mapped}, so it cannot be ignored too. Take one of them out`,
      );
    } else if (namesake && NEEDED_BY_PULL.includes(namesake) && (roster.ldap ?? roster.google)) {
      problems.error(position, `\`roster pull\` needs ${namesake}. Give it another header under columns`);
    }
  }
}

export function checkVariableNames(roster: RosterInput, problems: Problems): void {
  const pulled = pulledVariablesOf(roster);
  for (const vars of [roster.vars ?? {}, pulled]) {
    for (const name of Object.keys(vars)) {
      const fault = ownNameFault(normalName(name));
      if (fault) problems.error(problems.keyAt(vars, name), fault);
    }
  }
  for (const [name, origin] of Object.entries(pulled)) {
    const fault = originFault(roster, origin) ?? sharedHeaderFault(roster, name);
    if (fault) problems.error(problems.valueAt(pulled, name), fault);
  }
}

/** `roster pull` writes a variable's column, so nothing else that it reads or writes may have that header. */
function sharedHeaderFault(roster: RosterInput, name: string): string | undefined {
  const header = headerOfVariable(roster, name);
  const isThis = (other: string): boolean => headerKey(other) === headerKey(header);
  const column = COLUMNS.find((each) => !isIgnored(roster, each) && isThis(roster.columns?.[each] ?? each));
  const first = Object.keys(pulledVariablesOf(roster)).find((each) => isThis(headerOfVariable(roster, each)));
  if (column === undefined && first === name) return undefined;
  const holder = column === undefined ? `the variable ${first}` : `the column ${column}`;
  return `${name} would be written under the header ${quote(header)}, which holds ${holder}. Give it another under the roster's vars`;
}

/** A pulled variable needs no entry under the roster's `vars`. It keeps clear of the columns, as `var_email` does. */
export function headerOfVariable({ vars = {}, columns = {} }: RosterInput, name: string): string {
  const own = Object.hasOwn(vars, name) ? vars[name] : undefined;
  if (own !== undefined) return own;
  const isTaken = COLUMNS.some((column) =>
    [column, columns[column] ?? column].map(headerKey).includes(headerKey(name)),
  );
  return isTaken ? `var_${name}` : name;
}

/** Without those whose names were refused. */
export function variablesOf(roster: RosterInput): string[] {
  const names = Object.keys({ ...roster.vars, ...pulledVariablesOf(roster) });
  return names.filter((name) => ownNameFault(normalName(name)) === undefined);
}

function otherColumnsOf(roster: RosterInput): [OtherColumn, string[]][] {
  return [
    ...Object.keys(roster.where ?? {}).map((header): [OtherColumn, string[]] => [`where ${header}`, [header]]),
    ...variablesOf(roster).map((name): [OtherColumn, string[]] => [
      `variable ${name}`,
      [headerOfVariable(roster, name)],
    ]),
  ];
}

/** For a pull, the file may still lack the headers that `vars` and `where` name. */
export function openRosterTable(
  { path, isForeign, input: roster }: RosterFile,
  problems: Problems,
  { isForPull } = { isForPull: false },
): RosterTable {
  const others = otherColumnsOf(roster);
  const pullHint =
    Object.keys(pulledVariablesOf(roster)).length > 0 && !isForPull
      ? ", and `emmctl roster pull` adds the columns of the variables that it fills"
      : "";
  const columns = COLUMNS.filter((column) => !isIgnored(roster, column));
  const mapped = columns.filter((column) => column === "name" || roster.columns?.[column] !== undefined);
  return new Table<RosterColumn | OtherColumn>(
    path,
    {
      headers: new Map<RosterColumn | OtherColumn, string[]>([
        ...columns.map((column): [RosterColumn, string[]] => [column, [roster.columns?.[column] ?? column]]),
        ...others,
      ]),
      required: isForPull ? mapped : [...mapped, ...others.map(([column]) => column)],
      secret: isForeign,
      encoding: roster.encoding,
      encodingHint: ", or name the code page with the roster's encoding: key",
      headerHint: `. The roster's columns: key maps a column to the file's own header${pullHint}`,
    },
    problems,
  );
}

/** The rows that meet the roster's `where`. None is an error, since that would plan the deletion of all. */
export function rowsThatCount(table: RosterTable, { where = {} }: RosterInput, problems: Problems): readonly Row[] {
  const fold = (value: unknown): string => normalName(String(value).trim()).toLowerCase();
  let rows: readonly Row[] = table.rows;
  if (rows.length === 0) problems.error(table.start, "the roster has no rows. Export it again, or take it out");
  for (const [header, values] of Object.entries(where)) {
    const wanted = new Set([values].flat().map(fold));
    const cellOf = (row: Row): string => table.cell(row, `where ${header}`) ?? "";
    const kept = rows.filter((row) => wanted.has(fold(cellOf(row))));
    if (kept.length === 0 && rows.length > 0) {
      const found = aFew([...new Set(rows.map(cellOf))].map(quote));
      problems.error(
        problems.valueAt(where, header),
        `this leaves no row: ${quote(header)} holds ${found}. Correct it`,
      );
    }
    rows = kept;
  }
  return rows;
}

/** A column that suits none of the accounts' types has no effect, and so counts as ignored. */
export function summarizeColumns(
  table: RosterTable,
  roster: RosterInput,
  accounts: readonly AccountInput[],
): Pick<RosterSummary, "used" | "ignored"> {
  const types = [...new Set(accounts.map(({ type = "user" }) => type))];
  const suits = (column: string): boolean => types.some((type) => !keysNotFor(type).some((key) => key === column));
  const isClosed = table.indexOf("androidId") !== undefined;
  const hasEffect = (column: RosterColumn): boolean => {
    if (column === "sourceId" || column === "formerSourceId") return hasSourceIds(roster);
    return suits(column) && (isClosed || !column.startsWith("device"));
  };
  const used = table.header.cells.flatMap((header, index) => {
    const columns: string[] = COLUMNS.filter((column) => table.indexOf(column) === index && hasEffect(column));
    if (Object.keys(roster.where ?? {}).some((tested) => table.indexOf(`where ${tested}`) === index))
      columns.push("where");
    columns.push(
      ...variablesOf(roster)
        .map((name) => `variable ${name}` as const)
        .filter((column) => table.indexOf(column) === index),
    );
    return columns.map((column) => ({ header, column }));
  });
  const ignored = table.header.cells.filter((header) => header !== "" && !used.some((use) => use.header === header));
  return { used, ignored };
}

/** Headers that nearly name a column, and entries of `ignoreColumns` that nearly name a header. */
export function warnOfNearMisses(table: RosterTable, roster: RosterInput, problems: Problems): void {
  const { cells } = table.header;
  const taken = new Set(
    [...COLUMNS, ...otherColumnsOf(roster).map(([column]) => column)].map((column) => table.indexOf(column)),
  );
  // Short names are too near to too many words.
  const absent = COLUMNS.filter((column) => table.indexOf(column) === undefined && column.length > 6);
  for (const [index, header] of cells.entries()) {
    const hint = taken.has(index) || isListedAsIgnored(roster, header) ? "" : didYouMean(headerKey(header), absent);
    if (!hint) continue;
    const advice = "Map it under the roster's columns, or list it in ignoreColumns";
    problems.warn(table.headerAt(index), `the column ${quote(header)} is ignored${hint}. ${advice}`);
  }
  const { ignoreColumns = [] } = roster;
  for (const [index, ignored] of ignoreColumns.entries()) {
    const hint = cells.map(headerKey).includes(headerKey(ignored)) ? "" : didYouMeanLoosely(ignored, cells);
    if (hint) problems.warn(problems.valueAt(ignoreColumns, index), `the file has no header ${quote(ignored)}${hint}`);
  }
}
