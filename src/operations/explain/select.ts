import type { DeclaredAccount } from "../../model/declared.js";
import type { WhereFilter } from "../../model/explanation.js";
import { type Grant, Grants, type Resolved, recipientOf } from "../../policy/grants.js";
import { matchesWhere } from "../../policy/rules.js";
import { EmmctlError } from "../../util/errors.js";
import { didYouMean } from "../../util/suggest.js";
import { normalName, quote } from "../../util/text.js";
import { readWhere, requireApp } from "../filters.js";

export interface ExplainOptions {
  /** Only this account, by its name in the manifest. */
  readonly account?: string;
  /** Only this app and, unless `account` is given, only those who get it. */
  readonly app?: string;
  /** Only the accounts and devices whose variables match. */
  readonly where?: WhereFilter;
}

export interface Selected {
  readonly account: DeclaredAccount;
  /** Those that match `where`. */
  readonly grants: readonly Grant[];
  /** An open account's own, even where only one of its exceptions matches. */
  readonly open?: Grant;
}

export function* select(manifest: Resolved, options: ExplainOptions): Generator<Selected> {
  const { declaredState, stacks } = manifest;
  const accounts = options.account === undefined ? declaredState.accounts : [accountNamed(manifest, options.account)];
  const where = readWhere(options.where, manifest);
  const named = [...stacks.sets.values()].flatMap((set) => [...set.apps.keys()]);
  requireApp(options.app, [...named, ...declaredState.enterprise.ignoreApps], "no product set names");
  const all = new Grants(manifest);
  for (const account of accounts) {
    const own = all.of(account);
    const grants = own.filter(({ recipient }) => matchesWhere(where, recipient));
    const matches = own.length > 0 ? grants.length > 0 : matchesWhere(where, recipientOf(manifest, account));
    if (matches) yield { account, grants, open: own.find(({ kind }) => kind === "open") };
  }
}

function accountNamed({ declaredState: { accounts } }: Resolved, typed: string): DeclaredAccount {
  const name = normalName(typed);
  const found = accounts.find((account) => account.name === name);
  if (found) return found;
  // A plan names a device as ACCOUNT/DEVICE, which is easily pasted here.
  const meant = accounts.find(
    (account) =>
      account.renamedFrom?.includes(name) ||
      account.email === name.toLowerCase() ||
      name.startsWith(`${account.name}/`),
  );
  const names = accounts.map((account) => account.name);
  const hint = meant ? ` (did you mean ${quote(meant.name)}?)` : didYouMean(name, names);
  throw new EmmctlError("unknown-account", `The manifest declares no account named ${quote(name)}${hint}.`);
}
