import type { LoadedManifest } from "../../manifest/load.js";
import { nameFault } from "../../manifest/names.js";
import { newDeviceRow } from "../../model/applied.js";
import type { RunOptions } from "../../model/events.js";
import { historyRow, type Run } from "../../model/history.js";
import type { Notice } from "../../model/report.js";
import { warnOfForeignSettings } from "../../policy/foreign-settings.js";
import { valuesEverSent } from "../../policy/secret-finder.js";
import { newDigestKey, Secrets } from "../../policy/secrets.js";
import type { Writes } from "../../store/writes.js";
import { EmmctlError } from "../../util/errors.js";
import { normalName, quote } from "../../util/text.js";
import type { Session } from "../session/session.js";
import { describeImport } from "./describe.js";
import { checkPaths, filesToWrite, type NewFile, rosterPathInYaml, writeAll } from "./files.js";
import { type ImportEntry, readImportList, userIdFault } from "./list.js";
import { findAccounts, type ImportedAccount } from "./read-account.js";
import { type ImportedRow, toRows } from "./rows.js";

export interface ImportOptions extends RunOptions {
  /** The accounts, or the path of a CSV file with the columns `name` and `userId`. */
  readonly from: string | readonly ImportEntry[];
  /** The CSV file's legacy code page. */
  readonly encoding?: string;
  /** Prints configuration strings as they are, and not as `$env` placeholders. */
  readonly reveal?: boolean;
  /** Globs for the configuration keys whose strings stay `$env` placeholders under `reveal`. */
  readonly secret?: readonly string[];
  /** A new CSV file to write the accounts to, with a column for each value that differs by device. */
  readonly roster?: string;
  /** A new file to write the YAML to. */
  readonly out?: string;
}

export interface ImportResult {
  /** All that were asked for. */
  readonly accounts: readonly ImportEntry[];
  /** The names of those that the store had already, and that are left as they were. */
  readonly alreadyManaged: readonly string[];
  /** The names of those that the manifest declares already, and that `yaml` therefore does not add. */
  readonly alreadyDeclared: readonly string[];
  /** For a directory, a new file for it. For a single file, that file with the accounts added. */
  readonly yaml: string;
  /** Absent unless one was asked for, and has an account. `variables` are its columns of configuration values. */
  readonly roster?: { readonly file: string; readonly accounts: number; readonly variables: readonly string[] };
  /** The placeholders in `yaml`, which have to be set to the values that Play has. */
  readonly variables: readonly string[];
  /** What the devices have that `yaml` cannot say, and what else to know before applying it. */
  readonly warnings: readonly Notice[];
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
  checkPaths(options);
  session.requireCredentials();
  return session.withLock(options, async (store) => {
    const appliedState = await store.load();
    const google = await session.google({ ...options, directoryScope: "read" });
    const { found, missing } = await findAccounts(google, declaredState, entries, options);
    const { rows, conflicts } = toRows(found, declaredState, appliedState);
    const faults = [
      ...missing.map(
        ({ name, userId }) => `Play has no account with the userId ${userId} (${quote(name)}). Check the id.`,
      ),
      ...conflicts,
    ];
    if (faults.length > 0) {
      throw new EmmctlError("import-refused", `${faults.sort().join("\n")}\nNothing was imported.`);
    }

    const { reveal, secret, out, roster: rosterPath } = options;
    const { yaml, roster, variables, warnings } = describeImport(manifest, found, {
      reveal,
      secret,
      secrets: new Secrets(appliedState.enterprise?.digestKey ?? newDigestKey(), session.settings.env),
      sent: valuesEverSent(appliedState),
      storedSecretKeys: await store.secretKeys(),
      rosterFile: rosterPath && rosterPathInYaml(rosterPath, out, manifest),
    });
    // The roster goes first, since a manifest that names a missing one cannot be read for a repeat.
    const files = filesToWrite([...newFile(rosterPath, roster?.csv), ...newFile(out, yaml)]);
    await session.register(store, declaredState);
    if (rows.length > 0) await store.commit(writesFor(rows, session.newRun("import")));
    writeAll(files);
    const names = found.map(({ name }) => name);
    const imported = new Set(rows.map(({ row }) => row.name));
    const declared = new Set(declaredState.accounts.map(({ name }) => name));
    return {
      accounts: found.map(({ name, user }) => ({ name, userId: user.id })),
      alreadyManaged: names.filter((name) => !imported.has(name)),
      alreadyDeclared: names.filter((name) => declared.has(name)),
      yaml,
      roster:
        roster && rosterPath
          ? { file: rosterPath, accounts: roster.accounts.size, variables: roster.variables }
          : undefined,
      variables,
      warnings: [...warningsOn(found, declaredState.enterprise.ignoreApps), ...warnings],
    };
  });
}

function writesFor(rows: readonly ImportedRow[], run: Run): Writes {
  return {
    run,
    accounts: rows.map(({ row }) => row),
    clearedDevices: rows.map(({ row }) => row.key),
    // With these rows a disabled device is not "seen for the first time", and so stays disabled.
    devices: rows.flatMap(({ row, devices }) => devices.map(({ androidId }) => newDeviceRow(row.key, androidId))),
    history: rows.map(({ row }) =>
      historyRow(run, row, { kind: "account", action: "import", account: row.name, fields: [], status: "done" }),
    ),
  };
}

function newFile(path: string | undefined, text: string | undefined): NewFile[] {
  return path === undefined || text === undefined ? [] : [{ path, text }];
}

function warningsOn(accounts: readonly ImportedAccount[], ignoreApps: readonly string[]): Notice[] {
  const devices = accounts.flatMap(({ name, devices: listed }) =>
    listed.flatMap(({ androidId, policy: live }) => {
      if (!live?.foreignSettings?.length) return [];
      const apps = live.policy.apps.filter((app) => !ignoreApps.includes(app.package));
      return { account: name, androidId, live, declared: { ...live.policy, apps } };
    }),
  );
  return warnOfForeignSettings(devices);
}

function checked({ name, userId }: ImportEntry): ImportEntry {
  const fault = nameFault(name) ?? userIdFault(userId);
  if (fault) throw new EmmctlError("usage", `Cannot import: ${fault}.`);
  return { name: normalName(name), userId };
}
