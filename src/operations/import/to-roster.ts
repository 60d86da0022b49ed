import { fitsInCell, spreadsheetDamage } from "../../manifest/csv/table.js";
import { asSpreadsheetText, csvLine } from "../../util/csv.js";
import { ACCOUNT_FIELDS, type NewAccount, type NewDevice } from "./accounts.js";
import type { Columns } from "./columns.js";
import { definedEntries } from "./describe-policy.js";

export interface NewRoster {
  readonly accounts: ReadonlySet<NewAccount>;
  readonly csv: string;
  readonly variables: readonly string[];
  /** Its item of `rosters:`. */
  readonly entry: Map<string, unknown>;
}

type Row = ReadonlyMap<string, string | undefined>;

/**
 * An `androidId` column closes all of a roster's accounts, so it holds the closed ones only if there is no open one.
 * Undefined if it would have no row. `file` is the path as the YAML names it.
 */
export function toRoster(all: readonly NewAccount[], columns: Columns, file: string): NewRoster | undefined {
  const fitting = all.filter(fitsInRow);
  const open = fitting.filter(({ isClosed }) => !isClosed);
  const accounts = open.length > 0 ? open : fitting;
  if (accounts.length === 0) return undefined;

  const rows = accounts.flatMap((account) =>
    (account.isClosed ? account.devices : [account.devices[0]]).map((device) => rowOf(account, device, columns)),
  );
  const isUsed = (header: string): boolean => rows.some((row) => row.get(header) !== undefined);
  const variables = columns.names.filter(isUsed);
  const headers = [...["name", ...ACCOUNT_FIELDS, "productSet", "device", "androidId"].filter(isUsed), ...variables];
  const lines = rows.map((row) => headers.map((header) => asSpreadsheetText(row.get(header) ?? "")));
  const entry = definedEntries([
    ["file", file],
    // Unless it is mapped, a plan warns that the column pins each account.
    ["columns", isUsed("identifier") ? { identifier: "identifier" } : undefined],
    ["vars", variables.length > 0 ? new Map(variables.map((name) => [name, name])) : undefined],
  ]);
  return {
    accounts: new Set(accounts),
    csv: [headers, ...lines].map((cells) => csvLine(cells)).join(""),
    variables,
    entry,
  };
}

function fitsInRow({ name, fields, devices }: NewAccount): boolean {
  const texts = [name, ...Object.values(fields), ...devices.map(({ member }) => member?.productSet)];
  const isMistaken = [name, fields.identifier].some((id) => id !== undefined && spreadsheetDamage(id) !== undefined);
  return !isMistaken && texts.every((text) => text === undefined || fitsInCell(text));
}

function rowOf({ name, fields, isClosed }: NewAccount, device: NewDevice | undefined, columns: Columns): Row {
  const member = device?.member;
  const listed = isClosed ? { device: device?.name, androidId: device?.androidId } : {};
  const values = member && columns.valuesOf(member);
  return new Map(Object.entries({ name, ...fields, productSet: member?.productSet, ...listed, ...values }));
}
