import { deviceKey } from "../../model/android-id.js";
import type { AccountSides, DeclaredSides } from "../../model/sides.js";
import { isDeclared } from "../../model/sides.js";
import { allOrAFew } from "../../util/text.js";
import type { PlanContext } from "./context.js";
import type { Finding } from "./findings.js";
import { warning } from "./findings.js";

/** One warning for all, and only while the manifest or Play still has the device, so that it does not stand for ever. */
export function warnOfRevoked(context: PlanContext, targeted: readonly AccountSides[]): Finding[] {
  if (context.appliedState.revocations.length === 0) return [];
  const labels = targeted.filter(isDeclared).flatMap((sides) => revokedIn(context, sides));
  if (labels.length === 0) return [];
  const message =
    `These were revoked, and no apply lets them back in: ${allOrAFew(labels)}. ` +
    "To lift that, run the same `emmctl revoke` with --undo. For a whole user or device account, run `emmctl enroll`.";
  return [warning("revoked", message)];
}

function revokedIn(context: PlanContext, { declared, applied, live, holder }: DeclaredSides): string[] {
  const { revocations } = context;
  const devices = [...(live?.devices ?? []), ...context.devicesOf(applied), ...(declared.devices ?? [])];
  const androidIds = new Map(devices.map(({ androidId }) => [deviceKey(androidId), androidId]));
  const revoked = [...androidIds.values()].filter((androidId) => revocations.isRevoked(holder?.id, androidId));
  if (revoked.length > 0) return revoked.map((androidId) => `${declared.name}/${androidId}`);
  return declared.type !== "google" && revocations.isWhollyRevoked(holder?.id) ? [declared.name] : [];
}

/** A revoked device is not waiting to enrol, even where Play no longer lists it. */
export function waitsForRevoked({ revocations }: PlanContext, { holder }: DeclaredSides, finding: Finding): boolean {
  const androidId = finding.kind === "waiting" ? finding.waiting.androidId : undefined;
  return androidId !== undefined && revocations.isRevoked(holder?.id, androidId);
}
