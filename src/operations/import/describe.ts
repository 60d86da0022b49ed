import type { LoadedManifest } from "../../manifest/load.js";
import type { SecretKey, SecretValue } from "../../model/applied.js";
import type { Policy } from "../../model/policy.js";
import type { Notice } from "../../model/report.js";
import { UNSET } from "../../policy/fields.js";
import type { Secrets } from "../../policy/secrets.js";
import { aFew } from "../../util/text.js";
import { declareAccounts, type NewAccount } from "./accounts.js";
import { Columns } from "./columns.js";
import { DeclaredSets, declaredPoliciesOf } from "./declared-sets.js";
import { HiddenTexts, type HidingOptions } from "./hidden-texts.js";
import { VariableNames } from "./names.js";
import { ImportedSets } from "./product-sets.js";
import type { ImportedAccount } from "./read-account.js";
import { FleetValues } from "./slots.js";
import { type NewRoster, toRoster } from "./to-roster.js";
import { toYaml } from "./to-yaml.js";

export interface DescribeOptions extends Omit<HidingOptions, "hasRoster"> {
  readonly secrets: Secrets;
  readonly storedSecretKeys: readonly SecretKey[];
  readonly sent?: readonly SecretValue[];
  /** The roster's path, as the YAML is to name it. */
  readonly rosterFile?: string;
}

export interface Description {
  readonly yaml: string;
  readonly roster?: NewRoster;
  readonly variables: readonly string[];
  readonly warnings: readonly Notice[];
}

/** The files that declare the imported accounts as they are, so that their plan writes nothing. */
export function describeImport(
  manifest: LoadedManifest,
  found: readonly ImportedAccount[],
  { secrets, storedSecretKeys, sent = [], rosterFile, ...hiding }: DescribeOptions,
): Description {
  const { declaredState } = manifest;
  const hasRoster = rosterFile !== undefined;
  const declaredNames = new Set(declaredState.accounts.map(({ name }) => name));
  const fresh = found.filter(({ name }) => !declaredNames.has(name));
  const known = {
    declared: declaredPoliciesOf(manifest),
    storedSecretKeys,
    sent: () => sent,
    live: () => policiesOf(found),
  };
  const hidden = new HiddenTexts(known, secrets, { ...hiding, hasRoster });
  const declared = new DeclaredSets(manifest, secrets);
  const fleet = hasRoster ? new FleetValues(policiesOf(fresh)) : undefined;
  const sets = new ImportedSets(declaredState, declared, hidden, fleet);
  const accounts = declareAccounts(fresh, declaredState, sets);
  const columns = new Columns(sets.members, new VariableNames(manifest));
  const roster = hasRoster ? toRoster(accounts, columns, rosterFile) : undefined;
  const inYaml = accounts.filter((account) => !roster?.accounts.has(account));
  const managed = accounts.flatMap(({ devices }) => devices.filter(({ member }) => member));
  return {
    yaml: toYaml(manifest, { productSets: sets.describe(columns), accounts: inYaml, columns, roster: roster?.entry }),
    roster,
    variables: [...hidden.variables],
    warnings: [
      ...hidden.warnings(policiesOf(found)),
      ...warnOfUnmanaged(accounts),
      ...declared.warnOfAssignments(managed),
    ],
  };
}

function policiesOf(accounts: readonly ImportedAccount[]): Policy[] {
  return accounts.flatMap(({ devices }) => devices.flatMap(({ policy }) => policy?.policy ?? []));
}

function warnOfUnmanaged(accounts: readonly NewAccount[]): Notice[] {
  const names = accounts.flatMap(({ name, devices }) =>
    devices
      .filter(({ member, live }) => !member && live.availability !== UNSET)
      .map(({ androidId }) => `${name}/${androidId}`),
  );
  if (names.length === 0) return [];
  const message = `A manifest cannot express the policies of these devices, so they have no product set and are left alone: ${aFew(names, 10)}.`;
  return [{ code: "policy-not-imported", message }];
}
