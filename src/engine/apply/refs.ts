import type { UserRef } from "../../google/ports.js";
import { isFresh } from "../../identity/account-row.js";
import type { AccountRow } from "../../model/applied.js";

export function playRef(account: AccountRow): UserRef {
  return refTo(account.userId, account);
}

export function directoryRef(account: AccountRow): UserRef {
  return refTo(account.directoryId, account);
}

function refTo(id: string | null, account: AccountRow): UserRef {
  if (id === null) throw new Error(`${account.name} has no id to write to`);
  return { userId: id, isFresh: isFresh(account) };
}
