// The part of a declaration that concerns the store alone: names, protection and the declaration itself.

import { formerNamesAfter, sourceIdsAfter } from "../../identity/account-row.js";
import { isActive, statusAfter } from "../../identity/lifecycle.js";
import type { AccountRow } from "../../model/applied.js";
import type { DeclaredAccount } from "../../model/declared.js";
import { type FieldChange, fieldChange } from "../../model/report.js";
import { isSameData } from "../../util/collections.js";

export const ADOPTED_NOTE = "It was imported, and is managed from now on.";

/** The applied row, brought up to date with that part. */
export function carryOver(applied: AccountRow, declared: DeclaredAccount): AccountRow {
  return amended(applied, {
    name: declared.name,
    formerNames: formerNamesAfter(applied, declared),
    sourceIds: sourceIdsAfter(applied.sourceIds, declared),
    status: statusAfter(applied, "declare"),
    protect: declared.protect,
    declaredGeneration: declared.generation,
    pin: declared.pin ?? null,
    seenDeclared: true,
    declaration: declared,
  });
}

/** The row itself if nothing differs, which is the usual case and saves a copy of every account. */
export function amended(row: AccountRow, fields: Partial<AccountRow>): AccountRow {
  for (const field in fields) {
    if (!isSameData(Reflect.get(row, field), Reflect.get(fields, field))) return { ...row, ...fields };
  }
  return row;
}

/** What a reviewer is shown of that part. */
export function recordedFields(applied: AccountRow | undefined, declared: DeclaredAccount): FieldChange[] {
  if (!applied) return fieldChange("protect", undefined, declared.protect || undefined);
  return [
    ...fieldChange("name", applied.name, declared.name),
    ...fieldChange("protect", applied.protect, declared.protect),
  ];
}

/** Whether that part holds nothing to review. */
export function isRecordedAsDeclared(applied: AccountRow, declared: DeclaredAccount): boolean {
  return applied.declaration !== null && isActive(applied) && recordedFields(applied, declared).length === 0;
}
