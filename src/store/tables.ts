import type { AccountRow, DeviceRow, EnterpriseRow, Leaver, Revocation, SecretValue } from "../model/applied.js";
import type { HistoryRow, Run } from "../model/history.js";
import type { Part } from "../util/parts.js";
import type { Queries } from "./database.js";

type SqlType = "text" | "integer" | "boolean" | "json" | "jsonb";

const EMPTY_LIST = "'[]'::jsonb";
const STATEMENT = { mostRows: 5000, longest: 2 ** 24 };
/** Few, since a row that was stored whole may hold a policy. */
const ROWS_PER_PAGE = 250;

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
    return queries.query(this.#selectSql(version, rest), [enterprise, ...params]);
  }

  /** For more rows than memory should hold at once. Only within a transaction, and to the last page. */
  pages(queries: Queries, enterprise: string, rest: string, params: readonly unknown[] = []): AsyncGenerator<Row[]> {
    return this.pagesIn(Number.POSITIVE_INFINITY, queries, enterprise, rest, params);
  }

  async *pagesIn(
    version: number,
    queries: Queries,
    enterprise: string,
    rest: string,
    params: readonly unknown[] = [],
  ): AsyncGenerator<Row[]> {
    const cursor = `${this.name}_pages`;
    await queries.query(`declare ${cursor} no scroll cursor for ${this.#selectSql(version, rest)}`, [
      enterprise,
      ...params,
    ]);
    for (;;) {
      const rows = await queries.query<Row>(`fetch ${ROWS_PER_PAGE} from ${cursor}`);
      yield rows;
      if (rows.length < ROWS_PER_PAGE) break;
    }
    await queries.query(`close ${cursor}`);
  }

  #selectSql(version: number, rest: string): string {
    const sourceOf = (field: string): string => {
      const added = this.added[field];
      return added && version < added[0] ? added[1] : columnOf(field);
    };
    const columns = this.#fields.map((field) => `${sourceOf(field)} as "${field}"`).join(", ");
    return `select ${columns} from emmctl.${this.name} t where enterprise = $1 ${rest}`;
  }

  insert(queries: Queries, enterprise: string, rows: readonly Row[], onConflict = ""): Promise<void> {
    return this.insertIn(Number.POSITIVE_INFINITY, queries, enterprise, rows, onConflict);
  }

  /** For a step of a migration, which must leave out the columns that later ones add. */
  insertIn(
    version: number,
    queries: Queries,
    enterprise: string,
    rows: readonly Row[],
    onConflict = "",
  ): Promise<void> {
    const fields = this.#fields.filter((field) => version >= (this.added[field]?.[0] ?? 0));
    const [columns, values] = [fields.map(columnOf), fields.map((field) => `r."${field}"`)];
    const sql = `insert into emmctl.${this.name} as t (enterprise, ${columns.join(", ")})
      select $1, ${values.join(", ")} from ${this.#rowsFromJson} ${onConflict}`;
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
    for (const batch of inBatches(rows)) await queries.query(sql, [enterprise, batch]);
  }
}

/** Each is a list in JSON. */
function* inBatches(rows: readonly object[]): Generator<string> {
  let batch = "";
  for (const [index, row] of rows.entries()) {
    batch += `,${JSON.stringify(row)}`;
    const isFull = (index + 1) % STATEMENT.mostRows === 0 || batch.length >= STATEMENT.longest;
    if (!isFull && index < rows.length - 1) continue;
    yield `[${batch.slice(1)}]`;
    batch = "";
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

export const PARTS = new Table<Part>("parts", { name: "text", body: "text" }, ["name"]);

/** Each body is a `SecretKey`. */
export const SECRET_KEYS = new Table<PolicyRow>("secret_keys", { hash: "text", body: "text" }, ["hash"]);

export const SECRET_VALUES = new Table<SecretValue>(
  "secret_values",
  { variable: "text", digest: "text", sentAt: "text", spellings: "json" },
  ["variable", "digest"],
);

export const REVOCATIONS = new Table<Revocation>(
  "revocations",
  { accountKey: "text", androidId: "text", wasEnabled: "boolean", lineage: "text", kind: "text", runId: "text" },
  ["lineage", "androidId", "kind"],
  { lineage: [2, "null"], kind: [2, "null"], runId: [4, "null"] },
);

export const RUNS = new Table<Run>(
  "runs",
  {
    id: "text",
    command: "text",
    actor: "text",
    gitCommit: "text",
    uncommittedEdits: "boolean",
    planId: "text",
    startedAt: "text",
    skippedGates: "json",
  },
  ["id"],
  { skippedGates: [3, EMPTY_LIST], uncommittedEdits: [4, "false"] },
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
