import { findDevice } from "../../model/android-id.js";
import type { DeviceRow } from "../../model/applied.js";
import type { DeclaredAccount } from "../../model/declared.js";
import { type AccountSides, isDeclared } from "../../model/sides.js";
import { deliveryOf, goalFor } from "../../policy/assignment.js";
import type { DeviceWithPolicies } from "../../policy/foreign-settings.js";
import { compareText, quote } from "../../util/text.js";
import type { DeviceStep } from "../account-plan.js";
import { needsDevices } from "../needs-devices.js";
import type { PlanContext } from "./context.js";
import { type AccountOfDevices, planDevice } from "./device.js";
import { type Finding, waitingDevices, warning } from "./findings.js";

export interface PlannedDevices {
  readonly deviceSteps: readonly DeviceStep[];
  readonly notedDevices: readonly DeviceRow[];
  readonly vanishedDevices: readonly DeviceRow[];
  readonly findings: readonly Finding[];
}

/** Plans each device that Play lists, and finds those that are declared or applied but not listed. */
export function planDevices(context: PlanContext, account: AccountOfDevices): PlannedDevices {
  const { declared, rows } = account;
  const { revocations } = context;
  const read = needsDevices(declared, rows, revocations) ? account.listed : undefined;
  const listed = read ?? rows.map(({ androidId }) => ({ androidId }));
  const planned = listed
    .toSorted((a, b) => compareText(a.androidId, b.androidId))
    .map((live) => planDevice(context, account, live));
  const vanishedDevices = rows.filter((row) => !findDevice(listed, row.androidId));
  return {
    deviceSteps: planned.map(({ step }) => step).filter((step) => step !== undefined),
    notedDevices: planned.map(({ noted }) => noted).filter((row) => row !== undefined),
    vanishedDevices,
    findings: [
      ...planned.flatMap(({ findings }) => findings),
      ...waitingDevices(declared, listed),
      ...vanishedDevices
        .filter((row) => !revocations.isRevoked(account.row.lineage, row.androidId))
        .filter((row) => !context.owners.isListedElsewhere(declared, row.androidId))
        .map((row) => warnOfVanished(declared, row)),
    ],
  };
}

/** The devices that get a product set, and on which another tool has set something too. */
export function withForeignSettings(context: PlanContext, accounts: readonly AccountSides[]): DeviceWithPolicies[] {
  return accounts.filter(isDeclared).flatMap(({ declared, live }) =>
    (live?.devices ?? []).flatMap(({ androidId, policy }) => {
      if (!policy?.foreignSettings?.length) return [];
      const goal = goalFor(declared, androidId);
      if (goal.kind !== "assign") return [];
      const device = { account: declared.name, androidId };
      return { ...device, live: policy, declared: deliveryOf(context.declaredState, goal.productSet, device).policy };
    }),
  );
}

function warnOfVanished(account: DeclaredAccount, { androidId }: DeviceRow): Finding {
  return warning(
    "device-vanished",
    `Play no longer lists the device ${androidId} of ${quote(account.name)}. It was signed out, or has been offline ` +
      "for over 270 days. If it is still meant to use this account, enrol it again.",
  );
}
