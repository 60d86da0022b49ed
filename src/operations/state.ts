import type { RunOptions } from "../model/events.js";
import { exportPieces } from "../store/export-writer.js";
import type { Store } from "../store/store.js";
import { declined, EmmctlError } from "../util/errors.js";
import { WholeText } from "../util/pieces.js";
import { quote } from "../util/text.js";
import type { Session } from "./session/session.js";

export type PieceWriter = (piece: string) => void | Promise<void>;

export async function exportStateInPieces(session: Session, write: PieceWriter): Promise<void> {
  const { enterpriseId } = session.settings;
  const store = await session.store("read");
  const wasSeen = await store.dump(async (dump) => {
    for await (const piece of exportPieces(enterpriseId, dump)) await write(piece);
  });
  // An empty backup that looks like a good one is worse than none.
  if (!wasSeen) throw neverSeen(store, enterpriseId);
}

export async function exportState(session: Session): Promise<string> {
  const whole = new WholeText("exportStateInPieces");
  await exportStateInPieces(session, (piece) => whole.add(piece));
  return whole.text;
}

function neverSeen({ description }: Store, enterpriseId: string): EmmctlError {
  return new EmmctlError(
    "wrong-store",
    `The store (${description}) has never seen ${enterpriseId}. Check EMMCTL_DATABASE_URL.`,
  );
}

/** Returns how many accounts it brought in. */
export async function importState(session: Session, path: string): Promise<number> {
  const { enterpriseId } = session.settings;
  const state = (await import("../store/export-reader.js")).readStateFile(path);
  if (state.enterprise !== enterpriseId) {
    throw new EmmctlError(
      "wrong-store",
      `${path} is an export of ${quote(state.enterprise)}, but the manifest is of ${enterpriseId}. Use that enterprise's manifest.`,
    );
  }
  await session.withLock({}, (store) => store.restore(state));
  return state.accounts.length;
}

export interface PruneResult {
  /** In ISO form. History from this time on is kept. */
  readonly before: string;
  /** How many entries of `history`, and of `runs`, are deleted. */
  readonly changes: number;
  readonly runs: number;
}

export interface PruneOptions extends RunOptions {
  readonly olderThanSeconds: number;
  /** Is told what will be deleted, unless that is nothing. False cancels. Default: go ahead. */
  readonly confirm?: (intended: PruneResult) => boolean | Promise<boolean>;
}

export async function pruneState(session: Session, options: PruneOptions): Promise<PruneResult> {
  const { olderThanSeconds, confirm } = options;
  if (!(olderThanSeconds >= 0)) throw new EmmctlError("usage", "olderThanSeconds must be a number, 0 or more.");
  const before = new Date(Math.max(0, Date.now() - olderThanSeconds * 1000)).toISOString();
  const store = await session.store("read", options);
  const old = await store.countOldHistory(before);
  if (!old) throw neverSeen(store, session.settings.enterpriseId);
  if (old.changes + old.runs === 0) return { before, ...old };
  if (confirm && !(await session.unlessClosed(confirm({ before, ...old })))) throw declined();
  return session.withLock(options, async (locked) => {
    await locked.commit({ run: session.newRun("state prune") });
    return { before, ...(await locked.prune(before)) };
  });
}
