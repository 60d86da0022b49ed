import { formatState, readStateFile } from "../store/export-file.js";
import { EmmctlError } from "../util/errors.js";
import { quote } from "../util/text.js";
import type { Session } from "./session/session.js";

export async function exportState(session: Session): Promise<string> {
  const { enterpriseId } = session.settings;
  const store = await session.store("read");
  const dump = await store.dump();
  // An empty backup that looks like a good one is worse than none.
  if (!dump)
    throw new EmmctlError(
      "wrong-store",
      `The store (${store.description}) has never seen ${enterpriseId}. Check EMMCTL_DATABASE_URL.`,
    );
  return formatState(enterpriseId, dump);
}

/** Returns how many accounts it brought in. */
export async function importState(session: Session, path: string): Promise<number> {
  const { enterpriseId } = session.settings;
  const state = readStateFile(path);
  if (state.enterprise !== enterpriseId) {
    throw new EmmctlError(
      "wrong-store",
      `${path} is an export of ${quote(state.enterprise)}, but the manifest is of ${enterpriseId}. Use that enterprise's manifest.`,
    );
  }
  await session.withLock({}, (store) => store.restore(state));
  return state.accounts.length;
}
