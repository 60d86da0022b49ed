import { CallError, factsOf } from "../../google/http/call-error.js";
import type { AccountRow } from "../../model/applied.js";
import { quote } from "../../util/text.js";
import type { AccountStep } from "../account-plan.js";
import { directoryRef, playRef, type StepContext } from "./context.js";
import type { Entry } from "./journal.js";

/** Where an account's row stands before its step. */
interface Rows {
  /** The row with the target's key, if the store has one. */
  readonly current?: AccountRow;
  readonly target: AccountRow;
  /** The target replaces another account, which keeps the name until the new one exists. */
  readonly isReplacing: boolean;
}

/** Makes the step's write to Google, and returns the row to store. */
export async function runAccountStep(context: StepContext, step: AccountStep, rows: Rows): Promise<AccountRow> {
  const { target } = rows;
  switch (step.op) {
    case "record":
      return target;
    case "setDisplayName":
      // Play may never show the name, so after a crash only a blank says that it has to be sent again.
      await withIntent(context, { ...target, displayName: null }, rows.current, () =>
        context.google.play.setDisplayName(playRef(target), target.displayName ?? ""),
      );
      return target;
    case "insert": {
      const intent = intentToCreate(rows);
      const user = await withIntent(context, intent, rows.current ?? step.existing, () =>
        insertAccount(context, intent),
      );
      return { ...intent, status: "active", userId: user };
    }
    case "createUser":
      return createUser(context, step, rows);
    case "updateUser":
      return updateUser(context, step, rows);
  }
}

function intentToCreate({ target, isReplacing }: Rows): AccountRow {
  return { ...target, status: isReplacing ? "incoming" : "active", userId: null, insertedAt: new Date().toISOString() };
}

/** Commits `intent` before the call. It is taken back only when it is certain that the call did nothing. */
export async function withIntent<Result>(
  context: Pick<StepContext, "commit">,
  intent: AccountRow,
  previous: AccountRow | undefined,
  call: () => Promise<Result>,
): Promise<Result> {
  // An enrolment may have made the account since the store was read, and its id must not be blanked.
  await context.commit(previous ? { accounts: [intent] } : { accountsIfAbsent: [intent] });
  try {
    return await call();
  } catch (error) {
    const undo: Entry = previous ? { accounts: [previous] } : { droppedAccounts: [intent] };
    if (factsOf(error).hadNoEffect) await context.commit(undo);
    throw error;
  }
}

/** Returns the `userId`. */
export async function insertAccount({ google }: Pick<StepContext, "google">, account: AccountRow): Promise<string> {
  const identifier = account.identifier ?? account.key;
  const user = await google.play.insertUser(identifier, account.type, account.displayName);
  if (user.type === undefined || user.type === account.type) return user.id;
  throw new CallError(
    "identifier-foreign",
    `Play already has a ${user.type} account (${user.id}) under the identifier ${quote(identifier)}. Declare that type, or pin another identifier.`,
    { hadNoEffect: true },
  );
}

async function createUser(
  context: StepContext,
  { profile }: AccountStep & { op: "createUser" },
  rows: Rows,
): Promise<AccountRow> {
  const { google, secrets } = context;
  const email = rows.target.email ?? "";
  const intent = { ...intentToCreate(rows), suspendedByUs: profile.suspended };
  await context.commit({ accounts: [intent] });
  const person = await (await google.directory()).createUser(email, profile, secrets.password(email));
  // Play may not know the user yet, and a later run notes the id then.
  const user = await google.play.findUser(email).catch(() => null);
  return {
    ...intent,
    status: "active",
    userId: user?.id ?? null,
    directoryId: person.id,
    createdByUs: person.createdByUs,
    passwordDigest: secrets.passwordDigest(email) ?? null,
  };
}

async function updateUser(
  context: StepContext,
  { patch, setPassword }: AccountStep & { op: "updateUser" },
  { current, target, isReplacing }: Rows,
): Promise<AccountRow> {
  const { google, secrets } = context;
  const email = target.email ?? "";
  const update = async (): Promise<void> =>
    (await google.directory()).updateUser(
      directoryRef(target),
      patch,
      setPassword ? secrets.password(email) : undefined,
    );
  // Without the intent, a crash would make our own suspension look like someone else's, which is never lifted.
  const intent: AccountRow = {
    ...target,
    email: current?.email ?? email,
    status: isReplacing ? "incoming" : target.status,
  };
  await (patch.suspended ? withIntent(context, intent, current, update) : update());
  return setPassword ? { ...target, passwordDigest: secrets.passwordDigest(email) ?? null } : target;
}
