import type { AccountRow } from "./applied.js";
import type { DeclaredAccount } from "./declared.js";
import type { LiveAccount } from "./live.js";

/** One account's three sides. Without `live` it was not read, and is taken to be as last applied. */
export interface AccountSides {
  readonly declared?: DeclaredAccount;
  readonly applied?: AccountRow;
  readonly live?: LiveAccount;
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
