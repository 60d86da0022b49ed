// Files to declared state: read each YAML document and check it against the schema, resolve the product sets and the
// assignments, read the rosters, and then resolve the accounts. No step stops at a mistake, so that one run reports
// them all.

import { deviceKey } from "../model/android-id.js";
import { DEFAULT_GUARDS, type DeclaredState } from "../model/declared.js";
import { PolicyTooLarge, Stacks } from "../policy/stacks.js";
import { once } from "../util/collections.js";
import { normalName } from "../util/text.js";
import { type DeclaredVars, resolveAccounts } from "./accounts.js";
import { resolveAssignments } from "./assignments.js";
import type { RosterSummary } from "./csv/roster-columns.js";
import type { AccountInput, ManifestDocument } from "./definition.js";
import { findManifestFiles, type ManifestFiles } from "./files.js";
import { locateInput } from "./foreign-files.js";
import { LayerChecks } from "./layer-checks.js";
import { Layering } from "./layering.js";
import { LIMITS, TOO_MANY_ACCOUNTS } from "./limits.js";
import { joinByName, nameFault, warnOfNoBreakSpace } from "./names.js";
import { warnOfPersonalData } from "./personal-data.js";
import type { Problem } from "./problem.js";
import { Problems } from "./problems.js";
import { checkPackage, ProductSets } from "./product-sets.js";
import { type LocatedRoster, locateRosters, readRosterIfPossible, toDeclaredRoster } from "./rosters.js";
import { type Documents, readDocuments } from "./yaml/documents.js";

export interface LoadedManifest extends ManifestFiles {
  readonly declaredState: DeclaredState;
  /** These two tell how the declared state came about. Neither is stored. */
  readonly stacks: Stacks;
  readonly vars: DeclaredVars;
  readonly rosters: readonly LocatedRoster[];
  readonly rosterSummaries: readonly RosterSummary[];
  readonly warnings: readonly Problem[];
  /** Every file that the declared state came from: the YAML, the rosters, and those that `$file` names. */
  readonly inputs: readonly string[];
}

export interface ReadOptions {
  /** `roster pull` leaves the rosters unread, since it may be about to write them for the first time. */
  readonly withRosters?: boolean;
  /** Without them, each `$file` is empty, so no policy of this manifest may be sent or compared. */
  readonly withFiles?: boolean;
  /** The shell makes `hotfix.yaml` before `drift --as-yaml > hotfix.yaml` starts. A second empty file is an error. */
  readonly skipsEmptyFile?: boolean;
}

