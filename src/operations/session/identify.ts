// Finds the one account that `enroll` or `revoke` is about. It pairs declared with applied as a plan would, so that a
// rename which is not applied yet counts. But it reads only the few rows that can matter, since a device is waiting.

import { NAME_SEPARATOR, withAppliedNames } from "../../identity/former-names.js";
import { pairAccounts } from "../../identity/pairing.js";
import { nameFault } from "../../manifest/names.js";
import type { AccountRow } from "../../model/applied.js";
import type { DeclaredAccount, DeclaredState } from "../../model/declared.js";
import type { AccountSelector } from "../../model/mapping.js";
import type { AccountSides } from "../../model/sides.js";
import type { Store } from "../../store/store.js";
import { cached, groupBy } from "../../util/collections.js";
import { EmmctlError } from "../../util/errors.js";
import { normalName, quote } from "../../util/text.js";
import { checkSelector, declarerOf, findRows, unknownAccount } from "./selector.js";

export interface Identified {
  readonly name: string;
  readonly declared?: DeclaredAccount;
  readonly applied?: AccountRow;
}

/** For each name, the declared accounts that have it or had it. */
const indexes = new WeakMap<DeclaredState, Map<string, { account: DeclaredAccount }[]>>();

/** Under either reading of its `renamedFrom` cell, since the store has not been asked yet. */
function namesOf(account: DeclaredAccount, { ambiguousRenames }: DeclaredState): string[] {
  const unsplit = ambiguousRenames?.get(account.name)?.split(NAME_SEPARATOR) ?? [];
  return [...new Set([account.name, ...(account.renamedFrom ?? []), ...unsplit])];
}

function accountsEverNamed(declaredState: DeclaredState, name: string): DeclaredAccount[] {
  const index = cached(indexes, declaredState, () =>
    groupBy(
      declaredState.accounts.flatMap((account) =>
        namesOf(account, declaredState).map((anyName) => ({ anyName, account })),
      ),
      ({ anyName }) => anyName,
    ),
  );
  return (index.get(name) ?? []).map(({ account }) => account);
}

export async function identify(
  store: Store,
  declaredState: DeclaredState,
  selector: AccountSelector,
): Promise<Identified> {
  checkSelector(selector);
  const declaredName = declaredNameOf(declaredState, selector);
  const name = declaredName ?? (await appliedName(store, declaredState, selector));
  const fault = nameFault(name);
  if (fault) throw new EmmctlError("usage", `The account's name cannot be used: ${fault}.`);

  const pairs = await pairAround(name, store, declaredState);
  const byDeclaration = declaredName === undefined ? undefined : pairs.find(({ declared }) => declared?.name === name);
  const byRow = pairs.find(({ applied }) => applied?.status === "active" && applied.name === name);
  const sides = byDeclaration ?? byRow;
  if (sides?.declared && !sides.applied && byRow) {
    throw new EmmctlError(
      "name-taken",
      `The name ${quote(name)} is still another account's in the store. Apply the rename first.`,
    );
  }
  return { name: sides?.declared?.name ?? name, ...sides };
}

/** The name that was given, or else that of the account which declares the device. */
function declaredNameOf(declaredState: DeclaredState, selector: AccountSelector): string | undefined {
  if (selector.account !== undefined) return normalName(selector.account);
  if (selector.userId !== undefined) return undefined;
  return declarerOf(declaredState, selector.androidId ?? "")?.name;
}

/** Pairs the accounts that have or had `name`, and those that share any other name with them. */
async function pairAround(name: string, store: Store, declaredState: DeclaredState): Promise<AccountSides[]> {
  const otherNames = accountsEverNamed(declaredState, name).flatMap((account) => namesOf(account, declaredState));
  const names = [...new Set([name, ...otherNames])];
  const accounts = [...new Set(names.flatMap((each) => accountsEverNamed(declaredState, each)))];
  const queries = [
    ...names.map((each) => ({ name: each })),
    ...accounts.flatMap(({ pin }) => (pin === undefined ? [] : { key: pin })),
  ];
  const found = await Promise.all(queries.map((query) => store.find(query)));
  const rowsByKey = new Map(found.flatMap((part) => part.accounts).map((row) => [row.key, row]));
  const rows = [...rowsByKey.values()];
  const appliedState = { accounts: rows, devices: new Map(), policies: new Map(), revocations: [] };
  return pairAccounts(withAppliedNames({ ...declaredState, accounts }, rows), appliedState);
}

async function appliedName(store: Store, declaredState: DeclaredState, selector: AccountSelector): Promise<string> {
  const { accounts } = await findRows(store, declaredState, selector);
  // A forgotten account's name may be someone else's by now.
  const own = accounts.filter(
    (row) => row.status !== "forgotten" && (selector.userId === undefined || row.userId === selector.userId),
  );
  const names = new Set(
    accounts
      .filter((row) => row.status === "active" && own.some(({ lineage }) => lineage === row.lineage))
      .map((row) => row.name),
  );
  const [name, another] = names;
  if (name === undefined) throw unknownAccount(declaredState, selector);
  if (another === undefined) return name;
  throw new EmmctlError(
    "ambiguous-account",
    `That device is known under ${[...names].map(quote).join(" and ")}. Name the account, or give its userId.`,
  );
}
