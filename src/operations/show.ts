import { isLinked } from "../identity/account-row.js";
import { findDevice } from "../model/android-id.js";
import type { AccountRow, AppliedState } from "../model/applied.js";
import type { MappedAccount } from "../model/mapping.js";
import { groupBy } from "../util/collections.js";

export function toMapping({ accounts, devices, revocations }: AppliedState): MappedAccount[] {
  const revoked = groupBy(revocations, (revocation) => revocation.accountKey);
  const current = accounts.filter((row) => row.status !== "forgotten");
  return [...groupBy(current, (row) => row.name).values()]
    .flatMap((rows) => rows.toSorted((a, b) => Number(b.status === "active") - Number(a.status === "active")))
    .map((row) => ({
      name: row.name,
      type: row.type,
      userId: row.userId,
      accountIdentifier: row.identifier,
      email: row.email,
      status: statusOf(row),
      displayName: row.displayName,
      generation: row.generation,
      protect: row.protect,
      devices: (devices.get(row.key) ?? []).map(({ androidId, name, productSet, lockedOut }) => ({
        androidId,
        name,
        productSet,
        lockedOut,
        revoked: findDevice(revoked.get(row.key), androidId) !== undefined,
      })),
    }));
}

function statusOf(row: AccountRow): MappedAccount["status"] {
  const { status } = row;
  if (status === "replaced" || status === "renewed") return "retired";
  if (status === "suspended") return status;
  return status === "active" && isLinked(row) ? "active" : "pending";
}
