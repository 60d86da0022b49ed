import type { Change, FieldChange } from "./report.js";

/** One command that wrote to the store. */
export interface Run {
  readonly id: string;
  readonly command: string;
  readonly actor: string;
  readonly gitCommit: string | null;
  /** The manifest's files were not as that commit has them. */
  readonly uncommittedEdits: boolean;
  /** The checksum of the saved plan that it applied. */
  readonly planId: string | null;
  readonly startedAt: string;
  /** The assignments that `--skip-gate` let it widen. */
  readonly skippedGates: readonly string[];
}

/** A run, as `history --runs` shows it. */
export interface RunSummary {
  readonly at: string;
  readonly actor: string;
  readonly command: string;
  readonly gitCommit: string | null;
  /** Set if the manifest's files were not as that commit has them. */
  readonly uncommittedEdits?: true;
  /** How many of its changes were done, and how many failed or were skipped. */
  readonly done: number;
  readonly notDone: number;
  readonly skippedGates: readonly string[];
}

/** One thing that happened to an account. `action` is a change's, or `token`, `renew`, `revoke` and the like. */
export interface AccountEvent {
  readonly kind: Change["kind"];
  readonly action: string;
  readonly account: string;
  readonly androidId?: string;
  readonly device?: string;
  readonly cause?: Change["cause"];
  readonly fields: readonly FieldChange[];
  readonly status?: Change["status"];
  readonly error?: string;
  readonly note?: string;
}

export interface HistoryEntry extends AccountEvent {
  readonly at: string;
  readonly command: string;
  readonly actor: string;
  readonly gitCommit: string | null;
  /** Set if the manifest's files were not as that commit has them. */
  readonly uncommittedEdits?: true;
  /** The account's ids at the time, so that even a deleted or forgotten one can be traced. */
  readonly userId: string | null;
  readonly accountIdentifier: string | null;
}

/** An `AccountEvent` as the store has it. `detail` is its JSON, with the fields packed. */
export interface HistoryRow {
  /** Null in a row that was pruned, and stays only because it says whose a device is. */
  readonly runId: string | null;
  readonly at: string;
  readonly account: string;
  readonly lineage: string;
  readonly action: string;
  readonly androidId: string | null;
  readonly userId: string | null;
  readonly identifier: string | null;
  readonly detail: string;
}

/** The same with the event as it is in memory. */
export interface EventRow extends Omit<HistoryRow, "detail"> {
  readonly event: AccountEvent;
}

export function historyRow(
  run: Run,
  account: Pick<HistoryRow, "lineage" | "userId" | "identifier">,
  event: AccountEvent,
): EventRow {
  return {
    runId: run.id,
    at: new Date().toISOString(),
    account: event.account,
    lineage: account.lineage,
    action: event.action,
    androidId: event.androidId ?? null,
    userId: account.userId,
    identifier: account.identifier,
    event,
  };
}

/** Under whom the history last saw a device, and the keys of that holder's accounts that have been ended since. */
export interface DevicePast {
  readonly holderId: string;
  readonly endedSince: readonly string[];
}
