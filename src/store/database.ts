export interface Queries {
  query<Row extends object>(sql: string, params?: readonly unknown[]): Promise<Row[]>;
}

export interface HeldLock {
  /** Aborts when the lock can no longer be trusted. */
  readonly lost: AbortSignal;
  release(): Promise<void>;
}

/** What the store needs of an engine. The SQL is the same on both. */
export interface Database extends Queries {
  /** For messages; it never holds a password. */
  readonly description: string;
  /** A `read` transaction sees one instant, and cannot write. */
  transaction<Result>(mode: "read" | "write", task: (queries: Queries) => Promise<Result>): Promise<Result>;
  /** Undefined when someone else holds it. */
  tryLock(name: string): Promise<HeldLock | undefined>;
  close(): Promise<void>;
}

export const BEGIN = {
  read: "begin isolation level repeatable read read only",
  write: "begin isolation level read committed",
} as const;
