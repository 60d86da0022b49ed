import type { AccountRow } from "./applied.js";
import type { DeclaredAccount } from "./declared.js";
import type { Holder } from "./holder.js";
import type { LiveAccount } from "./live.js";
import type { Policy } from "./policy.js";
import type { Notice } from "./report.js";

/** One account's three sides. Without `live` it was not read, and is taken to be as last applied. */
export interface AccountSides {
  readonly declared?: DeclaredAccount;
  readonly applied?: AccountRow;
  readonly live?: LiveAccount;
  /** Whom the declaration stands for, if the store knows them. `applied` is another's if a new holder replaces it. */
  readonly holder?: Holder;
  /** Why it is unclear who is meant. Nothing may then be done to the account. */
  readonly doubt?: Notice;
  /** What a reviewer should know about who is meant. */
  readonly caution?: Notice;
  /** A leaver whose name passes to a declared account in the same apply. */
  readonly givesUpName?: boolean;
  /** Google's answer, where it refuses to show a retired account or a directory user. */
  readonly refusal?: string;
}

export function nameOf(sides: AccountSides): string {
  return sides.declared?.name ?? sides.applied?.name ?? "";
}

export interface DeclaredSides extends AccountSides {
  readonly declared: DeclaredAccount;
}

export function isDeclared(sides: AccountSides): sides is DeclaredSides {
  return sides.declared !== undefined;
}

/** The accounts of a run. Those that `--target` left out still hold their names and devices. */
export interface Scope {
  readonly targeted: readonly AccountSides[];
  readonly untargeted: readonly AccountSides[];
}

export function livePoliciesOf(accounts: readonly AccountSides[]): Policy[] {
  return accounts.flatMap(({ live }) => live?.devices ?? []).flatMap(({ policy }) => policy?.policy ?? []);
}