export function readManifest(
  path: string,
  { withRosters = true, withFiles = true, skipsEmptyFile }: ReadOptions = {},
): LoadedManifest {
  const files = findManifestFiles(path, { skipsEmptyFile });
  const problems = new Problems();
  const read = readDocuments(
    files.files.map((file) => locateInput(files, file)),
    problems,
  );
  const { documents } = read;
  reportMissing(read, problems);
  onlyOnce(documents, "version", problems);
  const enterprise = onlyOnce(documents, "enterprise", problems);
  const guards = onlyOnce(documents, "guards", problems);
  const typedDirectory = onlyOnce(documents, "directory", problems);
  const directory = typedDirectory && { mode: typedDirectory.mode, onRemove: typedDirectory.onRemove ?? "suspend" };
  if (enterprise) checkEnterprise(enterprise, problems);

  const ignoreApps = [...new Set(enterprise?.ignoreApps)].sort();
  const typedSets = joinByName(
    documents.map((document) => document.productSets),
    "product set",
    problems,
  );
  const typedNames = read.isComplete ? read.typedProductSets : undefined;
  const productSets = new ProductSets(typedSets, {
    typedNames,
    ignored: ignoreApps,
    folder: files.folder,
    withFiles,
    problems,
  });
  const typedAssignments = joinByName(
    documents.map((document) => document.assignments),
    "assignment",
    problems,
  );
  const assignments = resolveAssignments(typedAssignments.values(), productSets, problems);
  const rosters = documents.flatMap((document) => locateRosters(document, files, productSets, problems));
  const tables = withRosters
    ? rosters.flatMap((roster) => readRosterIfPossible(roster, productSets, problems) ?? [])
    : [];
  const maps = [...documents, ...tables].map((each) => each.accounts);
  const named = joinByName(maps, "account", problems);
  if (named.size > LIMITS.accounts) problems.stop(read.start, TOO_MANY_ACCOUNTS);
  // Only the accounts in YAML. A roster gets one such warning for a whole column.
  const typedMaps = new Set<object | undefined>(documents.map((document) => document.accounts));
  for (const { name, input, container } of named.values()) {
    if (typedMaps.has(container)) warnOfPersonalData(input, name, problems);
  }
  const identifierSalt = enterprise?.identifierSalt ?? "";
  const declaredKeys = once(() => deviceKeysIn([...named.values()].map(({ input }) => input)));
  const isDeclared = (key: string): boolean => declaredKeys().has(key);
  const stacks = new Stacks(productSets.layers, [...assignments.keys()], { identifierSalt, ignoreApps }, isDeclared);
  const layering = new Layering(stacks);
  const displayName = normalName(enterprise?.displayName);
  const { ownStacks, accounts, vars } = stoppingAtLargePolicy(productSets, problems, () => ({
    ownStacks: [...typedSets.keys()].map((name) => stacks.stackOf([name])),
    ...resolveAccounts(named.values(), { productSets, layering, displayName, directory, problems }),
  }));
  const checks = new LayerChecks(productSets, assignments, layering, problems);
  if (withRosters && !problems.hasErrors) checks.checkReach();
  checks.checkStacks(ownStacks);

  const warnings = problems.finish();
  if (!enterprise) throw new Error("a manifest with no enterprise passed its checks");
  const declaredState: DeclaredState = {
    enterprise: { id: enterprise.id, identifierSalt: enterprise.identifierSalt, displayName, ignoreApps },
    guards: {
      maxRemovals: guards?.maxRemovals ?? DEFAULT_GUARDS.maxRemovals,
      maxRemovalPercent: guards?.maxRemovalPercent ?? DEFAULT_GUARDS.maxRemovalPercent,
      maxDevicesLosingApps: guards?.maxDevicesLosingApps,
    },
    directory,
    ...layering.declared(ownStacks),
    assignments: [...assignments.keys()],
    accounts,
    rosters: tables.map((table) => toDeclaredRoster(table, files.folder)),
    ambiguousRenames: new Map(tables.flatMap((table) => [...table.ambiguousRenames])),
  };
  return {
    ...files,
    declaredState,
    stacks,
    vars,
    rosters,
    rosterSummaries: tables.map((table) => table.summary),
    warnings,
    inputs: [...files.files, ...rosters.map(({ path }) => path), ...productSets.forms.includedPaths],
  };
}

function stoppingAtLargePolicy<Result>({ positions }: ProductSets, problems: Problems, resolve: () => Result): Result {
  try {
    return resolve();
  } catch (error) {
    if (!(error instanceof PolicyTooLarge)) throw error;
    const position = error.entry && positions.get(error.entry);
    if (!position) throw error;
    return problems.stop(position, error.fault);
  }
}

function deviceKeysIn(accounts: readonly AccountInput[]): Set<string> {
  const declared = accounts.flatMap(({ devices = {} }) => Object.values(devices));
  return new Set(declared.map(({ androidId }) => deviceKey(androidId)));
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

function onlyOnce<Key extends "version" | "enterprise" | "guards" | "directory">(
  documents: readonly ManifestDocument[],
  key: Key,
  problems: Problems,
): ManifestDocument[Key] | undefined {
  const [first, ...others] = documents.filter((document) => document[key] !== undefined);
  if (!first) return undefined;
  for (const other of others) {
    problems.error(
      problems.keyAt(other, key),
      `${key} may appear only once in a manifest. Keep one of the two`,
      problems.keyAt(first, key),
    );
  }
  return first[key];
}

function checkEnterprise(enterprise: NonNullable<ManifestDocument["enterprise"]>, problems: Problems): void {
  const { ignoreApps = [], displayName } = enterprise;
  for (const [index, name] of ignoreApps.entries())
    checkPackage(name, () => problems.valueAt(ignoreApps, index), problems);
  const fault = displayName === undefined ? undefined : nameFault(displayName);
  if (fault) problems.error(problems.valueAt(enterprise, "displayName"), fault);
  warnOfNoBreakSpace(enterprise, "displayName", displayName ?? "", problems);
  warnOfPersonalData(enterprise, "", problems);
}
