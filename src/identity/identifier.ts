import { createHmac } from "node:crypto";
import type { AccountRow } from "../model/applied.js";
import type { AccountType, DeclaredAccount, EnterpriseSettings } from "../model/declared.js";

/** Never change this: it is how accounts are found again after the loss of a store. */
export function deriveIdentifier(
  enterprise: Pick<EnterpriseSettings, "id" | "identifierSalt">,
  type: AccountType,
  firstName: string,
  generation: number,
): string {
  const message = JSON.stringify([enterprise.id, type, firstName, generation]);
  return `emmctl-${createHmac("sha256", enterprise.identifierSalt).update(message).digest("hex").slice(0, 32)}`;
}

export function firstNameOf(account: Pick<DeclaredAccount, "name" | "renamedFrom">): string {
  return account.renamedFrom?.[0] ?? account.name;
}

/** The identifier that the manifest alone would give this account. */
export function declaredIdentifier(enterprise: EnterpriseSettings, account: DeclaredAccount): string {
  return account.pin ?? deriveIdentifier(enterprise, account.type, firstNameOf(account), account.generation);
}

/** A replacement, unless the new settings yield the identifier that is already stored. */
export function hasNewIdentity(applied: AccountRow, declared: DeclaredAccount): boolean {
  return (
    applied.type !== declared.type ||
    (declared.pin !== undefined && declared.pin !== applied.pin) ||
    (applied.declaration !== null && declared.generation !== applied.declaredGeneration)
  );
}
