import { nameFault } from "../manifest/names.js";
import { findDevice } from "../model/android-id.js";
import { cached, groupBy } from "../model/collections.js";
import type { DeclaredAccount, Desired } from "../model/declared.js";
import { EmmctlError } from "../model/errors.js";
import { NAME_SEPARATOR, withStoredNames } from "../model/former-names.js";
import type { AccountSelector } from "../model/mapping.js";
import type { StoredAccount } from "../model/stored.js";
import { quote } from "../model/text.js";
import { checkSelector, findRows, unknownAccount } from "../operations/mapping.js";
import { pairAccounts } from "../plan/pairing.js";
import type { Store } from "../store/store.js";

export interface Identified {
  readonly name: string;
  readonly declared?: DeclaredAccount;
  readonly stored?: StoredAccount;
}

/** For each name, the declared accounts that have it or had it. */
const indexes = new WeakMap<Desired, Map<string, { account: DeclaredAccount }[]>>();

/** Under either reading of its `renamedFrom` cell, since the store has not been asked yet. */
function namesOf(account: DeclaredAccount, { ambiguousRenames }: Desired): string[] {
  const unsplit = ambiguousRenames?.get(account.name)?.split(NAME_SEPARATOR) ?? [];
  return [...new Set([account.name, ...(account.renamedFrom ?? []), ...unsplit])];
}

function bearersOf(desired: Desired, name: string): DeclaredAccount[] {
  const index = cached(indexes, desired, () =>
    groupBy(
      desired.accounts.flatMap((account) => namesOf(account, desired).map((borne) => ({ borne, account }))),
      ({ borne }) => borne,
    ),
  );
  return (index.get(name) ?? []).map(({ account }) => account);
}

/** Finds one account's declared and stored sides as a plan would, renames that are not yet applied included. */
export async function identify(store: Store, desired: Desired, selector: AccountSelector): Promise<Identified> {
  checkSelector(selector);
  const declarer = (): string | undefined =>
    selector.userId === undefined
      ? desired.accounts.find(({ devices }) => findDevice(devices, selector.androidId ?? ""))?.name
      : undefined;
  const declaredName = selector.account?.normalize("NFC") ?? declarer();
  const name = declaredName ?? (await storedName(store, desired, selector));
  const fault = nameFault(name);
  if (fault) throw new EmmctlError("usage", `The account's name cannot be used: ${fault}.`);

  const names = new Set([name, ...bearersOf(desired, name).flatMap((account) => namesOf(account, desired))]);
  const accounts = [...new Set([...names].flatMap((each) => bearersOf(desired, each)))];
  const queries = [
    ...[...names].map((each) => ({ name: each })),
    ...accounts.flatMap(({ pin }) => (pin === undefined ? [] : { key: pin })),
  ];
  const found = await Promise.all(queries.map((query) => store.find(query)));
  const rows = [...new Map(found.flatMap((applied) => applied.accounts).map((row) => [row.key, row])).values()];
  const subjects = pairAccounts(withStoredNames({ ...desired, accounts }, rows), {
    accounts: rows,
    devices: new Map(),
    policies: new Map(),
    revocations: [],
  });

  const byRow = subjects.find(({ stored }) => stored?.status === "active" && stored.name === name);
  const subject =
    (declaredName === undefined ? undefined : subjects.find(({ declared }) => declared?.name === name)) ?? byRow;
  if (subject?.declared && !subject.stored && byRow) {
    throw new EmmctlError(
      "name-taken",
      `The name ${quote(name)} is still another account's in the store. Apply the rename first.`,
    );
  }
  return { name: subject?.declared?.name ?? name, ...subject };
}

async function storedName(store: Store, desired: Desired, selector: AccountSelector): Promise<string> {
  const { accounts } = await findRows(store, desired, selector);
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
  if (name === undefined) throw unknownAccount(desired, selector);
  if (another === undefined) return name;
  throw new EmmctlError(
    "ambiguous-account",
    `That device is known under ${[...names].map(quote).join(" and ")}. Name the account, or give its userId.`,
  );
}
