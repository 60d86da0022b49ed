import { existsSync, readFileSync } from "node:fs";
import { holdersOf } from "../../identity/holders.js";
import type { RosterTable } from "../../manifest/csv/roster-columns.js";
import { openRosterTable } from "../../manifest/csv/roster-columns.js";
import { readManifest } from "../../manifest/load.js";
import { Problems } from "../../manifest/problems.js";
import type { LocatedRoster } from "../../manifest/rosters.js";
import type { RunOptions } from "../../model/events.js";
import type { Notice } from "../../model/report.js";
import { EmmctlError, interrupted } from "../../util/errors.js";
import { writeWhole } from "../../util/files.js";
import { compareText, sortedBy } from "../../util/text.js";
import { Session } from "../session/session.js";
import { type OpenOptions, readSettings } from "../session/settings.js";
import { readGoogleDirectory } from "./google.js";
import { mergeRoster, type RosterChanges } from "./merge.js";
import { accountsOf, lastGenerationsByName } from "./old-accounts.js";
import type { LeftOut, Listing } from "./person.js";
import { Relinker } from "./relink.js";

export interface PulledRoster extends RosterChanges {
  readonly file: string;
  readonly people: number;
  readonly isChanged: boolean;
  /** Each whom the directory has and the roster has not, and each who was `removed`, with the reason. */
  readonly leftOut: readonly LeftOut[];
  readonly warnings: readonly Notice[];
}

/** A roster's new text, not yet written. */
interface Draft extends Omit<PulledRoster, "isChanged"> {
  readonly text: string;
}

export interface PullOptions extends OpenOptions, RunOptions {
  /** After a move to a new directory: takes each person with an unknown id for the one who had their name. */
  readonly relink?: boolean;
}

/** A roster, with who its directory has now and who its file had. */
interface Read extends LocatedRoster, Listing {
  readonly old?: RosterTable;
}

/** Every source is read before any file is written, so a failure leaves them all as they were. */
export async function pullRosters(manifestPath: string, options: PullOptions): Promise<PulledRoster[]> {
  const { declaredState, folder, rosters } = readManifest(manifestPath, { withRosters: false });
  const sourced = rosters.filter(({ input }) => input.ldap ?? input.google);
  if (sourced.length === 0)
    throw new EmmctlError("usage", "No roster says where it comes from. Give one an ldap: or a google: key.");
  const session = new Session(readSettings(declaredState.enterprise.id, folder, options));
  try {
    const reads: Read[] = [];
    for (const roster of sourced) reads.push(withOldFile(roster, await readPeople(session, roster, options)));
    const relinker = options.relink ? await openRelinker(session, reads) : undefined;
    const drafts = draftAll(reads, relinker);
    if (options.signal?.aborted) throw interrupted();
    return drafts.map(writeIfChanged);
  } finally {
    await session.close();
  }
}

async function openRelinker(session: Session, reads: readonly Read[]): Promise<Relinker> {
  const appliedState = await (await session.store("read")).load();
  const pulledIds = new Set(reads.flatMap(({ people }) => people.map(({ sourceId }) => sourceId)));
  return new Relinker(holdersOf(appliedState), pulledIds);
}

function writeIfChanged({ text, ...pulled }: Draft): PulledRoster {
  const isChanged = !existsSync(pulled.file) || readFileSync(pulled.file, "utf8") !== text;
  if (isChanged) writeWhole(pulled.file, text);
  return { ...pulled, isChanged };
}

async function readPeople(session: Session, { input, caPath }: LocatedRoster, options: RunOptions): Promise<Listing> {
  if (input.ldap) return (await import("./ldap.js")).readLdap(input.ldap, caPath, session.settings.env);
  const google = await session.google({ ...options, directoryScope: input.google?.groups ? "readGroups" : "read" });
  return readGoogleDirectory(await google.directory(), input.google ?? {});
}

function withOldFile(roster: LocatedRoster, { people, ...listing }: Listing): Read {
  const { input, path } = roster;
  // `where` chooses among the rows when they are read. The file keeps them all.
  const whole = { ...roster, input: { ...input, where: undefined } };
  if (people.length === 0) {
    throw new EmmctlError(
      "roster-pull",
      `The directory returned nobody for ${path}, so the file is left as it was. Check the search and its rights.`,
    );
  }
  const problems = new Problems();
  const old = existsSync(path)
    ? problems.whileReading(roster, () => openRosterTable(whole, problems, { isForPull: true }))
    : undefined;
  problems.finish();
  return { ...roster, ...listing, old, people: people.toSorted((a, b) => compareText(a.name, b.name)) };
}

function draftAll(reads: readonly Read[], relinker: Relinker | undefined): Draft[] {
  const typeOf = ({ input }: Read): string => input.defaults?.type ?? "user";
  const before = reads.map((read) => {
    const accounts = read.old ? accountsOf(read.old) : [];
    const staying = new Set(read.people.map(({ sourceId }) => sourceId));
    return { read, accounts, leaving: accounts.filter(({ sourceId }) => sourceId && !staying.has(sourceId)) };
  });
  const lastGenerations = lastGenerationsByName(before.flatMap(({ accounts }) => accounts));
  return reads.map((read) => {
    const { input, path, old, people, warnings } = read;
    const leaving = before.flatMap((each) => (typeOf(each.read) === typeOf(read) ? each.leaving : []));
    const movers = new Map(leaving.map((account) => [account.sourceId, account]));
    const { csv, ...changes } = mergeRoster(input, old, people, { movers, lastGenerations, relinker });
    // A byte-order mark outranks `encoding:`, and a code page cannot hold every name.
    const text = input.encoding === undefined ? csv : `\ufeff${csv}`;
    return { file: path, people: people.length, ...changes, leftOut: leftOutOf(read, changes.removed), warnings, text };
  });
}

function leftOutOf({ old, leftOut }: Read, removed: readonly string[]): LeftOut[] {
  const explained = new Set(leftOut.map(({ sourceId }) => sourceId));
  const gone = new Set(removed);
  const unfound = (old ? accountsOf(old) : []).filter(
    ({ name, sourceId = "" }) => gone.has(name) && !explained.has(sourceId),
  );
  const all = [...leftOut, ...unfound.map(({ name }) => ({ name, reason: "no longer found by the search" }))];
  return sortedBy(all, ({ name }) => name).map(({ name, reason }) => ({ name, reason }));
}
