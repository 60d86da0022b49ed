import { NAME_SEPARATOR, splitFormerNames } from "../../identity/former-names.js";
import { isIgnored, type RosterTable } from "../../manifest/csv/roster-columns.js";
import type { Row } from "../../manifest/csv/table.js";
import type { RosterColumn, RosterInput } from "../../manifest/definition.js";
import { cached, groupBy } from "../../util/collections.js";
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

/** Brings a roster up to date with the directory, and keeps all that people added to it by hand. */
export function mergeRoster(
  roster: RosterInput,
  old: RosterTable | undefined,
  people: readonly Person[],
): RosterChanges & { csv: string } {
  const cell = (row: Row | undefined, column: RosterColumn): string | undefined => row && old?.cell(row, column);
  const formerNames = (row: Row | undefined): string[] => cell(row, "renamedFrom")?.split(NAME_SEPARATOR) ?? [];
  const accounts = [...groupBy(old?.rows ?? [], (row) => cell(row, "name") ?? "")].map(([name, rows]) => {
    const rowWith = (column: RosterColumn): Row | undefined => rows.find((row) => cell(row, column));
    const generation = Number(cell(rowWith("generation"), "generation") ?? 1);
    return {
      name,
      rows,
      generation,
      sourceId: cell(rowWith("sourceId"), "sourceId"),
      former: formerNames(rowWith("renamedFrom")),
    };
  });
  const byId = new Map(accounts.map((account) => [account.sourceId, account]));
  const unlinked = new Map(
    accounts.filter((account) => account.sourceId === undefined).map((account) => [account.name, account]),
  );
  const bearers = groupBy(
    accounts.flatMap((account) => {
      const former = account.former.flatMap((typed) => [typed, ...splitFormerNames(typed, account.name)]);
      return [account.name, ...former].map((name) => ({ name, account }));
    }),
    ({ name }) => name,
  );

  const changes: { added: string[]; renamed: { from: string; to: string }[]; reused: string[] } = {
    added: [],
    renamed: [],
    reused: [],
  };
  const matched = new Set<unknown>();
  const lines = people.flatMap((person): Line[] => {
    const { name } = person;
    const account = byId.get(person.sourceId) ?? unlinked.get(name);
    const cells: Line["cells"] = { ...person };
    if (!account) {
      changes.added.push(name);
      const generations = (bearers.get(name) ?? []).map((bearer) => bearer.account.generation);
      if (generations.length > 0) changes.reused.push(name);
      // Without a new generation, the newcomer would be handed the last holder's account.
      if (generations.length > 0 && roster.defaults?.type !== "google")
        cells.generation = String(Math.max(...generations) + 1);
      return [{ name, cells }];
    }
    matched.add(account);
    if (account.name !== name) {
      changes.renamed.push({ from: account.name, to: name });
      cells.renamedFrom = [...account.former, account.name].join(NAME_SEPARATOR);
    }
    return account.rows.map((row) => ({ name, old: row, cells }));
  });

  const rest = accounts.filter((account) => !matched.has(account));
  const byHand = rest.filter((account) => account.sourceId === undefined);
  requireDistinct([...people, ...byHand].map(({ name }) => name));
  const kept = byHand.flatMap(({ name, rows }) => rows.map((row): Line => ({ name, old: row, cells: {} })));
  const removed = rest.filter((account) => account.sourceId !== undefined).map((account) => account.name);
  const all = [...lines, ...kept].sort((a, b) => compareText(a.name, b.name));
  return { ...changes, removed, csv: toCsv(roster, old, all) };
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
  // `renamedFrom` is there from the start, so that the first rename does not touch every line.
  for (const column of WRITTEN.filter(
    (each) =>
      !isIgnored(roster, each) && (each === "renamedFrom" || lines.some((line) => line.cells[each] !== undefined)),
  )) {
    cached(indexes, column, () => old?.indexOf(column) ?? header.push(roster.columns?.[column] ?? column) - 1);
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
