import { splitFormerNames } from "../../identity/former-names.js";
import { ANDROID_ID, deviceKey } from "../../model/android-id.js";
import type { AccountType } from "../../model/declared.js";
import { SET_SEPARATOR } from "../../model/layers.js";
import { pickValues } from "../../policy/variables.js";
import { setOwn } from "../../util/collections.js";
import { didYouMean } from "../../util/suggest.js";
import { printable, quote } from "../../util/text.js";
import type { AccountInput, DeviceInput, RosterColumn, RosterInput } from "../definition.js";
import type { Position, Problems } from "../problems.js";
import type { ProductSets } from "../product-sets.js";
import { ADDRESS, type CellType, FLAG, GENERATION, ORG_UNIT, SUSPENDED, TEXT, TYPE } from "./cell-types.js";
import type { RosterTable } from "./roster-columns.js";
import { hasSourceIds } from "./roster-columns.js";
import { type Row, spreadsheetDamage } from "./table.js";

type AccountColumn = RosterColumn & keyof AccountInput;

export interface RosterReading {
  readonly table: RosterTable;
  readonly roster: RosterInput;
  readonly productSets: ProductSets;
  /** The names under the roster's `vars`. */
  readonly variables: readonly string[];
  readonly problems: Problems;
}

/** The rows of one name: one for the account, or one for each of its devices. */
export class RosterAccount {
  /** Where each key of the account was typed, in the form that `Problems.mark` takes. */
  readonly #entries: (string | number)[] = [];

  constructor(
    private readonly name: string,
    private readonly rows: readonly Row[],
    private readonly reading: RosterReading,
  ) {}

  read(): AccountInput {
    const { table, roster, problems } = this.reading;
    const { defaults = {} } = roster;
    const type = this.#value("type", TYPE) ?? defaults.type ?? "user";
    const isClosed = table.indexOf("androidId") !== undefined;
    const setIsPerDevice = isClosed && this.#setsDifferByDevice();
    const sets = setIsPerDevice ? this.#setOfRowWithoutDevice() : this.#value("productSet", TEXT);
    const account: AccountInput = {
      type,
      productSet: this.#setsIn(sets) ?? defaults.productSet,
      vars: pickValues(this.reading.variables, (name) => this.#variableOfAccount(name)),
      protect: this.#value("protect", FLAG) ?? defaults.protect,
      renamedFrom: this.#value("renamedFrom", { ...TEXT, parse: (cell) => splitFormerNames(cell, this.name) }),
      devices: isClosed ? this.#devices(setIsPerDevice) : undefined,
      sourceId: this.#idInSource("sourceId"),
      formerSourceId: this.#idInSource("formerSourceId"),
      ...this.#keysOfType(type),
    };
    this.#checkName();
    problems.mark(account, this.#start(), this.#entries);
    return account;
  }

  /** An export has the same columns for everyone, so one that does not suit the type is no mistake. */
  #keysOfType(type: AccountType): AccountInput {
    const { defaults = {} } = this.reading.roster;
    if (type !== "google") {
      return {
        displayName: this.#value("displayName", TEXT) ?? defaults.displayName,
        identifier: this.#value("identifier", TEXT),
        generation: this.#value("generation", GENERATION),
      };
    }
    return {
      email: this.#value("email", ADDRESS),
      givenName: this.#value("givenName", TEXT),
      familyName: this.#value("familyName", TEXT),
      orgUnit: this.#value("orgUnit", ORG_UNIT) ?? defaults.orgUnit,
      suspended: this.#value("suspended", SUSPENDED),
    };
  }

  /** As `roster pull` reads it: a row that was added by hand for another device may leave it empty. */
  #idInSource(column: "sourceId" | "formerSourceId"): string | undefined {
    const { table, roster } = this.reading;
    if (!hasSourceIds(roster)) return undefined;
    const cell = this.rows.map((row) => table.cell(row, column)).find(Boolean);
    return cell && printable(cell);
  }

