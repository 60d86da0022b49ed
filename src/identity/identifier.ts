import { createHmac } from "node:crypto";
import { type AccountType, type DeclaredAccount, type EnterpriseSettings, firstNameOf } from "../model/declared.js";

type Salted = Pick<EnterpriseSettings, "id" | "identifierSalt">;

/** Never change this: it is how accounts are found again after the loss of a store. */
function derive(enterprise: Salted, parts: readonly (string | number)[]): string {
  const message = JSON.stringify([enterprise.id, ...parts]);
  return `emmctl-${createHmac("sha256", enterprise.identifierSalt).update(message).digest("hex").slice(0, 32)}`;
}

export function deriveIdentifier(enterprise: Salted, type: AccountType, firstName: string, generation: number): string {
  return derive(enterprise, [type, firstName, generation]);
}

/** For a holder's renewals, counted from 1. No manifest can derive one of these, so they use up no generation. */
export function renewalIdentifier(enterprise: Salted, account: DeclaredAccount, renewal: number): string {
  return derive(enterprise, [account.type, firstNameOf(account), account.generation, "renewal", renewal]);
}

/** The oldest first. */
export function declaredNamesOf({ name, renamedFrom = [] }: DeclaredAccount): string[] {
  return [...renamedFrom, name];
}

/** The identifier that the manifest alone would give this account. */
export function declaredIdentifier(enterprise: EnterpriseSettings, account: DeclaredAccount): string {
  return account.pin ?? deriveIdentifier(enterprise, account.type, firstNameOf(account), account.generation);
}
