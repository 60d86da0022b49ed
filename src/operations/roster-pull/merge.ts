// Brings a roster up to date with the directory, and keeps all that people added to it by hand. A person is matched
// to their old rows by `sourceId`, the directory's own id, which a change of login leaves as it is. Rows without one
// were added by hand: they are matched by name, and never removed.

import { NAME_SEPARATOR } from "../../identity/former-names.js";
import { pulledVariablesOf } from "../../manifest/csv/pulled-variables.js";
import type { RosterTable } from "../../manifest/csv/roster-columns.js";
import type { Row } from "../../manifest/csv/table.js";
import type { RosterColumn, RosterInput } from "../../manifest/definition.js";
import { groupBy } from "../../util/collections.js";
import { EmmctlError } from "../../util/errors.js";
import { compareText, quote } from "../../util/text.js";
import type { OldAccount } from "./old-accounts.js";
import { accountsOf } from "./old-accounts.js";
import type { Person } from "./person.js";
import type { Relinker } from "./relink.js";
import { DEVICE_COLUMNS, type Line, toCsv } from "./to-csv.js";

export interface RosterChanges {
  readonly added: readonly string[];
  readonly removed: readonly string[];
  readonly renamed: readonly { readonly from: string; readonly to: string }[];
  /** Logins that have passed to another person. */
  readonly reused: readonly string[];
  /** With `relink`: those who were taken for the same person under a new id. */
  readonly relinked: readonly string[];
  /** For each pulled variable, who among those that stay has a new value, and who has lost theirs. */
  readonly variables: readonly {
    readonly name: string;
    readonly changed: readonly string[];
    readonly emptied: readonly string[];
  }[];
}

/** What all of a manifest's pulled rosters know between them. */
export interface AllRosters {
  /** By `sourceId`, those who have just left a roster that gives the same type of account as this one. */
  readonly movers: ReadonlyMap<string | undefined, OldAccount>;
  readonly lastGenerations: ReadonlyMap<string, number>;
  readonly relinker?: Relinker;
}

export function mergeRoster(
  roster: RosterInput,
  old: RosterTable | undefined,
  people: readonly Person[],
  all: AllRosters,
): RosterChanges & { csv: string } {
  const accounts = old ? accountsOf(old) : [];
  const byId = new Map(accounts.map((account) => [account.sourceId, account]));
  const isKnownByName = (account: OldAccount): boolean => isAddedByHand(account) || !!all.relinker?.isOrphan(account);
  const byName = new Map(accounts.filter(isKnownByName).map((account) => [account.name, account]));
  const matches = people.map((person) => {
    const account = byId.get(person.sourceId) ?? all.movers.get(person.sourceId) ?? byName.get(person.name);
    const relink = all.relinker?.cellsFor(person, account) ?? {};
    return { person, account, relink, isNewcomer: !account && relink.formerSourceId === undefined };
  });
  const matched = new Set(matches.map(({ account }) => account));
  const unmatched = accounts.filter((account) => !matched.has(account));
  const kept = unmatched.filter(isAddedByHand);
  requireDistinct([...people, ...kept].map(({ name }) => name));

  const lines = [
    ...matches.flatMap(({ person, account, relink, isNewcomer }) => {
      if (isNewcomer) return newLine(roster, person, all.lastGenerations.get(person.name));
      const cells = { ...person, ...relink };
      return account ? updatedLines(cells, account, old) : { name: person.name, cells };
    }),
    ...kept.flatMap(({ name, rows }) => rows.map((row): Line => ({ name, old: row, cells: {} }))),
  ];
  lines.sort((a, b) => compareText(a.name, b.name));
  const namesOf = (some: typeof matches): string[] => some.map(({ person }) => person.name);
  return {
    added: namesOf(matches.filter(({ account }) => !account || account.table !== old)),
    renamed: matches.flatMap(({ person, account }) =>
      account && account.name !== person.name ? { from: account.name, to: person.name } : [],
    ),
    reused: namesOf(matches.filter(({ person, isNewcomer }) => isNewcomer && all.lastGenerations.has(person.name))),
    relinked: namesOf(matches.filter(({ relink }) => relink.formerSourceId !== undefined)),
    removed: unmatched.filter((account) => !isAddedByHand(account)).map((account) => account.name),
    variables: Object.keys(pulledVariablesOf(roster)).map((name) => changesOf(name, matches, old)),
    csv: toCsv(roster, old, lines),
  };
}

function changesOf(
  name: string,
  matches: readonly { readonly person: Person; readonly account?: OldAccount }[],
  old: RosterTable | undefined,
): RosterChanges["variables"][number] {
  const differing = matches.filter(({ person, account }) => {
    const rows = account && account.table === old ? account.rows : [];
    return rows.some((row) => (old?.cell(row, `variable ${name}`) ?? "") !== person.vars[name]);
  });
  const people = differing.map(({ person }) => person);
  return {
    name,
    changed: people.filter(({ vars }) => vars[name] !== "").map((person) => person.name),
    emptied: people.filter(({ vars }) => vars[name] === "").map((person) => person.name),
  };
}

function isAddedByHand(account: OldAccount): boolean {
  return account.sourceId === undefined;
}

function newLine(roster: RosterInput, person: Person, lastGeneration: number | undefined): Line {
  const { name } = person;
  if (lastGeneration === undefined || roster.defaults?.type === "google") return { name, cells: person };
  // Without a new generation, the newcomer would be handed the last holder's account.
  return { name, cells: { ...person, generation: String(lastGeneration + 1) } };
}

function updatedLines(person: Person & Line["cells"], account: OldAccount, old: RosterTable | undefined): Line[] {
  const { name } = person;
  const renamedFrom = [...account.formerNames, account.name].join(NAME_SEPARATOR);
  const cells = account.name === name ? person : { ...person, renamedFrom };
  if (account.table === old) return account.rows.map((row) => ({ name, old: row, cells }));

  // An `androidId` column closes every account of a roster, so one is never added for a mover's sake.
  const takesDevices = old?.indexOf("androidId") !== undefined;
  const own = cellsOf(account.table, account.rows, IDENTITY_COLUMNS);
  return (takesDevices ? account.rows : account.rows.slice(0, 1)).map((row) => ({
    name,
    cells: { ...own, ...(takesDevices && cellsOf(account.table, [row], DEVICE_COLUMNS)), ...cells },
  }));
}

/** What a person takes along to another roster. */
const IDENTITY_COLUMNS: readonly RosterColumn[] = [
  "renamedFrom",
  "generation",
  "formerSourceId",
  "identifier",
  "protect",
];

function cellsOf(table: RosterTable, rows: readonly Row[], columns: readonly RosterColumn[]): Line["cells"] {
  return Object.fromEntries(
    columns.map((column) => [column, rows.map((row) => table.cell(row, column)).find(Boolean)]),
  );
}

function requireDistinct(names: readonly string[]): void {
  const twice = [...groupBy(names, (name) => name)].find(([, all]) => all.length > 1)?.[0];
  if (twice === undefined) return;
  throw new EmmctlError(
    "roster-pull",
    `Two people would have the name ${quote(twice)}. Narrow the search, or name accounts by another attribute.`,
  );
}
