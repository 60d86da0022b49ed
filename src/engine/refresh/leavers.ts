import { UserRefusal } from "../../google/http/call-error.js";
import type { GoogleReader } from "../../google/ports.js";
import type { AccountRow } from "../../model/applied.js";
import type { DirectorySettings } from "../../model/declared.js";
import type { Notice } from "../../model/report.js";
import { forEachConcurrently } from "../../util/concurrency.js";
import { quote } from "../../util/text.js";
import { namingAccount } from "./account.js";
import { GoogleAccountReader } from "./google-account.js";

/** Those of the suspended leavers who can sign in again. One who was deleted at Google cannot. */
export async function findRestored(
  google: GoogleReader,
  directory: DirectorySettings | undefined,
  leavers: readonly AccountRow[],
): Promise<{ restored: AccountRow[]; warnings: Notice[] }> {
  const reader = new GoogleAccountReader(google, directory, leavers.length);
  const restored = new Set<AccountRow>();
  const refusals = new Map<AccountRow, Notice>();
  await forEachConcurrently(directory ? leavers : [], google.concurrency, async (row) => {
    try {
      if (row.directoryId !== null && (await reader.isSuspended(row.directoryId)) === false) restored.add(row);
    } catch (error) {
      if (!(error instanceof UserRefusal)) throw namingAccount(row.name, error);
      const message = `It is not known whether the leaver ${quote(row.name)} is still suspended. ${error.message}`;
      refusals.set(row, { code: "account-refused", message });
    }
  });
  return {
    restored: leavers.filter((row) => restored.has(row)),
    warnings: leavers.flatMap((row) => refusals.get(row) ?? []),
  };
}
