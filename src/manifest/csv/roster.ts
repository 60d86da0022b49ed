import { NAME_SEPARATOR } from "../../identity/former-names.js";
import { groupBy, setOwn } from "../../util/collections.js";
import type { AccountInput } from "../definition.js";
import { FOREIGN, realPathOf } from "../foreign-files.js";
import { LIMITS, TOO_MANY_ACCOUNTS } from "../limits.js";
import type { Problems } from "../problems.js";
import type { ProductSets } from "../product-sets.js";
import { RosterAccount } from "./roster-account.js";
import {
  openRosterTable,
  type RosterFile,
  type RosterSummary,
  type RosterTable,
  rowsThatCount,
  summarizeColumns,
  variablesOf,
  warnOfNearMisses,
} from "./roster-columns.js";
import { warnOfMisreadColumns } from "./roster-warnings.js";

export interface Roster {
  /** In the form of an `accounts:` map, so that one set of checks serves both. */
  readonly accounts: Record<string, AccountInput>;
  readonly summary: RosterSummary;
  readonly isPulled: boolean;
  /** By account, each `renamedFrom` cell that holds a `>` with no spaces around it. */
  readonly ambiguousRenames: ReadonlyMap<string, string>;
}

export function readRoster(file: RosterFile, productSets: ProductSets, problems: Problems): Roster {
  const { path, isForeign, input: roster } = file;
  const table = openRosterTable(file, problems);
  if (isForeign) requireTable(file, table, problems);
  const reading = { table, roster, productSets, variables: variablesOf(roster), problems };
  const rows = rowsThatCount(table, roster, problems);
  const byName = groupBy(rows, (row) => table.cell(row, "name"));
  if (byName.size > LIMITS.accounts) problems.stop(table.start, TOO_MANY_ACCOUNTS);
  for (const row of byName.get(undefined) ?? []) {
    problems.error(table.at(row, "name"), "this row has no name. Give it one, or take it out");
  }

  const accounts: Record<string, AccountInput> = {};
  const entries: (string | number)[] = [];
  const ambiguousRenames = new Map<string, string>();
  for (const [name, own] of byName) {
    if (name === undefined) continue;
    const { offset } = table.at(own[0] ?? table.header, "name");
    setOwn(accounts, name, new RosterAccount(name, own, reading).read());
    entries.push(name, offset, offset);
    const renames = own.map((row) => table.cell(row, "renamedFrom")).find(Boolean);
    if (renames?.replaceAll(NAME_SEPARATOR, "").includes(">")) ambiguousRenames.set(name, renames);
  }
  problems.mark(accounts, table.start, entries);

  warnOfNearMisses(table, roster, problems);
  warnOfMisreadColumns(accounts, rows, reading);
  const { used, ignored } = summarizeColumns(table, roster, Object.values(accounts));
  const columns = { used, ignored: isForeign ? ignored.map(() => "(hidden)") : ignored };
  const summary = { file: path, rows: rows.length, rowsLeftOut: table.rows.length - rows.length, ...columns };
  return { accounts, isPulled: (roster.ldap ?? roster.google) !== undefined, summary, ambiguousRenames };
}

/**
 * Any text is a table of one column, if `columns` calls one of its lines the header. With `name: "[core]"`, a plan would
 * print each line of `.git/config` as an account.
 */
function requireTable({ path }: RosterFile, table: RosterTable, problems: Problems): void {
  const headers = table.header.cells.filter((cell) => cell !== "");
  if (headers.length > 1 || /^name$/i.test(headers.join()) || /\.(csv|tsv|txt)$/i.test(realPathOf(path))) return;
  problems.stop(
    { ...table.start, quotesNothing: true },
    `this may be no roster: it has one column, and ${FOREIGN}. If it is one, give it a name that ends in .csv`,
  );
}
