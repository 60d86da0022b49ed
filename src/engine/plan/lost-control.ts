// A plan can give up control without a single write: a renamed header opens every account of a roster, and no device
// changes until a stranger's enrols. These warnings stand at the top of such a plan, with the count and the cause.

import { deviceKey, findDevice } from "../../model/android-id.js";
import type { AppliedState, DeviceRow } from "../../model/applied.js";
import type { DeclaredAccount, DeclaredState } from "../../model/declared.js";
import type { Notice } from "../../model/report.js";
import { goalFor } from "../../policy/assignment.js";
import { groupBy, once } from "../../util/collections.js";
import { aFew, allOrAFew, count, digits, quote } from "../../util/text.js";
import type { AccountPlan } from "../account-plan.js";

/** One account or device over which control is given up. `cause` completes the sentence "... because". */
interface Loss {
  readonly label: string;
  readonly cause: string;
}

export function warnOfLostControl(
  plans: readonly AccountPlan[],
  declaredState: DeclaredState,
  appliedState: AppliedState,
): Notice[] {
  const losses = new Losses(declaredState, appliedState);
  return [
    ...summarize(
      "accounts-opened",
      plans.flatMap((plan) => losses.opened(plan)),
      (amount) => `opens ${count(amount, "closed account")}, so a device that is not declared is no longer locked out`,
    ),
    ...summarize(
      "lock-outs-lifted",
      plans.flatMap((plan) => losses.lifted(plan)),
      (amount) => `lifts the lock-out of ${count(amount, "device")}`,
    ),
    ...summarize(
      "devices-unmanaged",
      plans.flatMap((plan) => [...losses.unmanaged(plan), ...losses.unmanagedWaiting(plan), ...losses.released(plan)]),
      (amount) => `stops managing the apps of ${count(amount, "device")}`,
    ),
  ];
}

function summarize(code: string, losses: readonly Loss[], what: (amount: number) => string): Notice[] {
  if (losses.length === 0) return [];
  const causes = [...groupBy(losses, (loss) => loss.cause)].map(
    ([cause, all]) => `  ${digits(all.length)} because ${cause}: ${allOrAFew(all.map((loss) => loss.label))}`,
  );
  return [{ code, message: [`This plan ${what(losses.length)}.`, ...causes].join("\n") }];
}

class Losses {
  readonly #declaredDevices = once(() => {
    const devices = this.declaredState.accounts.flatMap((account) => account.devices ?? []);
    return new Map(devices.map((device) => [deviceKey(device.androidId), device]));
  });

  constructor(
    private readonly declaredState: DeclaredState,
    private readonly appliedState: AppliedState,
  ) {}

  opened({ sides: { declared, applied } }: AccountPlan): Loss[] {
    if (!declared || declared.devices || !applied?.declaration?.devices) return [];
    const cause = this.#lackingColumn(declared, "androidId") ?? "the manifest no longer lists the account's devices";
    return [{ label: declared.name, cause }];
  }

  lifted(plan: AccountPlan): Loss[] {
    const { declared } = plan.sides;
    if (!declared) return [];
    const lifted = this.#deviceRows(plan).filter(({ before, after }) => before?.lockedOut && !after.lockedOut);
    return lifted.map(({ after }) => ({
      label: labelOf(declared.name, after),
      cause: this.#whyLifted(declared, plan.sides.applied?.declaration, after.androidId),
    }));
  }

  /** Enrolled devices whose policy was ours, and now is nobody's. */
  unmanaged(plan: AccountPlan): Loss[] {
    const { declared } = plan.sides;
    if (!declared) return [];
    return this.#deviceRows(plan)
      .filter(({ before, after }) => before?.policyHash && after.policyHash === null)
      .filter(({ after }) => !this.#isStillManaged(declared, after.androidId))
      .map(({ after }) => ({ label: labelOf(declared.name, after), cause: this.#whyUnmanaged(declared) }));
  }

  /** Declared devices that have not enrolled yet, and will now get nothing when they do. */
  unmanagedWaiting({ sides: { declared, applied } }: AccountPlan): Loss[] {
    if (!declared?.devices || !applied) return [];
    const rows = this.appliedState.devices.get(applied.key);
    return declared.devices
      .filter(
        ({ androidId, productSet }) => !productSet && findDevice(applied.declaration?.devices, androidId)?.productSet,
      )
      .filter(({ androidId }) => !findDevice(rows, androidId))
      .map((device) => ({ label: labelOf(declared.name, device), cause: this.#whyUnmanaged(declared) }));
  }

  released({ removal }: AccountPlan): Loss[] {
    if (removal?.op !== "release") return [];
    const { key, name } = removal.account;
    return (this.appliedState.devices.get(key) ?? [])
      .filter((row) => row.policyHash !== null)
      .map((row) => ({ label: labelOf(name, row), cause: "emmctl no longer manages the google account" }));
  }

  #deviceRows({ deviceSteps = [], notedDevices = [] }: AccountPlan): { before?: DeviceRow; after: DeviceRow }[] {
    return [...deviceSteps.map((step) => step.target), ...notedDevices].map((after) => ({
      before: findDevice(this.appliedState.devices.get(after.accountKey), after.androidId),
      after,
    }));
  }

  /** A device that another account has taken over has only changed hands. */
  #isStillManaged(account: DeclaredAccount, androidId: string): boolean {
    const declared = this.#declaredDevices().get(deviceKey(androidId));
    if (declared) return declared.productSet !== undefined;
    return account.productSet !== undefined || account.devices !== undefined;
  }

  #whyLifted(account: DeclaredAccount, last: DeclaredAccount | null | undefined, androidId: string): string {
    const wasRevoked = last && goalFor(last, androidId).kind !== "lockOut";
    if (wasRevoked) return "the device's revocation was undone";
    if (!account.devices) return "the account no longer lists its devices";
    return findDevice(account.devices, androidId) ? "the device is now declared" : "another account now has the device";
  }

  #whyUnmanaged(account: DeclaredAccount): string {
    return this.#lackingColumn(account, "productSet") ?? "the manifest no longer gives the device a product set";
  }

  #lackingColumn(account: DeclaredAccount, column: string): string | undefined {
    const roster = this.declaredState.rosters?.find(({ accounts }) => accounts.has(account.name));
    if (!roster || roster.columns.includes(column)) return undefined;
    const ignored = aFew(roster.ignored.map(quote), 8);
    return `${roster.file} has no ${column} column${ignored && ` (its ignored headers are ${ignored})`}`;
  }
}

function labelOf(account: string, device: { readonly name: string | null; readonly androidId: string }): string {
  return `${account}/${device.name ?? device.androidId}`;
}
