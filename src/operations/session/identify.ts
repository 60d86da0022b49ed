import { NAME_SEPARATOR, withStoredNames } from "../../identity/former-names.js";
import { pairAccounts } from "../../identity/pairing.js";
import { nameFault } from "../../manifest/names.js";
import { findDevice } from "../../model/android-id.js";
import type { AccountRow } from "../../model/applied.js";
import type { DeclaredAccount, DeclaredState } from "../../model/declared.js";
import type { AccountSelector } from "../../model/mapping.js";
import type { Store } from "../../store/store.js";
import { cached, groupBy } from "../../util/collections.js";
import { EmmctlError } from "../../util/errors.js";
import { quote } from "../../util/text.js";
import { checkSelector, findRows, unknownAccount } from "./selector.js";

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

function bearersOf(declaredState: DeclaredState, name: string): DeclaredAccount[] {
  const index = cached(indexes, declaredState, () =>
    groupBy(
      declaredState.accounts.flatMap((account) => namesOf(account, declaredState).map((borne) => ({ borne, account }))),
      ({ borne }) => borne,
    ),
  );
  return (index.get(name) ?? []).map(({ account }) => account);
}

/** Finds one account's declared and stored sides as a plan would, renames that are not yet applied included. */
export async function identify(
  store: Store,
  declaredState: DeclaredState,
  selector: AccountSelector,
): Promise<Identified> {
  checkSelector(selector);
  const declarer = (): string | undefined =>
    selector.userId === undefined
      ? declaredState.accounts.find(({ devices }) => findDevice(devices, selector.androidId ?? ""))?.name
      : undefined;
  const declaredName = selector.account?.normalize("NFC") ?? declarer();
  const name = declaredName ?? (await storedName(store, declaredState, selector));
  const fault = nameFault(name);
  if (fault) throw new EmmctlError("usage", `The account's name cannot be used: ${fault}.`);

  const names = new Set([
    name,
    ...bearersOf(declaredState, name).flatMap((account) => namesOf(account, declaredState)),
  ]);
  const accounts = [...new Set([...names].flatMap((each) => bearersOf(declaredState, each)))];
  const queries = [
    ...[...names].map((each) => ({ name: each })),
    ...accounts.flatMap(({ pin }) => (pin === undefined ? [] : { key: pin })),
  ];
  const found = await Promise.all(queries.map((query) => store.find(query)));
  const rows = [
    ...new Map(found.flatMap((appliedState) => appliedState.accounts).map((row) => [row.key, row])).values(),
  ];
  const accountSides = pairAccounts(withStoredNames({ ...declaredState, accounts }, rows), {
    accounts: rows,
    devices: new Map(),
    policies: new Map(),
    revocations: [],
  });

  const byRow = accountSides.find(({ applied }) => applied?.status === "active" && applied.name === name);
  const sides =
    (declaredName === undefined ? undefined : accountSides.find(({ declared }) => declared?.name === name)) ?? byRow;
  if (sides?.declared && !sides.applied && byRow) {
    throw new EmmctlError(
      "name-taken",
      `The name ${quote(name)} is still another account's in the store. Apply the rename first.`,
    );
  }
  return { name: sides?.declared?.name ?? name, ...sides };
}

async function storedName(store: Store, declaredState: DeclaredState, selector: AccountSelector): Promise<string> {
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
