import { isActive } from "../../identity/lifecycle.js";
import { deviceKey } from "../../model/android-id.js";
import type { AppliedState } from "../../model/applied.js";
import type { DeclaredAccount } from "../../model/declared.js";
import type { AccountSides } from "../../model/sides.js";
import { goalFor } from "../../policy/assignment.js";
import { cached, once } from "../../util/collections.js";
import { compareText } from "../../util/text.js";

/**
 * Play may list one device under two accounts, and may keep only one policy for it.
 * If the two want different policies, one must have the last word, or they would undo each other for ever.
 */
export class DeviceOwners {
  readonly #declaredBy = new Map<string, string>();
  /** Not needed while every device is declared, and still listed. */
  readonly #listedUnder: () => Map<string, DeclaredAccount[]>;

  constructor(accounts: readonly AccountSides[], appliedState: AppliedState) {
    for (const { declared } of accounts) {
      if (!declared?.devices) continue;
      for (const { androidId } of declared.devices) this.#declaredBy.set(deviceKey(androidId), declared.name);
    }
    this.#listedUnder = once(() => accountsByListedDevice(accounts, appliedState));
  }

  isListedElsewhere(account: DeclaredAccount, androidId: string): boolean {
    return (
      this.#listedUnder()
        .get(deviceKey(androidId))
        ?.some(({ name }) => name !== account.name) ?? false
    );
  }

  /** The other account to which this one leaves the device's policy, if there is one. */
  otherOwner(account: DeclaredAccount, androidId: string): { name: string; isDeclared: boolean } | undefined {
    const key = deviceKey(androidId);
    const declaredBy = this.#declaredBy.get(key);
    if (declaredBy !== undefined)
      return declaredBy === account.name ? undefined : { name: declaredBy, isDeclared: true };
    const rivals = this.#listedUnder().get(key) ?? [];
    if (rivals.length < 2) return undefined;

    // A product set wins over a lock-out, since a wrong lock-out does the greater harm. Then the first name wins.
    const policyUnder = (rival: DeclaredAccount): string | undefined => {
      const goal = goalFor(rival, androidId);
      if (goal.kind !== "assign") return undefined;
      const { hash, values, exceptions } = goal.productSet;
      return JSON.stringify([hash, values, exceptions]);
    };
    const [winner] = rivals.filter(policyUnder).sort((a, b) => compareText(a.name, b.name));
    return winner && policyUnder(winner) !== policyUnder(account)
      ? { name: winner.name, isDeclared: false }
      : undefined;
  }
}

function accountsByListedDevice(
  accounts: readonly AccountSides[],
  appliedState: AppliedState,
): Map<string, DeclaredAccount[]> {
  const byDevice = new Map<string, DeclaredAccount[]>();
  for (const sides of accounts) {
    const { applied, live } = sides;
    // An account that `enroll --create` made has a product set before any manifest declares it.
    const declared = sides.declared ?? (isActive(applied) && !applied?.seenDeclared && applied?.declaration);
    if (!declared) continue;
    for (const { androidId } of live?.devices ?? (applied && appliedState.devices.get(applied.key)) ?? []) {
      cached(byDevice, deviceKey(androidId), () => []).push(declared);
    }
  }
  return byDevice;
}
