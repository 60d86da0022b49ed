// Brings a roster up to date with the directory, and keeps all that people added to it by hand. A person is matched
// to their old rows by `sourceId`, the directory's own id, which a change of login leaves as it is. Rows without one
// were added by hand: they are matched by name, and never removed.

import { NAME_SEPARATOR, splitFormerNames } from "../../identity/former-names.js";
import { isIgnored, type RosterTable } from "../../manifest/csv/roster-columns.js";
import type { Row } from "../../manifest/csv/table.js";
import type { RosterColumn, RosterInput } from "../../manifest/definition.js";
import { groupBy } from "../../util/collections.js";
import { asSpreadsheetText, csvLine } from "../../util/csv.js";
import { EmmctlError } from "../../util/errors.js";
import { compareText, printable, quote } from "../../util/text.js";
import type { Person } from "./person.js";

export interface RosterChanges {
  readonly added: readonly string[];
  readonly removed: readonly string[];
  readonly renamed: readonly { readonly from: string; readonly to: string }[];
  /** Logins that have passed to another person. */
  readonly reused: readonly string[];
}

/** One line of the new file: an old row, with the cells that the directory decides laid over it. */
interface Line {
  readonly name: string;
  readonly old?: Row;
  readonly cells: Partial<Record<RosterColumn, string>>;
}

/** One account of the old file. It has a row for each device. */
interface OldAccount {
  readonly name: string;
  readonly rows: readonly Row[];
  readonly generation: number;
  readonly sourceId?: string;
  readonly formerNames: readonly string[];
}

export function mergeRoster(
  roster: RosterInput,
  old: RosterTable | undefined,
  people: readonly Person[],
): RosterChanges & { csv: string } {
  const accounts = old ? accountsOf(old) : [];
  const byId = new Map(accounts.map((account) => [account.sourceId, account]));
  const addedByHand = new Map(accounts.filter(isAddedByHand).map((account) => [account.name, account]));
  const matches = people.map((person) => ({
    person,
    account: byId.get(person.sourceId) ?? addedByHand.get(person.name),
  }));
  const matched = new Set(matches.map(({ account }) => account));
  const unmatched = accounts.filter((account) => !matched.has(account));
  const kept = unmatched.filter(isAddedByHand);
  requireDistinct([...people, ...kept].map(({ name }) => name));

  const lastGenerations = lastGenerationsByName(accounts);
  const lines = [
    ...matches.flatMap(({ person, account }) =>
      account ? updatedLines(person, account) : newLine(roster, person, lastGenerations.get(person.name)),
    ),
    ...kept.flatMap(({ name, rows }) => rows.map((row): Line => ({ name, old: row, cells: {} }))),
  ];
  lines.sort((a, b) => compareText(a.name, b.name));
  const added = matches.filter(({ account }) => !account).map(({ person }) => person.name);
  return {
    added,
    renamed: matches.flatMap(({ person, account }) =>
      account && account.name !== person.name ? { from: account.name, to: person.name } : [],
    ),
    reused: added.filter((name) => lastGenerations.has(name)),
    removed: unmatched.filter((account) => !isAddedByHand(account)).map((account) => account.name),
    csv: toCsv(roster, old, lines),
  };
}

function accountsOf(table: RosterTable): OldAccount[] {
  return [...groupBy(table.rows, (row) => table.cell(row, "name") ?? "")].map(([name, rows]) => {
    const firstFilled = (column: RosterColumn): string | undefined =>
      rows.map((row) => table.cell(row, column)).find(Boolean);
    return {
      name,
      rows,
      generation: Number(firstFilled("generation") ?? 1),
      sourceId: firstFilled("sourceId"),
      formerNames: firstFilled("renamedFrom")?.split(NAME_SEPARATOR) ?? [],
    };
  });
}

function isAddedByHand(account: OldAccount): boolean {
  return account.sourceId === undefined;
}

/** For each name that an account has or had, the highest generation among those accounts. */
function lastGenerationsByName(accounts: readonly OldAccount[]): Map<string, number> {
  const last = new Map<string, number>();
  for (const { name, formerNames, generation } of accounts) {
    const former = formerNames.flatMap((typed) => [typed, ...splitFormerNames(typed, name)]);
    for (const each of [name, ...former]) last.set(each, Math.max(generation, last.get(each) ?? generation));
  }
  return last;
}

function newLine(roster: RosterInput, person: Person, lastGeneration: number | undefined): Line {
  const { name } = person;
  if (lastGeneration === undefined || roster.defaults?.type === "google") return { name, cells: person };
  // Without a new generation, the newcomer would be handed the last holder's account.
  return { name, cells: { ...person, generation: String(lastGeneration + 1) } };
}

function updatedLines(person: Person, account: OldAccount): Line[] {
  const renamedFrom = [...account.formerNames, account.name].join(NAME_SEPARATOR);
  const cells = account.name === person.name ? person : { ...person, renamedFrom };
  return account.rows.map((row) => ({ name: person.name, old: row, cells }));
}

function requireDistinct(names: readonly string[]): void {
  const twice = [...groupBy(names, (name) => name)].find(([, all]) => all.length > 1)?.[0];
  if (twice === undefined) return;
  throw new EmmctlError(
    "roster-pull",
    `Two people would have the name ${quote(twice)}. Narrow the search, or name accounts by another attribute.`,
  );
}

const WRITTEN: readonly RosterColumn[] = [
  "name",
  "email",
  "givenName",
  "familyName",
  "productSet",
  "renamedFrom",
  "sourceId",
  "generation",
];

function toCsv(roster: RosterInput, old: RosterTable | undefined, lines: readonly Line[]): string {
  const header = [...(old?.header.raw ?? [])];
  const indexes = new Map<RosterColumn, number>();
  for (const column of WRITTEN) {
    // `renamedFrom` is there from the start, so that the first rename does not touch every line.
    const isNeeded = column === "renamedFrom" || lines.some((line) => line.cells[column] !== undefined);
    if (!isNeeded || isIgnored(roster, column)) continue;
    const index = old?.indexOf(column);
    if (index === undefined) header.push(roster.columns?.[column] ?? column);
    indexes.set(column, index ?? header.length - 1);
  }
  const rows = lines.map((line) => {
    const cells = header.map((_, index) => line.old?.raw[index] ?? "");
    for (const [column, index] of indexes) {
      const value = line.cells[column];
      if (value !== undefined) cells[index] = asSpreadsheetText(printable(value));
    }
    return cells;
  });
  return [header, ...rows].map((cells) => csvLine(cells, old?.separator)).join("");
}
