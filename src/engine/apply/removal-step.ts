import { leaverOf } from "../../identity/holders.js";
import { moved, STATES } from "../../identity/lifecycle.js";
import type { AccountRow } from "../../model/applied.js";
import { codeOf } from "../../util/errors.js";
import type { RemovalStep } from "../account-plan.js";
import type { StepContext } from "./context.js";
import type { Entry } from "./journal.js";
import { directoryRef, playRef } from "./refs.js";
import { sendInsert, withIntent } from "./write-ahead.js";

/** Ends an account at Google, and returns what the store must then do. The row is dropped only afterwards. */
export async function runRemovalStep(context: StepContext, op: RemovalStep["op"], account: AccountRow): Promise<Entry> {
  const { google } = context;
  const suspended = (): Entry => ({ accounts: [{ ...moved(account, "suspend"), suspendedByUs: true }] });
  switch (op) {
    case "release":
      return dropped(account);
    case "keepSuspended":
      return suspended();
    case "suspendUser":
      await withIntent(context, { ...account, suspendedByUs: true }, { previous: account }, async () =>
        (await google.directory()).updateUser(directoryRef(account), { suspended: true }),
      );
      return suspended();
    case "deleteUser":
      await (await google.directory()).deleteUser(directoryRef(account));
      return dropped(account);
    case "delete": {
      const withId = account.userId === null ? await repeatInsert(context, account) : account;
      if (withId.userId !== null) await google.play.deleteUser(playRef(withId));
      return dropped(withId);
    }
  }
}

/** The store goes on remembering the holder, unless this was not the account that stood for them. */
function dropped(account: AccountRow): Entry {
  return { droppedAccounts: [account], leavers: STATES[account.status].standing ? [leaverOf(account)] : [] };
}

/** An intent may or may not have made an account, and only repeating the insert can tell its id. */
async function repeatInsert(context: StepContext, intent: AccountRow): Promise<AccountRow> {
  try {
    // The id is not stored. If we stop after the delete, the next run inserts again, and Google may give another id.
    return { ...intent, userId: await sendInsert(context.google, intent), insertedAt: new Date().toISOString() };
  } catch (error) {
    // An account of another type cannot have come from our insert, so it is not ours to delete.
    if (codeOf(error) === "identifier-foreign") return intent;
    throw error;
  }
}
