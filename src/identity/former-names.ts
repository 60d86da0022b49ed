// A roster's `renamedFrom` cell lists an account's former names. `ann > anne` is always two names. So is `ann>anne`,
// unless the store knows an account by that very name: a name may hold a `>`.

import type { AccountRow } from "../model/applied.js";
import type { DeclaredState } from "../model/declared.js";

export const NAME_SEPARATOR = " > ";

/** The names in the cell of the account `name`, the oldest first. */
export function splitFormerNames(cell: string, name: string, appliedNames: ReadonlySet<string> = new Set()): string[] {
  const names = cell.split(NAME_SEPARATOR).flatMap((part) => {
    const pieces = part.split(/-?>/).map((piece) => piece.trim());
    return appliedNames.has(part) || pieces.length === 1 || pieces.includes("") ? [part] : pieces;
  });
  // On anne's row, `ann > anne` tells the rename itself.
  return names.length > 1 && names.at(-1) === name ? names.slice(0, -1) : names;
}

/** The manifest, with each `renamedFrom` cell read in the light of the names that these rows have or had. */
export function withAppliedNames(declaredState: DeclaredState, rows: readonly AccountRow[]): DeclaredState {
  const { ambiguousRenames } = declaredState;
  if (!ambiguousRenames?.size) return declaredState;
  const appliedNames = new Set(rows.flatMap((row) => [row.name, ...row.formerNames]));
  const accounts = declaredState.accounts.map((account) => {
    const cell = ambiguousRenames.get(account.name);
    return cell === undefined
      ? account
      : { ...account, renamedFrom: splitFormerNames(cell, account.name, appliedNames) };
  });
  return { ...declaredState, accounts };
}
