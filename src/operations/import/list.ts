import { spreadsheetDamage, Table } from "../../manifest/csv/table.js";
import { nameFault } from "../../manifest/names.js";
import { Problems } from "../../manifest/problems.js";
import { quote } from "../../util/text.js";

export interface ImportEntry {
  readonly name: string;
  readonly userId: string;
}

export function userIdFault(userId: string): string | undefined {
  return (
    spreadsheetDamage(userId) ?? (/^[\w-]{1,128}$/.test(userId) ? undefined : `${quote(userId)} is not a Play user id`)
  );
}

/** An EMM's own table may have a row for each device, so a repeated pair is no mistake. */
export function readImportList(path: string, encoding: string | undefined): ImportEntry[] {
  const problems = new Problems();
  const headers = new Map([
    ["name", ["name", "account", "accountName", "userName", "login"]],
    ["userId", ["userId", "playUserId", "googleUserId"]],
  ] as const);
  const table = new Table(
    path,
    { headers, required: ["name", "userId"], encoding, encodingHint: ", or name the code page with --encoding" },
    problems,
  );
  if (table.rows.length === 0) problems.error(table.start, "the file has no rows. Export it again");

  const entries: ImportEntry[] = [];
  const first = {
    name: new Map<string, (typeof table.rows)[number]>(),
    userId: new Map<string, (typeof table.rows)[number]>(),
  };
  for (const row of table.rows) {
    const entry = { name: table.cell(row, "name") ?? "", userId: table.cell(row, "userId") ?? "" };
    const faults = { name: nameFault(entry.name) ?? spreadsheetDamage(entry.name), userId: userIdFault(entry.userId) };
    const [byName, byId] = [first.name.get(entry.name), first.userId.get(entry.userId)];
    if (byName && byName === byId) continue;
    for (const column of ["name", "userId"] as const) {
      const other = first[column].get(entry[column]);
      const fault =
        faults[column] ??
        (other && `the ${column} ${quote(entry[column])} stands for two accounts. Keep one of the two`);
      if (fault) problems.error(table.at(row, column), fault, other && table.at(other, column));
      if (!other) first[column].set(entry[column], row);
    }
    entries.push(entry);
  }
  problems.finish();
  return entries;
}
