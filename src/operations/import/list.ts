import type { Row } from "../../manifest/csv/table.js";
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
  const encodingHint = encoding ? ", or name another code page" : ", or name the code page with --encoding";
  const table = new Table(path, { headers, required: ["name", "userId"], encoding, encodingHint }, problems);
  if (table.rows.length === 0) problems.error(table.start, "the file has no rows. Export it again");

  const entries: ImportEntry[] = [];
  const firstRows = { name: new Map<string, Row>(), userId: new Map<string, Row>() };
  const check = (row: Row, column: keyof ImportEntry, value: string, ownFault: string | undefined): void => {
    const earlier = firstRows[column].get(value);
    if (!earlier) firstRows[column].set(value, row);
    const fault = ownFault ?? (earlier && `the ${column} ${quote(value)} stands for two accounts. Keep one of the two`);
    if (fault) problems.error(table.at(row, column), fault, earlier && table.at(earlier, column));
  };
  for (const row of table.rows) {
    const name = table.cell(row, "name") ?? "";
    const userId = table.cell(row, "userId") ?? "";
    const isRepeat = firstRows.name.has(name) && firstRows.name.get(name) === firstRows.userId.get(userId);
    if (isRepeat) continue;
    check(row, "name", name, nameFault(name) ?? spreadsheetDamage(name));
    check(row, "userId", userId, userIdFault(userId));
    entries.push({ name, userId });
  }
  problems.finish();
  return entries;
}
