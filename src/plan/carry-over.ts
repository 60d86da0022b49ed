import { isSameData } from "../model/collections.js";
import type { DeclaredAccount } from "../model/declared.js";
import { type Change, type FieldChange, fieldChange } from "../model/plan.js";
import type { StoredAccount } from "../model/stored.js";

/** The stored row, brought up to date with all of the declaration that concerns the store alone. */
export function carryOver(stored: StoredAccount, declared: DeclaredAccount): StoredAccount {
  return amended(stored, {
    name: declared.name,
    formerNames: formerNamesOf(stored, declared),
    status: "active",
    protect: declared.protect,
    declaredGeneration: declared.generation,
    pin: declared.pin ?? null,
    seenDeclared: true,
    declaration: declared,
  });
}

/** The row itself if nothing differs, which is the usual case and saves a copy of every account. */
export function amended(row: StoredAccount, fields: Partial<StoredAccount>): StoredAccount {
  for (const field in fields) {
    if (!isSameData(Reflect.get(row, field), Reflect.get(fields, field))) return { ...row, ...fields };
  }
  return row;
}

export function formerNamesOf(stored: StoredAccount, declared: DeclaredAccount): readonly string[] {
  if (stored.name === declared.name && !declared.renamedFrom) return stored.formerNames;
  const names = [...new Set([...stored.formerNames, ...(declared.renamedFrom ?? []), stored.name])];
  return names.filter((name) => name !== declared.name);
}

export function recordedFields(stored: StoredAccount | undefined, declared: DeclaredAccount): FieldChange[] {
  if (!stored) return fieldChange("protect", undefined, declared.protect || undefined);
  return [
    ...fieldChange("name", stored.name, declared.name),
    ...fieldChange("protect", stored.protect, declared.protect),
  ];
}

export const ADOPTED: Pick<Change, "note"> = { note: "It was imported, and is managed from now on." };
