import { createHash, createHmac } from "node:crypto";
import type { AccountType, DeclaredAccount, EnterpriseSettings } from "./declared.js";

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
export function wantedIdentifier(enterprise: EnterpriseSettings, account: DeclaredAccount): string {
  return account.pin ?? deriveIdentifier(enterprise, account.type, firstNameOf(account), account.generation);
}

export function sha256(text: string): string {
  return createHash("sha256").update(text).digest("hex");
}
