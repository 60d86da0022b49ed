import type { DeclaredAccount } from "../model/declared.js";
import { type Change, type FieldChange, fieldChange } from "../model/plan.js";
import type { StoredAccount } from "../model/stored.js";

/** The stored row, brought up to date with all of the declaration that concerns the store alone. */
export function carryOver(stored: StoredAccount, declared: DeclaredAccount): StoredAccount {
  return {
    ...stored,
    name: declared.name,
    formerNames: formerNamesOf(stored, declared),
    status: "active",
    protect: declared.protect,
    declaredGeneration: declared.generation,
    pin: declared.pin ?? null,
    seenDeclared: true,
    declaration: JSON.stringify(stored.declaration) === JSON.stringify(declared) ? stored.declaration : declared,
  };
}

export function formerNamesOf(stored: StoredAccount, declared: DeclaredAccount): readonly string[] {
  if (stored.name === declared.name && !declared.renamedFrom) return stored.formerNames;
  const names = [...new Set([...stored.formerNames, ...(declared.renamedFrom ?? []), stored.name])];
  const former = names.filter((name) => name !== declared.name);
  return JSON.stringify(former) === JSON.stringify(stored.formerNames) ? stored.formerNames : former;
}

/** `carryOver` keeps what is unchanged as the same object, so a shallow look is enough. */
export function isSameRow(a: StoredAccount, b: StoredAccount | undefined): boolean {
  return b !== undefined && Object.entries(a).every(([field, value]) => Reflect.get(b, field) === value);
}

export function recordedFields(stored: StoredAccount | undefined, declared: DeclaredAccount): FieldChange[] {
  if (!stored) return fieldChange("protect", undefined, declared.protect || undefined);
  return [
    ...fieldChange("name", stored.name, declared.name),
    ...fieldChange("protect", stored.protect, declared.protect),
  ];
}

export const ADOPTED: Pick<Change, "note"> = { note: "It was imported, and is managed from now on." };
