import { asIncoming, moved } from "../../identity/lifecycle.js";
import type { AccountRow } from "../../model/applied.js";
import type { AccountStep } from "../account-plan.js";
import type { StepContext } from "./context.js";
import { directoryRef, playRef } from "./refs.js";
import { insertWithIntent, withIntent } from "./write-ahead.js";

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
      // Play may never show the name back. The intent blanks it, so that after a crash the next run sends it again.
      await withIntent(context, { ...target, displayName: null }, { previous: rows.current }, () =>
        context.google.play.setDisplayName(playRef(target), target.displayName ?? ""),
      );
      return target;
    case "insert": {
      const previous = rows.current ?? step.existing;
      return moved(await insertWithIntent(context, intentToCreate(rows), { previous }), "declare");
    }
    case "createUser":
      return createUser(context, step, rows);
    case "updateUser":
      return updateUser(context, step, rows);
  }
}

function intentToCreate({ target, isReplacing }: Rows): AccountRow {
  return { ...(isReplacing ? asIncoming(target) : target), userId: null };
}

async function createUser(
  context: StepContext,
  { profile }: AccountStep & { op: "createUser" },
  rows: Rows,
): Promise<AccountRow> {
  const { google, secrets } = context;
  const email = rows.target.email ?? "";
  const intent = { ...intentToCreate(rows), insertedAt: new Date().toISOString(), suspendedByUs: profile.suspended };
  await context.commit({ accounts: [intent] });
  const person = await (await google.directory()).createUser(email, profile, secrets.password(email));
  // Play may not know the user yet, and a later run notes the id then.
  const user = await google.play.findUser(email).catch(() => null);
  return {
    ...moved(intent, "declare"),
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
  // Recorded first. After a crash a suspension would otherwise seem an admin's, and a restored leaver still suspended.
  const intent = {
    ...(isReplacing ? asIncoming(target) : target),
    email: current?.email ?? email,
    suspendedByUs: true,
  };
  if (patch.suspended !== undefined) await withIntent(context, intent, { previous: current }, update);
  else await update();
  return setPassword ? { ...target, passwordDigest: secrets.passwordDigest(email) ?? null } : target;
}
