import { ANDROID_ID, deviceKey } from "../model/android-id.js";
import { groupBy } from "../model/collections.js";
import { ACCOUNT_TYPES, EMAIL } from "../model/declared.js";
import { didYouMean, quote } from "../model/text.js";
import { keysNotFor } from "./accounts.js";
import type { AccountInput, DeviceInput, RosterColumn, RosterInput } from "./definition.js";
import { tooManyAccounts } from "./documents.js";
import { LIMITS } from "./limits.js";
import type { Problems } from "./problems.js";
import { type Row, spreadsheetDamage, Table } from "./table.js";
import { setOwn } from "./yaml-data.js";

const ACCOUNT_COLUMNS = [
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
] as const;
type AccountColumn = (typeof ACCOUNT_COLUMNS)[number];

const COLUMNS: readonly RosterColumn[] = [
  "name",
  ...ACCOUNT_COLUMNS,
  "device",
  "androidId",
  "deviceProductSet",
  "sourceId",
];
const YES = ["true", "yes", "y", "1"];
const NO = ["false", "no", "n", "0"];

/** Separates the names in a `renamedFrom` cell. */
export const NAME_SEPARATOR = " > ";

export function openRosterTable(path: string, roster: RosterInput, problems: Problems): Table<RosterColumn> {
  const mapped = COLUMNS.filter((column) => roster.columns?.[column] !== undefined);
  return new Table(
    path,
    {
      headers: new Map(COLUMNS.map((column) => [column, [roster.columns?.[column] ?? column]])),
      required: [...new Set<RosterColumn>(["name", ...mapped])],
      encoding: roster.encoding,
      encodingHint: ", or name the code page with the roster's encoding: key",
      headerHint: ", or name the file's own headers under the roster's columns: key",
    },
    problems,
  );
}

/** A roster's rows in the form of an `accounts:` map, so that one set of checks serves both. */
export function readRoster(path: string, roster: RosterInput, problems: Problems): Record<string, AccountInput> {
  const table = openRosterTable(path, roster, problems);
  table.warnOfNearMisses();
  if (table.rows.length === 0) problems.error(table.start, "the roster has no rows. Export it again, or take it out");
  const byName = groupBy(table.rows, (row) => table.cell(row, "name"));
  if (byName.size > LIMITS.accounts) problems.stop(table.start, tooManyAccounts());

  const accounts: Record<string, AccountInput> = {};
  const entries: (string | number)[] = [];
  for (const [name, rows] of byName) {
    const offsets = rows.map((row) => table.at(row, "name"));
    if (name === undefined) {
      for (const position of offsets) problems.error(position, "this row has no name. Give it one, or take it out");
    } else {
      setOwn(accounts, name, new RosterAccount(table, rows, roster, problems).read());
      entries.push(name, offsets[0]?.offset ?? 0, offsets[0]?.offset ?? 0);
    }
  }
  problems.mark(accounts, { ...table.start, entries });
  return accounts;
}

/** The rows of one name: one for the account, or one for each of its devices. */
class RosterAccount {
  readonly #entries: (string | number)[] = [];

  constructor(
    private readonly table: Table<RosterColumn>,
    private readonly rows: readonly Row[],
    private readonly roster: RosterInput,
    private readonly problems: Problems,
  ) {}

