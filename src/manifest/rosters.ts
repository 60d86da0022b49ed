// The entries under `rosters:`. `csv/` reads the files that they name.

import { dirname, isAbsolute, join, relative } from "node:path";
import type { DeclaredRoster } from "../model/declared.js";
import { SET_SEPARATOR } from "../model/layers.js";
import { EmmctlError } from "../util/errors.js";
import { quote } from "../util/text.js";
import { type Roster, readRoster } from "./csv/roster.js";
import { checkIgnoreColumns, checkVariableNames, type RosterFile } from "./csv/roster-columns.js";
import type { ManifestDocument } from "./definition.js";
import type { ManifestFiles } from "./files.js";
import { FOREIGN, type InputFile, IS_READ, locateInput } from "./foreign-files.js";
import { asList } from "./names.js";
import { warnOfPersonalData } from "./personal-data.js";
import { InvalidFileError } from "./problem.js";
import type { Problems } from "./problems.js";
import type { ProductSets } from "./product-sets.js";

export interface LocatedRoster extends RosterFile {
  readonly caPath?: string;
}

export function locateRosters(
  document: ManifestDocument,
  files: ManifestFiles,
  productSets: ProductSets,
  problems: Problems,
): LocatedRoster[] {
  return (document.rosters ?? []).map((input) => {
    const { ldap, google, defaults } = input;
    if (ldap && google)
      problems.error(problems.keyAt(input, "google"), "a roster has one source: ldap or google. Take one out");
    if (defaults) respellSets(defaults, productSets);
    for (const group of (ldap ?? google)?.groups ?? []) respellCell(group, productSets);
    if (defaults) warnOfPersonalData(defaults, "", problems);
    checkIgnoreColumns(input, problems);
    checkVariableNames(input, problems);
    const caPath = ldap?.caFile && locateNamed(ldap, "caFile", ldap.caFile, files, problems).path;
    return { input, ...locateNamed(input, "file", input.file, files, problems), caPath };
  });
}

/** Puts the sets' own spelling into `holder`. An unknown set is reported here and taken out, so that no row repeats it. */
function respellSets(holder: { productSet?: string | readonly string[] }, productSets: ProductSets): void {
  if (holder.productSet === undefined) return;
  holder.productSet = asList(holder.productSet).flatMap((name) => productSets.namesInCell(name));
  holder.productSet = productSets.namedBy(holder);
}

/** Likewise for a group, whose product sets `roster pull` writes into one cell. */
function respellCell(group: { productSet?: string | readonly string[] }, productSets: ProductSets): void {
  respellSets(group, productSets);
  group.productSet = asList(group.productSet).join(SET_SEPARATOR);
}

/** A relative path starts at the file that names it. */
function locateNamed(holder: object, key: string, typed: string, files: ManifestFiles, problems: Problems): InputFile {
  const position = problems.valueAt(holder, key);
  const file = locateInput(files, isAbsolute(typed) ? typed : join(dirname(position.source.path), typed));
  if (file.isForeign) problems.warn(position, `${quote(typed)} ${FOREIGN}. ${IS_READ}`);
  return file;
}

export function toDeclaredRoster({ accounts, summary, isPulled }: Roster, folder: string): DeclaredRoster {
  return {
    file: relative(folder, summary.file),
    accounts: new Set(Object.keys(accounts)),
    columns: summary.used.map(({ column }) => column),
    ignored: summary.ignored,
    isPulled,
  };
}

/** A file that cannot be read is reported where it is named, beside the other mistakes. */
export function readRosterIfPossible(
  roster: LocatedRoster,
  productSets: ProductSets,
  problems: Problems,
): Roster | undefined {
  const { input } = roster;
  try {
    return problems.whileReading(roster, () => readRoster(roster, productSets, problems));
  } catch (error) {
    if (!(error instanceof EmmctlError) || error instanceof InvalidFileError) throw error;
    const hint = (input.ldap ?? input.google) && error.code === "file" ? " `emmctl roster pull` writes it." : "";
    problems.error(problems.valueAt(input, "file"), error.message + hint);
    return undefined;
  }
}
