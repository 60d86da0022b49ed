import type { GoogleReader } from "../google/ports.js";
import { forEachConcurrently } from "../model/collections.js";
import { type DirectorySettings, managesDevices } from "../model/declared.js";
import { progressCounter, type RunOptions } from "../model/events.js";
import type { LiveAccount, Subject } from "../model/live.js";
import { type Applied, hasNewIdentity, isFresh } from "../model/stored.js";
import { readDevices } from "./devices.js";
import { GoogleAccountReader } from "./google-account.js";

interface RefreshOptions extends RunOptions {
  readonly directory?: DirectorySettings;
  readonly shouldRead: (subject: Subject) => boolean;
}

/** Adds to each chosen subject what Google has of it. Any read that fails fails the whole. */
export async function refresh(
  google: GoogleReader,
  subjects: readonly Subject[],
  applied: Applied,
  options: RefreshOptions,
): Promise<Subject[]> {
  // To retire a renewed account, its successor's devices have to be known too.
  const renewed = new Set(
    subjects.flatMap((subject) =>
      subject.stored?.status === "renewed" && options.shouldRead(subject) ? subject.stored.lineage : [],
    ),
  );
  const isRenewed = ({ stored }: Subject): boolean => stored !== undefined && renewed.has(stored.lineage);
  const chosen = subjects.filter(
    (subject) => isReadable(subject) && (isRenewed(subject) || options.shouldRead(subject)),
  );
  const googleAccounts = new GoogleAccountReader(google, options.directory, chosen.filter(isGoogleAccount).length);

  const read = async (subject: Subject): Promise<LiveAccount> => {
    const { declared, stored } = subject;
    const isRecent = stored !== undefined && isFresh(stored);
    const found = isGoogleAccount(subject)
      ? await googleAccounts.read(subject)
      : { user: await google.play.getUser({ userId: stored?.userId ?? "", isFresh: isRecent }) };
    const mayBeReplaced = declared && stored && hasNewIdentity(stored, declared);
    if (!found.user || (declared && !managesDevices(declared) && !mayBeReplaced && !isRenewed(subject))) return found;
    const rows = (stored?.userId === found.user.id && applied.devices.get(stored.key)) || [];
    const devices = await readDevices(google.play, { userId: found.user.id, isFresh: isRecent }, declared, rows);
    return devices ? { ...found, devices } : { ...found, user: null };
  };

  const live = new Map<Subject, LiveAccount>();
  const tick = progressCounter(options, "refresh", chosen.length);
  await forEachConcurrently(chosen, google.width, async (subject) => {
    live.set(subject, await read(subject));
    tick();
  });
  return subjects.map((subject) => (live.has(subject) ? { ...subject, live: live.get(subject) } : subject));
}

/** Without this, bad credentials would go unnoticed in a run that has found no account to read. */
export async function confirmAccess(google: GoogleReader, subjects: readonly Subject[]): Promise<void> {
  if (!subjects.some(({ live }) => live?.user)) await google.play.getEnterprise();
}

function isGoogleAccount({ declared, stored }: Subject): boolean {
  return declared?.type === "google" || stored?.type === "google";
}

/** An EMM-managed account can be found only by its stored id. */
function isReadable(subject: Subject): boolean {
  const { declared, stored } = subject;
  if (!declared && stored?.status === "active" && !stored.seenDeclared) return false;
  return isGoogleAccount(subject) || Boolean(stored?.userId);
}
