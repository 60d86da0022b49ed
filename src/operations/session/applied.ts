import type { AppliedState, EnterpriseRow, SecretKey } from "../../model/applied.js";
import type { RunOptions } from "../../model/events.js";
import type { Policy } from "../../model/policy.js";
import { secretKeysOf } from "../../policy/places.js";
import type { Store } from "../../store/store.js";
import { EmmctlError } from "../../util/errors.js";
import type { Session } from "./session.js";

/** For a check of what was applied. On the wrong store it would find nothing, and that would pass for good news. */
export async function requireApplied(
  session: Session,
  enterpriseId: string,
  options: RunOptions,
): Promise<AppliedState & { readonly enterprise: EnterpriseRow }> {
  const store = await session.store("read", options);
  const appliedState = await store.load();
  const { enterprise } = appliedState;
  if (enterprise) return { ...appliedState, enterprise };
  throw new EmmctlError(
    "wrong-store",
    `The store (${store.description}) has never seen ${enterpriseId}, so there is nothing to check. ` +
      "Check EMMCTL_DATABASE_URL, or apply first.",
  );
}

/** Those of the `declared` policies, and of all that were ever applied. */
export async function allSecretKeys(store: Store, declared: Iterable<Policy>): Promise<SecretKey[]> {
  return [...secretKeysOf(declared), ...(await store.secretKeys())];
}
