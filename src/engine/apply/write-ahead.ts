// Google cannot list the accounts that we create, so one that the store does not know of is lost for good. Hence the
// store hears of a write before Google does. That early row is the *intent*: after a crash it tells the next run what
// may have happened.

import { CallError, factsOf } from "../../google/http/call-error.js";
import type { GoogleWriter } from "../../google/ports.js";
import type { AccountRow } from "../../model/applied.js";
import { quote } from "../../util/text.js";
import type { Entry } from "./journal.js";

interface Writer {
  readonly google: GoogleWriter;
  readonly commit: (entry: Entry) => Promise<void>;
}

interface IntentOptions {
  /** The row that the intent overwrites, if there is one. */
  readonly previous?: AccountRow;
  /** Whether to take the intent back after a failure that changed nothing at Google. Default: always. */
  readonly mayTakeBack?: (error: unknown) => boolean;
}

/** Commits `intent`, and then makes the call. The intent is taken back only if the call certainly did nothing. */
export async function withIntent<Result>(
  { commit }: Pick<Writer, "commit">,
  intent: AccountRow,
  { previous, mayTakeBack = () => true }: IntentOptions,
  call: () => Promise<Result>,
): Promise<Result> {
  // An enrolment may have made the account since the store was read, and its id must not be blanked.
  await commit(previous ? { accounts: [intent] } : { accountsIfAbsent: [intent] });
  try {
    return await call();
  } catch (error) {
    if (factsOf(error).hadNoEffect && mayTakeBack(error)) {
      await commit(previous ? { accounts: [previous] } : { droppedAccounts: [intent] });
    }
    throw error;
  }
}

/** How `apply` and `enroll` create a Play account. Returns the row with its `userId`, for the caller to commit. */
export async function insertWithIntent(writer: Writer, row: AccountRow, options: IntentOptions): Promise<AccountRow> {
  const intent = { ...row, insertedAt: new Date().toISOString() };
  const userId = await withIntent(writer, intent, options, () => sendInsert(writer.google, intent));
  return { ...intent, userId };
}

/** Only for an intent that the store already has. Returns the `userId`. */
export async function sendInsert(google: GoogleWriter, intent: AccountRow): Promise<string> {
  const identifier = intent.identifier ?? intent.key;
  const user = await google.play.insertUser(identifier, intent.type, intent.displayName);
  if (user.type === undefined || user.type === intent.type) return user.id;
  throw new CallError(
    "identifier-foreign",
    `Play already has a ${user.type} account (${user.id}) under the identifier ${quote(identifier)}. Declare that type, or give the account another identifier.`,
    { hadNoEffect: true },
  );
}
