import { newAccountRow } from "../../identity/account-row.js";
import type { LoadedManifest } from "../../manifest/load.js";
import { nameFault } from "../../manifest/names.js";
import { type AccountRow, type AppliedState, newDeviceRow } from "../../model/applied.js";
import type { DeclaredState } from "../../model/declared.js";
import { progressCounter, type RunOptions } from "../../model/events.js";
import { historyRow } from "../../model/history.js";
import type { LiveDevice } from "../../model/live.js";
import { newDigestKey, Secrets } from "../../policy/secrets.js";
import { forEachConcurrently } from "../../util/concurrency.js";
import { EmmctlError } from "../../util/errors.js";
import { compareText, printable, quote } from "../../util/text.js";
import type { Session } from "../session/session.js";
import { type ImportEntry, readImportList, userIdFault } from "./list.js";
import { findAccount, type ImportedAccount } from "./read-account.js";
import { describeImport } from "./to-yaml.js";

export interface ImportOptions extends RunOptions {
  /** The accounts, or the path of a CSV file with the columns `name` and `userId`. */
  readonly from: string | readonly ImportEntry[];
  /** The CSV file's legacy code page. */
  readonly encoding?: string;
  /** Prints configuration strings as they are, and not as `$env` placeholders. */
  readonly reveal?: boolean;
}

export interface ImportResult {
  readonly accounts: readonly ImportEntry[];
  /** For a directory, a new file for it. For a single file, that file with the accounts added. */
  readonly yaml: string;
  /** The placeholders in `yaml`, which have to be set to the values that Play has. */
  readonly variables: readonly string[];
}

/** All or nothing. A repeat changes nothing, and prints the YAML again. */
export async function importAccounts(
  session: Session,
  manifest: LoadedManifest,
  options: ImportOptions,
): Promise<ImportResult> {
  const { declaredState } = manifest;
  const entries =
    typeof options.from === "string" ? readImportList(options.from, options.encoding) : options.from.map(checked);
  session.requireCredentials();
  return session.withLock(options, async (store) => {
    const appliedState = await store.load();
    const google = await session.google({ ...options, directoryScope: "read" });
    const found: ImportedAccount[] = [];
    const faults: string[] = [];
    const tick = progressCounter(options, "refresh", entries.length);
    await forEachConcurrently(entries, google.width, async (entry) => {
      const account = await findAccount(google, declaredState, entry);
      if (account) found.push(account);
      else faults.push(`Play has no account with the userId ${entry.userId} (${quote(entry.name)}). Check the id.`);
      tick();
    });
    found.sort((a, b) => compareText(a.name, b.name));
    const rows = toRows(found, declaredState, appliedState, faults);
    if (faults.length > 0)
      throw new EmmctlError("import-refused", `${faults.sort().join("\n")}\nNothing was imported.`);

    const described = describeImport(
      manifest,
      found,
      new Secrets(newDigestKey(), session.settings.env),
      options.reveal ?? false,
    );
    await session.register(store, declaredState);
    const run = session.newRun("import");
    await store.commit({
      run,
      accounts: rows.map(({ row }) => row),
      clearedDevices: rows.map(({ row }) => row.key),
      // With these rows a disabled device is not "seen for the first time", and so stays disabled.
      devices: rows.flatMap(({ row, devices }) => devices.map(({ androidId }) => newDeviceRow(row.key, androidId))),
      history: rows.map(({ row }) =>
        historyRow(run, row, { kind: "account", action: "import", account: row.name, fields: [], status: "done" }),
      ),
    });
    return { accounts: found.map(({ name, user }) => ({ name, userId: user.id })), ...described };
  });
}

function checked({ name, userId }: ImportEntry): ImportEntry {
  const fault = nameFault(name) ?? userIdFault(userId);
  if (fault) throw new EmmctlError("usage", `Cannot import: ${fault}.`);
  return { name: name.normalize("NFC"), userId };
}

function toRows(
  found: readonly ImportedAccount[],
  declaredState: DeclaredState,
  appliedState: AppliedState,
  faults: string[],
): { row: AccountRow; devices: readonly LiveDevice[] }[] {
  const byName = new Map(appliedState.accounts.filter((row) => row.status === "active").map((row) => [row.name, row]));
  const byUserId = new Map(appliedState.accounts.map((row) => [row.userId, row]));
  const byKey = new Map(appliedState.accounts.map((row) => [row.key, row]));
  const declared = new Map(declaredState.accounts.map((account) => [account.name, account]));
  return found.flatMap(({ name, type, user, person, devices }) => {
    const same = byUserId.get(user.id) ?? byKey.get(user.identifier ?? "");
    const namesake = byName.get(name);
    if (namesake && namesake === same && same.userId === user.id) return [];
    if (namesake && namesake !== same) {
      faults.push(
        `The store already has an account named ${quote(name)} (${namesake.userId}). Choose another name, or forget that one.`,
      );
    } else if (same && same !== namesake && same.status !== "forgotten") {
      faults.push(
        `The account ${user.id} is already in the store, as ${quote(same.name)}. To rename it, use renamedFrom.`,
      );
    }
    const assumed =
      type === "google" ? undefined : (declared.get(name)?.displayName ?? declaredState.enterprise.displayName);
    const row: AccountRow = {
      ...newAccountRow(same?.key ?? user.identifier ?? `user:${user.id}`, {
        name,
        type,
        generation: 1,
        protect: false,
        pin: user.identifier,
        email: user.email,
      }),
      identifier: user.identifier ?? null,
      userId: user.id,
      // Where Play does not tell the name, it is taken to be right, so that adopting writes nothing.
      displayName:
        type !== "google" && user.displayName !== undefined ? printable(user.displayName) : (assumed ?? null),
      seenDeclared: false,
      declaration: null,
      directoryId: person?.id ?? null,
      createdByUs: person?.createdByUs ?? false,
    };
    byName.set(name, row);
    byUserId.set(user.id, row);
    return { row, devices };
  });
}
