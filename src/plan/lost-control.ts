// A plan can give up control without a single write: a renamed header opens every account of a roster, and no device
// changes until a stranger's enrols. These warnings stand at the top of such a plan, with the count and the cause.
import { deviceKey, findDevice } from "../model/android-id.js";
import { groupBy, once } from "../model/collections.js";
import type { DeclaredAccount, Desired } from "../model/declared.js";
import type { Notice } from "../model/plan.js";
import type { Applied, StoredDevice } from "../model/stored.js";
import { aFew, count, digits, quote } from "../model/text.js";
import type { Work } from "../model/work.js";

/** One account or device over which control is given up. `cause` completes the sentence "... because". */
interface Loss {
  readonly label: string;
  readonly cause: string;
}

export function warnOfLostControl(work: readonly Work[], desired: Desired, applied: Applied): Notice[] {
  const losses = new Losses(desired, applied);
  return [
    ...warning(
      "accounts-opened",
      work.flatMap((item) => losses.opened(item)),
      (amount) => `opens ${count(amount, "closed account")}, so a device that is not declared is no longer locked out`,
    ),
    ...warning(
      "lock-outs-lifted",
      work.flatMap((item) => losses.lifted(item)),
      (amount) => `lifts the lock-out of ${count(amount, "device")}`,
    ),
    ...warning(
      "devices-unmanaged",
      work.flatMap((item) => [...losses.unmanaged(item), ...losses.unmanagedWaiting(item), ...losses.released(item)]),
      (amount) => `stops managing the apps of ${count(amount, "device")}`,
    ),
  ];
}

function warning(code: string, losses: readonly Loss[], what: (amount: number) => string): Notice[] {
  if (losses.length === 0) return [];
  const causes = [...groupBy(losses, (loss) => loss.cause)].map(
    ([cause, all]) => `  ${digits(all.length)} because ${cause}: ${aFew(all.map((loss) => loss.label))}`,
  );
  return [{ code, message: [`This plan ${what(losses.length)}.`, ...causes].join("\n") }];
}

class Losses {
  readonly #declaredDevices = once(() => {
    const devices = this.desired.accounts.flatMap((account) => account.devices ?? []);
    return new Map(devices.map((device) => [deviceKey(device.androidId), device]));
  });

  constructor(
    private readonly desired: Desired,
    private readonly applied: Applied,
  ) {}

  opened({ subject: { declared, stored } }: Work): Loss[] {
    if (!declared || declared.devices || !stored?.declaration?.devices) return [];
    const cause = this.#lackingColumn(declared, "androidId") ?? "the manifest no longer lists the account's devices";
    return [{ label: declared.name, cause }];
  }

  lifted(work: Work): Loss[] {
    const { declared } = work.subject;
    if (!declared) return [];
    const lifted = this.#deviceRows(work).filter(({ before, after }) => before?.lockedOut && !after.lockedOut);
    return lifted.map(({ after }) => ({
      label: labelOf(declared.name, after),
      cause: this.#whyLifted(declared, after.androidId),
    }));
  }

  /** Enrolled devices whose policy was ours, and now is nobody's. */
  unmanaged(work: Work): Loss[] {
    const { declared } = work.subject;
    if (!declared) return [];
    return this.#deviceRows(work)
      .filter(({ before, after }) => before?.policyHash && after.policyHash === null)
      .filter(({ after }) => !this.#isStillManaged(declared, after.androidId))
      .map(({ after }) => ({ label: labelOf(declared.name, after), cause: this.#whyUnmanaged(declared) }));
  }

  /** Declared devices that have not enrolled yet, and will now get nothing when they do. */
  unmanagedWaiting({ subject: { declared, stored } }: Work): Loss[] {
    if (!declared?.devices || !stored) return [];
    const rows = this.applied.devices.get(stored.key);
    return declared.devices
      .filter(
        ({ androidId, productSet }) => !productSet && findDevice(stored.declaration?.devices, androidId)?.productSet,
      )
      .filter(({ androidId }) => !findDevice(rows, androidId))
      .map((device) => ({ label: labelOf(declared.name, device), cause: this.#whyUnmanaged(declared) }));
  }

  released({ removal }: Work): Loss[] {
    if (removal?.op !== "release") return [];
    const { key, name } = removal.account;
    return (this.applied.devices.get(key) ?? [])
      .filter((row) => row.policyHash !== null)
      .map((row) => ({ label: labelOf(name, row), cause: "the google account is released" }));
  }

  #deviceRows({ deviceSteps = [], notedDevices = [] }: Work): { before?: StoredDevice; after: StoredDevice }[] {
    return [...deviceSteps.map((step) => step.target), ...notedDevices].map((after) => ({
      before: findDevice(this.applied.devices.get(after.accountKey), after.androidId),
      after,
    }));
  }

  /** A device that another account has taken over has only changed hands. */
  #isStillManaged(account: DeclaredAccount, androidId: string): boolean {
    const declared = this.#declaredDevices().get(deviceKey(androidId));
    if (declared) return declared.productSet !== undefined;
    return account.productSet !== undefined || account.devices !== undefined;
  }

  #whyLifted(account: DeclaredAccount, androidId: string): string {
    if (!account.devices) return "the account is now open";
    return findDevice(account.devices, androidId) ? "the device is now declared" : "another account now has the device";
  }

  #whyUnmanaged(account: DeclaredAccount): string {
    return this.#lackingColumn(account, "productSet") ?? "the manifest no longer gives the device a product set";
  }

  #lackingColumn(account: DeclaredAccount, column: string): string | undefined {
    const roster = this.desired.rosters?.find(({ accounts }) => accounts.has(account.name));
    if (!roster || roster.columns.includes(column)) return undefined;
    const ignored = aFew(roster.ignored.map(quote), 8);
    return `${roster.file} has no ${column} column${ignored && ` (its ignored headers are ${ignored})`}`;
  }
}

function labelOf(account: string, device: { readonly name: string | null; readonly androidId: string }): string {
  return `${account}/${device.name ?? device.androidId}`;
}