  read(): AccountInput {
    const { defaults } = this.roster;
    const typeOf = (text: string) => ACCOUNT_TYPES.find((type) => type === text.toLowerCase());
    const type = this.#value("type", typeOf, "user, device or google", ACCOUNT_TYPES) ?? defaults?.type ?? "user";
    // An export has the same columns for everyone, so one that does not suit the type is no mistake.
    const unsuited = keysNotFor(type);
    const value = <Value>(column: AccountColumn, parse: (text: string) => Value | undefined, expected: string) =>
      unsuited.includes(column) ? undefined : this.#value(column, parse, expected);
    const text = (column: AccountColumn) => value(column, (cell) => cell, "text");
    const flag = (column: AccountColumn) => value(column, parseFlag, "true or false");
    const setsDiffer = new Set(this.rows.map((row) => this.table.cell(row, "productSet"))).size > 1;
    const isClosed = this.table.indexOf("androidId") !== undefined;
    const setIsPerDevice = isClosed && setsDiffer && this.rows.some((row) => this.table.cell(row, "androidId"));

    const account: AccountInput = {
      type,
      productSet: (setIsPerDevice ? this.#setOfBareRow() : text("productSet")) ?? defaults?.productSet,
      protect: flag("protect") ?? defaults?.protect,
      displayName: text("displayName") ?? (type === "google" ? undefined : defaults?.displayName),
      identifier: text("identifier"),
      generation: value(
        "generation",
        (cell) => (/^[1-9]\d{0,5}$/.test(cell) ? Number(cell) : undefined),
        "a whole number from 1",
      ),
      renamedFrom: text("renamedFrom")?.split(NAME_SEPARATOR),
      email: value("email", (cell) => (EMAIL.test(cell) ? cell : undefined), "an e-mail address"),
      givenName: text("givenName"),
      familyName: text("familyName"),
      orgUnit:
        value("orgUnit", (cell) => (cell.startsWith("/") ? cell : undefined), "a path that starts with /") ??
        (type === "google" ? defaults?.orgUnit : undefined),
      suspended: flag("suspended"),
      devices: isClosed ? this.#devices(setIsPerDevice) : undefined,
    };
    this.#checkNames();
    this.problems.mark(account, { ...this.#start(), entries: this.#entries });
    return account;
  }

  #start() {
    return this.table.at(this.rows[0] ?? this.table.header, "name");
  }

  #value<Value>(
    column: AccountColumn,
    parse: (text: string) => Value | undefined,
    expected: string,
    words: readonly string[] = [],
  ): Value | undefined {
    const { table, problems } = this;
    if (table.indexOf(column) === undefined) return undefined;
    const [first, ...others] = this.rows.filter((row) => table.cell(row, column) !== undefined);
    const cell = first && table.cell(first, column);
    if (!first || cell === undefined) return undefined;
    const position = table.at(first, column);
    this.#entries.push(column, position.offset, position.offset);
    const differing = others.find((row) => table.cell(row, column) !== cell);
    if (differing) problems.error(table.at(differing, column), `one account's rows disagree on ${column}`, position);
    const damage = column === "identifier" ? spreadsheetDamage(cell) : undefined;
    const value = parse(cell);
    if (damage) problems.error(position, damage);
    else if (value === undefined)
      problems.error(position, `${quote(cell)} is not ${expected}${didYouMean(cell, words)}`);
    return value;
  }

  #setOfBareRow(): string | undefined {
    const row = this.rows.find((candidate) => this.table.cell(candidate, "androidId") === undefined);
    if (!row) return undefined;
    const { offset } = this.table.at(row, "productSet");
    this.#entries.push("productSet", offset, offset);
    return this.table.cell(row, "productSet");
  }

  #checkNames(): void {
    const { table, problems } = this;
    const [first, again] = this.rows.filter((row) => !table.cell(row, "androidId") && !table.cell(row, "device"));
    const name = table.cell(this.rows[0] ?? table.header, "name") ?? "";
    const damage = spreadsheetDamage(name);
    if (damage) problems.error(this.#start(), damage);
    if (first && again) {
      problems.error(
        table.at(again, "name"),
        `the account ${quote(name)} is defined twice. Keep one of the two`,
        table.at(first, "name"),
      );
    }
  }

  #devices(setIsPerDevice: boolean): Record<string, DeviceInput> {
    const { table, problems } = this;
    const devices: Record<string, DeviceInput> = {};
    const entries: (string | number)[] = [];
    for (const row of this.rows) {
      const androidId = table.cell(row, "androidId");
      if (androidId === undefined) continue;
      const position = table.at(row, "androidId");
      const name = table.cell(row, "device") ?? deviceKey(androidId);
      if (!ANDROID_ID.test(androidId)) {
        const fault = `${quote(androidId)} is not an Android id (up to 16 hexadecimal digits)`;
        problems.error(position, spreadsheetDamage(androidId) ?? fault);
      } else if (Object.hasOwn(devices, name)) {
        problems.error(
          table.at(row, "device"),
          `this account has the device ${quote(name)} twice. Keep one of the two`,
        );
      } else {
        const column = table.cell(row, "deviceProductSet") || !setIsPerDevice ? "deviceProductSet" : "productSet";
        const device = { androidId, productSet: table.cell(row, column) };
        const { offset } = table.at(row, column);
        problems.mark(device, { ...position, entries: ["productSet", offset, offset] });
        setOwn(devices, name, device);
        entries.push(name, position.offset, position.offset);
      }
    }
    problems.mark(devices, { ...this.#start(), entries });
    return devices;
  }
}

function parseFlag(cell: string): boolean | undefined {
  const word = cell.toLowerCase();
  return YES.includes(word) || (NO.includes(word) ? false : undefined);
}