  #start(): Position {
    const { table } = this.reading;
    return table.at(this.rows[0] ?? table.header, "name");
  }

  #cell(row: Row, column: RosterColumn): string | undefined {
    const { table, productSets } = this.reading;
    const cell = table.cell(row, column);
    const namesSet = column === "productSet" || column === "deviceProductSet";
    return cell !== undefined && namesSet ? productSets.namesInCell(cell).join(SET_SEPARATOR) : cell;
  }

  #setsIn(cell: string | undefined): readonly string[] | undefined {
    return cell === undefined ? undefined : this.reading.productSets.namesInCell(cell);
  }

  /** Where the rows differ, each value is that row's device's, and only a row with no device speaks for the account. */
  #variableOfAccount(name: string): string | undefined {
    const { table } = this.reading;
    const row = this.#rowsDifferOn(name) ? this.rows.find((each) => !table.cell(each, "androidId")) : this.rows[0];
    return row && table.cell(row, `variable ${name}`);
  }

  #rowsDifferOn(name: string): boolean {
    if (this.rows.length === 1) return false;
    return new Set(this.rows.map((row) => this.reading.table.cell(row, `variable ${name}`))).size > 1;
  }

  /** What the account's rows say in a column. Those that are not empty must agree. */
  #value<Value>(column: AccountColumn, type: CellType<Value>): Value | undefined {
    const { table, problems } = this.reading;
    if (table.indexOf(column) === undefined) return undefined;
    const [first, ...others] = this.rows.filter((row) => table.cell(row, column) !== undefined);
    const cell = first && this.#cell(first, column);
    if (!first || cell === undefined) return undefined;
    const position = table.at(first, column);
    this.#entries.push(column, position.offset, position.offset);
    const differing = others.find((row) => this.#cell(row, column) !== cell);
    if (differing) {
      const message = `one account's rows disagree on ${column}. Make them agree${this.#orIgnore(column)}`;
      problems.error(table.at(differing, column), message, position);
    }
    const damage = column === "identifier" ? spreadsheetDamage(cell) : undefined;
    const value = type.parse(cell);
    if (damage) {
      problems.error(position, damage);
    } else if (value === undefined) {
      const hint = didYouMean(cell, type.words ?? []) || `. Correct it${this.#orIgnore(column)}`;
      problems.error(position, `${quote(cell)} is not ${type.expected}${hint}`);
    }
    return value;
  }

  #orIgnore(column: RosterColumn): string {
    const { table, roster } = this.reading;
    if (roster.columns?.[column] !== undefined) return "";
    return ` or, if the column means something else, give the roster ignoreColumns: [${table.headerOf(column)}]`;
  }

  #setsDifferByDevice(): boolean {
    if (this.rows.length === 1) return false;
    const sets = new Set(this.rows.map((row) => this.#cell(row, "productSet")));
    return sets.size > 1 && this.rows.some((row) => this.#cell(row, "androidId"));
  }

  #setOfRowWithoutDevice(): string | undefined {
    const row = this.rows.find((candidate) => this.#cell(candidate, "androidId") === undefined);
    if (!row) return undefined;
    const { offset } = this.reading.table.at(row, "productSet");
    this.#entries.push("productSet", offset, offset);
    return this.#cell(row, "productSet");
  }

  #checkName(): void {
    const { table, problems } = this.reading;
    const [first, again] = this.rows.filter((row) => !table.cell(row, "androidId") && !table.cell(row, "device"));
    const damage = spreadsheetDamage(this.name);
    if (damage) problems.error(this.#start(), damage);
    if (first && again) {
      const orMap =
        table.indexOf("androidId") === undefined ? " or, if each row is a device, map androidId under columns" : "";
      problems.error(
        table.at(again, "name"),
        `the account ${quote(this.name)} is defined twice. Keep one of the two${orMap}`,
        table.at(first, "name"),
      );
    }
  }

  #devices(setIsPerDevice: boolean): Record<string, DeviceInput> {
    const { table, problems } = this.reading;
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
        const message = `this account has the device ${quote(name)} twice. Keep one of the two`;
        problems.error(table.at(row, "device"), message);
      } else {
        setOwn(devices, name, this.#device(row, androidId, setIsPerDevice));
        entries.push(name, position.offset, position.offset);
      }
    }
    problems.mark(devices, this.#start(), entries);
    return devices;
  }

  #device(row: Row, androidId: string, setIsPerDevice: boolean): DeviceInput {
    const { table, problems } = this.reading;
    const column = table.cell(row, "deviceProductSet") || !setIsPerDevice ? "deviceProductSet" : "productSet";
    const vars = pickValues(this.reading.variables, (name) =>
      this.#rowsDifferOn(name) ? table.cell(row, `variable ${name}`) : undefined,
    );
    const device = { androidId, productSet: this.#setsIn(table.cell(row, column)), vars };
    const { offset } = table.at(row, column);
    problems.mark(device, table.at(row, "androidId"), ["productSet", offset, offset]);
    return device;
  }
}
