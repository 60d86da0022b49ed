// The states of an account's row, and the moves between them. No other file compares or sets a row's status.
// A row begins as `active` or `incoming`, and is dropped once its account is deleted or released.

import type { AccountRow, AccountStatus } from "../model/applied.js";
import type { Standing } from "../model/holder.js";
import type { MappedAccount } from "../model/mapping.js";

type Move = "declare" | "replace" | "renew" | "suspend" | "forget" | "import";

interface State {
  /** What the row makes of its holder. A holder with several rows has the standing that comes first in this table. */
  readonly standing?: Standing;
  readonly shownAs?: MappedAccount["status"];
  /** Whether a plan has to settle the row when nothing declares it. */
  readonly awaitsEnding: boolean;
  readonly moves: Partial<Record<Move, AccountStatus>>;
}

export const STATES: Record<AccountStatus, State> = {
  /** Holds its name. Without a `userId` it is the intent to create the account. */
  active: {
    standing: "present",
    shownAs: "active",
    awaitsEnding: true,
    moves: { declare: "active", replace: "replaced", renew: "renewed", suspend: "suspended", forget: "forgotten" },
  },
  /** Has lost its name to another account. */
  replaced: {
    standing: "ending",
    shownAs: "retired",
    awaitsEnding: true,
    moves: { declare: "active", replace: "replaced", suspend: "suspended", forget: "forgotten" },
  },
  /** A Google user who left the manifest, kept so that they can be restored. */
  suspended: {
    standing: "suspended",
    shownAs: "suspended",
    awaitsEnding: false,
    moves: { declare: "active", forget: "forgotten" },
  },
  /** No longer managed, and kept so that its identifier is never given to someone else. */
  forgotten: { standing: "forgotten", awaitsEnding: false, moves: { import: "active" } },
  /** The intent to create a replacement or a renewal. It takes the name once it exists. */
  incoming: {
    shownAs: "pending",
    awaitsEnding: true,
    moves: { declare: "active", suspend: "suspended", forget: "forgotten" },
  },
  /** Refused by Google, and kept for the devices that are still signed in to it. */
  renewed: { shownAs: "retired", awaitsEnding: true, moves: { forget: "forgotten" } },
};

export function statusAfter(row: AccountRow, move: Move): AccountStatus {
  const status = STATES[row.status].moves[move];
  if (status === undefined) throw new Error(`an account that is ${row.status} has no move "${move}"`);
  return status;
}

export function moved(row: AccountRow, move: Move): AccountRow {
  return { ...row, status: statusAfter(row, move) };
}

/** The row to store for an account that must not take its name before it exists. */
export function asIncoming(row: AccountRow): AccountRow {
  return { ...row, status: "incoming" };
}

export function isActive(row: AccountRow | undefined): boolean {
  return row?.status === "active";
}

export function isIncoming(row: AccountRow): boolean {
  return row.status === "incoming";
}

export function isRenewed(row: AccountRow | undefined): boolean {
  return row?.status === "renewed";
}

export function isSuspended(row: AccountRow | undefined): boolean {
  return row?.status === "suspended";
}

export function isForgotten(row: AccountRow): boolean {
  return row.status === "forgotten";
}

export function isRetired(row: AccountRow): boolean {
  return STATES[row.status].shownAs === "retired";
}

/** Whether a declaration can make the row active without a person's say. */
export function canBeDeclared(row: AccountRow): boolean {
  return STATES[row.status].moves.declare !== undefined;
}
