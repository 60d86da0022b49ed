import type { AccountRow, DeviceRow, EnterpriseRow, Leaver, Revocation } from "../model/applied.js";
import type { HistoryRow, Run } from "../model/history.js";
import type { Queries } from "./database.js";

type SqlType = "text" | "integer" | "boolean" | "json" | "jsonb";

const EMPTY_LIST = "'[]'::jsonb";
const ROWS_PER_STATEMENT = 5000;

function columnOf(field: string): string {
  return field.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

/** Reads and writes one table's rows in bulk. Values only ever travel as parameters; `$1` is the enterprise. */
export class Table<Row extends object> {
  readonly #fields: string[];
  readonly #rowsFromJson: string;

  constructor(
    private readonly name: string,
    types: Record<keyof Row, SqlType>,
    private readonly key: readonly (keyof Row & string)[],
    /** The fields that migrations added, each with that schema's version and the SQL to read in an older one. */
    private readonly added: Readonly<Record<string, readonly [version: number, instead: string]>> = {},
  ) {
    this.#fields = Object.keys(types);
    const definitions = Object.entries(types).map(([field, type]) => `"${field}" ${type}`);
    this.#rowsFromJson = `json_to_recordset($2::text::json) as r(${definitions.join(", ")})`;
  }

  select(queries: Queries, enterprise: string, rest = "", params: readonly unknown[] = []): Promise<Row[]> {
    return this.selectIn(Number.POSITIVE_INFINITY, queries, enterprise, rest, params);
  }

  /** For a store that may not have been migrated yet. */
  selectIn(
    version: number,
    queries: Queries,
    enterprise: string,
    rest = "",
    params: readonly unknown[] = [],
  ): Promise<Row[]> {
    const sourceOf = (field: string): string => {
      const added = this.added[field];
      return added && version < added[0] ? added[1] : columnOf(field);
    };
    const columns = this.#fields.map((field) => `${sourceOf(field)} as "${field}"`).join(", ");
    return queries.query(`select ${columns} from emmctl.${this.name} t where enterprise = $1 ${rest}`, [
      enterprise,
      ...params,
    ]);
  }

  insert(queries: Queries, enterprise: string, rows: readonly Row[], onConflict = ""): Promise<void> {
    const columns = this.#fields.map(columnOf).join(", ");
    const sql = `insert into emmctl.${this.name} as t (enterprise, ${columns}) select $1, r.* from ${this.#rowsFromJson} ${onConflict}`;
    return this.#runInBatches(queries, sql, enterprise, rows);
  }

  insertMissing(queries: Queries, enterprise: string, rows: readonly Row[]): Promise<void> {
    return this.insert(queries, enterprise, rows, `${this.#onKey()} do nothing`);
  }

  /** `instead` gives the SQL for a field that is not simply overwritten. */
  upsert(
    queries: Queries,
    enterprise: string,
    rows: readonly Row[],
    instead: Record<string, string> = {},
  ): Promise<void> {
    const assignments = this.#fields.map(
      (field) => `${columnOf(field)} = ${instead[field] ?? `excluded.${columnOf(field)}`}`,
    );
    return this.insert(queries, enterprise, rows, `${this.#onKey()} do update set ${assignments.join(", ")}`);
  }

  delete(queries: Queries, enterprise: string, rows: readonly Partial<Row>[], also = "", by = this.key): Promise<void> {
    const matches = by.map((field) => `t.${columnOf(field)} = r."${field}"`).join(" and ");
    const sql = `delete from emmctl.${this.name} t using ${this.#rowsFromJson} where t.enterprise = $1 and ${matches} ${also}`;
    return this.#runInBatches(queries, sql, enterprise, rows);
  }

  #onKey(): string {
    return `on conflict (${["enterprise", ...this.key.map(columnOf)].join(", ")})`;
  }

  async #runInBatches(queries: Queries, sql: string, enterprise: string, rows: readonly object[]): Promise<void> {
    for (let from = 0; from < rows.length; from += ROWS_PER_STATEMENT) {
      await queries.query(sql, [enterprise, JSON.stringify(rows.slice(from, from + ROWS_PER_STATEMENT))]);
    }
  }
}

export const ENTERPRISES = new Table<EnterpriseRow>(
  "enterprises",
  {
    standIn: "boolean",
    saltDigest: "text",
    digestKey: "text",
    revision: "text",
    guards: "jsonb",
    asksDirectory: "boolean",
    assignments: "json",
  },
  [],
  { asksDirectory: [2, "null"], assignments: [3, "null"] },
);

export const ACCOUNTS = new Table<AccountRow>(
  "accounts",
  {
    key: "text",
    lineage: "text",
    name: "text",
    formerNames: "jsonb",
    status: "text",
    type: "text",
    identifier: "text",
    userId: "text",
    displayName: "text",
    protect: "boolean",
    generation: "integer",
    declaredGeneration: "integer",
    pin: "text",
    seenDeclared: "boolean",
    declaration: "json",
    insertedAt: "text",
    email: "text",
    directoryId: "text",
    createdByUs: "boolean",
    suspendedByUs: "boolean",
    passwordDigest: "text",
    sourceIds: "jsonb",
    renewedFrom: "jsonb",
  },
  ["key"],
  { sourceIds: [2, EMPTY_LIST], renewedFrom: [2, EMPTY_LIST] },
);

export const LEAVERS = new Table<Leaver>(
  "leavers",
  {
    lineage: "text",
    key: "text",
    name: "text",
    formerNames: "jsonb",
    sourceIds: "jsonb",
    renewedFrom: "jsonb",
    type: "text",
    generation: "integer",
    declaredGeneration: "integer",
    email: "text",
    userId: "text",
    directoryId: "text",
    leftAt: "text",
  },
  ["lineage"],
);

export const DEVICES = new Table<DeviceRow>(
  "devices",
  {
    accountKey: "text",
    androidId: "text",
    name: "text",
    productSet: "text",
    policyHash: "text",
    digests: "jsonb",
    lockedOut: "boolean",
    uninstalled: "jsonb",
    mayEnable: "boolean",
    layers: "json",
    policyValues: "json",
    policyChangedAt: "text",
  },
  ["accountKey", "androidId"],
  { layers: [3, "null"], policyValues: [3, "null"], policyChangedAt: [3, "null"] },
);

/** The body is JSON in a text column, since Postgres's JSON types refuse some characters that a value may hold. */
export interface PolicyRow {
  readonly hash: string;
  readonly body: string;
}

export const POLICIES = new Table<PolicyRow>("policies", { hash: "text", body: "text" }, ["hash"]);

export const REVOCATIONS = new Table<Revocation>(
  "revocations",
  { accountKey: "text", androidId: "text", wasEnabled: "boolean", lineage: "text", kind: "text" },
  ["lineage", "androidId", "kind"],
  { lineage: [2, "null"], kind: [2, "null"] },
);

export const RUNS = new Table<Run>(
  "runs",
  {
    id: "text",
    command: "text",
    actor: "text",
    gitCommit: "text",
    planId: "text",
    startedAt: "text",
    skippedGates: "json",
  },
  ["id"],
  { skippedGates: [3, EMPTY_LIST] },
);

export const CHANGES = new Table<HistoryRow>(
  "changes",
  {
    runId: "text",
    at: "text",
    account: "text",
    lineage: "text",
    action: "text",
    androidId: "text",
    userId: "text",
    identifier: "text",
    detail: "text",
  },
  [],
);
