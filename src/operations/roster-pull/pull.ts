import { existsSync, readFileSync } from "node:fs";
import { openRosterTable } from "../../manifest/csv/roster-columns.js";
import { type LocatedRoster, readManifest } from "../../manifest/load.js";
import { Problems } from "../../manifest/problems.js";
import type { RunOptions } from "../../model/events.js";
import { EmmctlError, interrupted } from "../../util/errors.js";
import { writeWhole } from "../../util/files.js";
import { compareText } from "../../util/text.js";
import { Session } from "../session/session.js";
import { type OpenOptions, readSettings } from "../session/settings.js";
import { readGoogleDirectory } from "./google.js";
import { mergeRoster, type RosterChanges } from "./merge.js";
import type { Person } from "./person.js";

export interface PulledRoster extends RosterChanges {
  readonly file: string;
  readonly people: number;
  readonly isChanged: boolean;
}

/** A roster's new text, not yet written. */
interface Draft extends Omit<PulledRoster, "isChanged"> {
  readonly text: string;
}

/** Every source is read before any file is written, so a failure leaves them all as they were. */
export async function pullRosters(manifestPath: string, options: OpenOptions & RunOptions): Promise<PulledRoster[]> {
  const { declaredState, folder, rosters } = readManifest(manifestPath, { withRosters: false });
  const sourced = rosters.filter(({ input }) => input.ldap ?? input.google);
  if (sourced.length === 0)
    throw new EmmctlError("usage", "No roster says where it comes from. Give one an ldap: or a google: key.");
  const session = new Session(readSettings(declaredState.enterprise.id, folder, options));
  const drafts: Draft[] = [];
  try {
    for (const roster of sourced) drafts.push(draft(roster, await readPeople(session, roster, options)));
  } finally {
    await session.close();
  }
  if (options.signal?.aborted) throw interrupted();
  return drafts.map(writeIfChanged);
}

function writeIfChanged({ text, ...pulled }: Draft): PulledRoster {
  const isChanged = !existsSync(pulled.file) || readFileSync(pulled.file, "utf8") !== text;
  if (isChanged) writeWhole(pulled.file, text);
  return { ...pulled, isChanged };
}

async function readPeople(session: Session, { input, caPath }: LocatedRoster, options: RunOptions): Promise<Person[]> {
  if (input.ldap) return (await import("./ldap.js")).readLdap(input.ldap, caPath, session.settings.env);
  const google = await session.google({ ...options, directoryScope: input.google?.groups ? "readGroups" : "read" });
  return readGoogleDirectory(await google.directory(), input.google ?? {});
}

function draft({ input, path }: LocatedRoster, people: Person[]): Draft {
  if (people.length === 0) {
    throw new EmmctlError(
      "roster-pull",
      `The directory returned nobody for ${path}, so the file is left as it was. Check the search and its rights.`,
    );
  }
  const problems = new Problems();
  // `where` chooses among the rows when they are read. The file keeps them all.
  const old = existsSync(path) ? openRosterTable(path, { ...input, where: undefined }, problems) : undefined;
  problems.finish();
  const sorted = people.toSorted((a, b) => compareText(a.name, b.name));
  const { csv, ...changes } = mergeRoster(input, old, sorted);
  // A byte-order mark outranks `encoding:`, and a code page cannot hold every name.
  return { file: path, people: people.length, ...changes, text: input.encoding === undefined ? csv : `\ufeff${csv}` };
}
