// An export's columns may share a name with ours and mean something else. Each such column gets one warning, at its header.

import { count, quote } from "../../util/text.js";
import type { AccountInput, RosterColumn } from "../definition.js";
import { looksLikePeople, personalDataIn } from "../personal-data.js";
import { FLAG, SUSPENDED } from "./cell-types.js";
import type { RosterReading } from "./roster-account.js";
import { headerKey, type Row } from "./table.js";

type Accounts = Readonly<Record<string, AccountInput>>;

export function warnOfMisreadColumns(accounts: Accounts, rows: readonly Row[], reading: RosterReading): void {
  const { table, problems } = reading;
  const warnings: [RosterColumn, () => string | undefined][] = [
    ["displayName", () => personalColumn("displayName", accounts, reading)],
    ["identifier", () => personalColumn("identifier", accounts, reading)],
    ["identifier", () => unmappedIdentifier(accounts, reading)],
    ["suspended", () => invertedSuspension(rows, reading)],
    ["suspended", () => ineffectiveSuspension(accounts, rows, reading)],
  ];
  for (const [column, find] of warnings) {
    const message = table.indexOf(column) === undefined ? undefined : find();
    if (message)
      problems.warn(table.at(table.header, column), `the column ${quote(table.headerOf(column))} ${message}`);
  }
}

function howToIgnore(column: RosterColumn, { table, roster }: RosterReading): string {
  if (roster.columns?.[column] !== undefined) return `take ${column} out of the roster's columns`;
  return `give the roster ignoreColumns: [${table.headerOf(column)}]`;
}

function personalColumn(
  key: "displayName" | "identifier",
  accounts: Accounts,
  reading: RosterReading,
): string | undefined {
  const cells = Object.entries(accounts).flatMap(([name, input]) => {
    const text = reading.problems.wasTyped(input, key) ? input[key] : undefined;
    return text === undefined ? [] : [{ text, reason: personalDataIn(text, name, input) }];
  });
  const suspect = cells.filter(({ reason }) => reason);
  const people = key === "displayName" ? looksLikePeople(cells.map(({ text }) => text)) : [];
  const remedy = `Google forbids personal data there: to leave it out, ${howToIgnore(key, reading)}`;
  if (people[0] !== undefined) {
    const found = `${count(people.length, "cell")}, such as ${quote(people[0])}`;
    return `is sent to Google as the ${key}, and seems to hold people's names (${found}). ${remedy}`;
  }
  if (!suspect[0]) return undefined;
  const found = `${count(suspect.length, "cell")}: ${quote(suspect[0].text)} ${suspect[0].reason}`;
  return `is sent to Google as the ${key}, and seems to hold personal data (${found}). ${remedy}`;
}

function unmappedIdentifier(accounts: Accounts, reading: RosterReading): string | undefined {
  const { table, roster } = reading;
  const isUsed = Object.values(accounts).some((account) => account.identifier !== undefined);
  if (!isUsed || roster.columns?.identifier !== undefined) return undefined;
  return (
    "is taken for each account's identifier in Play, so a changed cell replaces the account. If that is meant, give " +
    `the roster columns: { identifier: ${table.headerOf("identifier")} }. If not, ${howToIgnore("identifier", reading)}`
  );
}

function invertedSuspension(rows: readonly Row[], { table }: RosterReading): string | undefined {
  const header = table.headerOf("suspended");
  const hasFlags = rows.some((row) => FLAG.parse(table.cell(row, "suspended") ?? "") !== undefined);
  if (!hasFlags || !/enabled|(?<!in)active/.test(headerKey(header))) return undefined;
  return `stands for suspended, so true suspends a user. To keep only the active ones, use where: { ${header}: true }`;
}

function ineffectiveSuspension(accounts: Accounts, rows: readonly Row[], { table }: RosterReading): string | undefined {
  const unaffected = rows.filter((row) => {
    const isSuspended = SUSPENDED.parse(table.cell(row, "suspended") ?? "");
    return isSuspended && accounts[table.cell(row, "name") ?? ""]?.type !== "google";
  });
  if (unaffected.length === 0) return undefined;
  return (
    `has no effect on ${count(unaffected.length, "row")} that it marks as suspended, since only a google account can ` +
    "be. To leave such rows out, use the roster's where: key"
  );
}
