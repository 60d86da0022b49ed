import { dirname, isAbsolute, join } from "node:path";
import { DEFAULT_GUARDS, type Desired } from "../model/declared.js";
import { EmmctlError } from "../model/errors.js";
import { InvalidFileError, type Problem } from "../model/problem.js";
import { resolveAccounts } from "./accounts.js";
import type { ManifestDocument, RosterInput } from "./definition.js";
import { type Documents, readDocuments, tooManyAccounts } from "./documents.js";
import { findManifestFiles, type ManifestFiles } from "./files.js";
import { LIMITS } from "./limits.js";
import { joinByName, nameFault } from "./names.js";
import { warnOfPersonalData } from "./personal-data.js";
import { Problems } from "./problems.js";
import { checkPackage, ProductSets } from "./product-sets.js";
import { readRoster } from "./roster.js";

export interface LocatedRoster {
  readonly input: RosterInput;
  readonly path: string;
  readonly caPath?: string;
}

export interface LoadedManifest extends ManifestFiles {
  readonly desired: Desired;
  readonly rosters: readonly LocatedRoster[];
  readonly warnings: readonly Problem[];
}

/** `roster pull` leaves the rosters unread, since it may be about to write them for the first time. */
export function readManifest(path: string, { withRosters } = { withRosters: true }): LoadedManifest {
  const files = findManifestFiles(path);
  const problems = new Problems();
  const read = readDocuments(files.files, problems);
  const { documents } = read;
  reportMissing(read, problems);
  single(documents, "version", problems);
  const enterprise = single(documents, "enterprise", problems);
  const guards = single(documents, "guards", problems);
  const typedDirectory = single(documents, "directory", problems);
  const directory = typedDirectory && { mode: typedDirectory.mode, onRemove: typedDirectory.onRemove ?? "suspend" };
  if (enterprise) checkEnterprise(enterprise, problems);

  const ignoreApps = [...new Set(enterprise?.ignoreApps)].sort();
  const productSets = new ProductSets(
    joinByName(
      documents.map((document) => document.productSets),
      "product set",
      problems,
    ),
    read.isComplete ? read.typedProductSets : undefined,
    ignoreApps,
    problems,
  );
  const rosters = documents.flatMap((document) => locateRosters(document, productSets, problems));
  const maps = documents.map((document) => document.accounts);
  if (withRosters) maps.push(...rosters.map((roster) => readRosterIfPossible(roster, problems)));
  const named = joinByName(maps, "account", problems);
  if (named.size > LIMITS.accounts) problems.stop(read.start, tooManyAccounts());
  const displayName = enterprise?.displayName?.normalize("NFC");
  const accounts = resolveAccounts(named.values(), { productSets, displayName, directory, problems });

  const warnings = problems.settle();
  if (!enterprise) throw new Error("a manifest with no enterprise passed its checks");
  const desired: Desired = {
    enterprise: { id: enterprise.id, identifierSalt: enterprise.identifierSalt, displayName, ignoreApps },
    guards: {
      maxRemovals: guards?.maxRemovals ?? DEFAULT_GUARDS.maxRemovals,
      maxRemovalPercent: guards?.maxRemovalPercent ?? DEFAULT_GUARDS.maxRemovalPercent,
      maxDevicesLosingApps: guards?.maxDevicesLosingApps,
    },
    directory,
    productSets: productSets.assignments,
    policies: productSets.policies,
    accounts,
  };
  return { ...files, desired, rosters, warnings };
}

/** A file that cannot be read is reported where it is named, beside the other mistakes. */
function readRosterIfPossible({ input, path }: LocatedRoster, problems: Problems): ManifestDocument["accounts"] {
  try {
    return readRoster(path, input, problems);
  } catch (error) {
    if (!(error instanceof EmmctlError) || error instanceof InvalidFileError) throw error;
    const hint = (input.ldap ?? input.google) && error.code === "file" ? " `emmctl roster pull` writes it." : "";
    problems.error(problems.valueAt(input, "file"), error.message + hint);
    return undefined;
  }
}

function reportMissing({ documents, typedKeys, isComplete, start }: Documents, problems: Problems): void {
  if (!isComplete) return;
  if (!typedKeys.has("version")) problems.error(start, 'the manifest has no version. Add "version: 1"');
  if (!typedKeys.has("enterprise")) {
    problems.error(
      start,
      "the manifest has no enterprise. Add one, or give -f the directory that this file is part of",
    );
  }
  const lists = documents.flatMap(({ rosters }) => (rosters ? [rosters] : []));
  const listsNoRoster = lists.length > 0 && lists.every((list) => !problems.wasTyped(list, "0"));
  if (!typedKeys.has("accounts") && (!typedKeys.has("rosters") || listsNoRoster)) {
    problems.error(start, 'the manifest has neither accounts nor rosters. Write "accounts: {}" if none is meant');
  }
}

function single<Key extends "version" | "enterprise" | "guards" | "directory">(
  documents: readonly ManifestDocument[],
  key: Key,
  problems: Problems,
): ManifestDocument[Key] | undefined {
  const [first, ...others] = documents.filter((document) => document[key] !== undefined);
  if (!first) return undefined;
  for (const other of others) {
    problems.error(problems.keyAt(other, key), `${key} may stand only once in a manifest`, problems.keyAt(first, key));
  }
  return first[key];
}

function checkEnterprise(enterprise: NonNullable<ManifestDocument["enterprise"]>, problems: Problems): void {
  const { ignoreApps = [], displayName } = enterprise;
  for (const [index, name] of ignoreApps.entries())
    checkPackage(name, () => problems.valueAt(ignoreApps, index), problems);
  const fault = displayName === undefined ? undefined : nameFault(displayName);
  if (fault) problems.error(problems.valueAt(enterprise, "displayName"), fault);
  warnOfPersonalData(enterprise, "displayName", [], problems);
}

function locateRosters(document: ManifestDocument, productSets: ProductSets, problems: Problems): LocatedRoster[] {
  return (document.rosters ?? []).map((input) => {
    const { ldap, google, defaults } = input;
    if (ldap && google) problems.error(problems.keyAt(input, "google"), "a roster has one source: ldap or google");
    for (const group of (ldap ?? google)?.groups ?? []) productSets.assignedBy(group);
    // An unknown default is reported here, and not again on every row.
    if (defaults && !productSets.assignedBy(defaults)) Reflect.deleteProperty(defaults, "productSet");
    const caPath = ldap?.caFile && besideManifestFile(ldap, "caFile", ldap.caFile, problems);
    return { input, path: besideManifestFile(input, "file", input.file, problems), caPath };
  });
}

function besideManifestFile(holder: object, key: string, path: string, problems: Problems): string {
  return isAbsolute(path) ? path : join(dirname(problems.valueAt(holder, key).source.path), path);
}
