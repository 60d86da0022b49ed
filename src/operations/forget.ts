import type { DeclaredState } from "../model/declared.js";
import { historyRow } from "../model/history.js";
import type { MappedAccount } from "../model/mapping.js";
import { findRows, unknownAccount } from "./session/selector.js";
import type { Session } from "./session/session.js";
import { toMapping } from "./show.js";

/** Stops managing an account, and its retired forerunners. Returns them as they were, so that their ids are not lost. */
export function forget(session: Session, declaredState: DeclaredState, account: string): Promise<MappedAccount[]> {
  return session.withLock({}, async (store) => {
    const found = await findRows(store, declaredState, { account });
    const rows = found.accounts.filter((row) => row.status !== "forgotten");
    if (rows.length === 0) throw unknownAccount(declaredState, { account });
    const run = session.newRun("forget");
    await store.commit({
      run,
      // The identifier stays reserved, so that a new account of this name cannot take this one over.
      accounts: rows
        .filter((row) => row.identifier !== null)
        .map((row) => ({ ...row, status: "forgotten", protect: false, declaration: null })),
      droppedAccounts: rows.filter((row) => row.identifier === null),
      clearedDevices: rows.map((row) => row.key),
      history: rows.map((row) =>
        historyRow(run, row, { kind: "account", action: "forget", account: row.name, fields: [], status: "done" }),
      ),
    });
    return toMapping(found);
  });
}
