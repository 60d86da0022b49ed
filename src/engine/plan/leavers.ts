// The end of an account. A *leaver* is a row that nothing declares: its account has left the manifest, or is retired,
// or is the intent of an unfinished run. Some are kept all the same, since a deletion cannot be undone.

import { isActive, isIncoming, isRenewed, moved } from "../../identity/lifecycle.js";
import { findDevice } from "../../model/android-id.js";
import type { AccountRow } from "../../model/applied.js";
import type { DeclaredAccount } from "../../model/declared.js";
import { ownSetsOf } from "../../model/layers.js";
import type { LiveAccount } from "../../model/live.js";
import { type Change, fieldChange } from "../../model/report.js";
import type { AccountSides, DeclaredSides } from "../../model/sides.js";
import { isOwnVariableName, valueIn } from "../../policy/variables.js";
import { aFew, quote } from "../../util/text.js";
import type { RemovalStep } from "../account-plan.js";
import { recordedFields } from "./carry-over.js";
import type { PlanContext } from "./context.js";
import { chooseEnding } from "./ending.js";
import { blocker, blockProtected, type Finding, type Planned, warning } from "./findings.js";

export function planLeaver(context: PlanContext, sides: AccountSides, applied: AccountRow): Planned {
  const { live } = sides;
  const successor = successorOf(context, applied);
  const reason = reasonToKeep(context, sides, applied, successor);
  if (reason) {
    // A row that is kept still follows its successor's rename.
    const name = successor?.declared?.name ?? applied.name;
    return { plan: name === applied.name ? undefined : { sides, target: { ...applied, name } }, findings: [reason] };
  }
  const { op, account, kind, action, note } = chooseEnding(context, applied, live);
  const ending = sides.givesUpName ? moved(account, "replace") : account;
  const change: Change = {
    kind,
    action,
    account: applied.name,
    cause: "manifest",
    fields: fieldChange("email", applied.email, undefined),
    ...whatEnds(context, applied, live, op),
    note: note ?? noteOnDeletion(applied, live),
  };
  const findings = applied.protect && isActive(applied) ? [blockProtected(applied.name, "removed")] : [];
  return { plan: { sides, removal: { op, account: ending, change } }, findings };
}

/** The active account of a retired or incoming row's holder. It has no declared side if the holder is about to leave. */
function successorOf(context: PlanContext, row: AccountRow): AccountSides | undefined {
  const sides = isActive(row) ? undefined : context.sidesOf(row.lineage);
  return sides?.declared && sides.holder?.id !== row.lineage ? { applied: sides.applied } : sides;
}

/** The second half of a replacement. There is no `removal` where the old account may not end at all. */
export function planEndOfReplaced(
  context: PlanContext,
  { declared, live: liveOfName }: DeclaredSides,
  applied: AccountRow,
): { removal?: RemovalStep; findings: Finding[] } {
  // What was read of a google account that takes over is not about the old one.
  const live = declared.type === "google" ? undefined : liveOfName;
  // Such an account cannot be applied as it is, so the usual way past each blocker would lead nowhere.
  const isOnlyGone = live?.user === null && applied.identifier === null && applied.type === declared.type;
  if (!applied.seenDeclared && !isOnlyGone) return { findings: [blockNeverDeclared(declared, applied)] };
  const isProtected = applied.protect && (declared.protect || !isOnlyGone);
  const { op, account, note } = chooseEnding(context, applied, live);
  const change: Change = {
    kind: "account",
    action: "replace",
    account: declared.name,
    cause: isOnlyGone ? "drift" : "manifest",
    fields: [
      ...fieldChange("type", applied.type, declared.type),
      ...fieldChange("generation", applied.declaredGeneration, declared.generation),
      ...(declared.pin === undefined ? [] : fieldChange("identifier", applied.identifier, declared.pin)),
      ...recordedFields(applied, declared),
    ],
    ...whatEnds(context, applied, live, op),
    note:
      op === "delete"
        ? "A new account is created, and then the old one is deleted."
        : `A new account takes its place. ${note}`,
  };
  return { removal: { op, account, change }, findings: isProtected ? [blockProtected(applied.name, "replaced")] : [] };
}

function whatEnds(
  context: PlanContext,
  applied: AccountRow,
  live: LiveAccount | undefined,
  op: RemovalStep["op"],
): Pick<Change, "userId" | "accountIdentifier" | "removal" | "devices"> {
  const devices = live ? (live.devices ?? []) : context.devicesOf(applied);
  const cutsOffDevices = op !== "release" && op !== "keepSuspended";
  return {
    userId: applied.userId ?? undefined,
    accountIdentifier: applied.identifier ?? undefined,
    removal: true,
    devices: cutsOffDevices ? devices.map((device) => device.androidId).sort() : undefined,
  };
}

function noteOnDeletion(applied: AccountRow, live: LiveAccount | undefined): string | undefined {
  if (applied.userId === null)
    return "An earlier run began to create it. That is finished first, so that it can be deleted.";
  if (live?.user === null) return "Play already reports it as gone.";
  return isActive(applied) ? undefined : "It is retired: another account has taken its place.";
}

function reasonToKeep(
  context: PlanContext,
  sides: AccountSides,
  applied: AccountRow,
  successor: AccountSides | undefined,
): Finding | undefined {
  const name = quote(applied.name);
  if (isIncoming(applied)) {
    // A renewal takes no lock, so it may still be running.
    const isRenewing = !applied.seenDeclared && successor && (successor.declared || !successor.applied?.seenDeclared);
    if (!isRenewing) return undefined;
    return warning(
      "renewal-unfinished",
      `A renewal of ${name} has not finished. The next \`enroll --renew\` completes it.`,
    );
  }
  const hasHolderLeft = context.holders.withId(applied.lineage)?.standing === "left";
  if (!applied.seenDeclared && !successor?.declared && !successor?.applied?.seenDeclared && !hasHolderLeft) {
    const message = `${name} is in the store but not in the manifest, and is left alone. ${whatItMissed(context, applied)}${howToDeclare(applied)}`;
    return warning("undeclared", message);
  }
  if (sides.refusal !== undefined && !isRenewed(applied)) {
    return warning(
      "account-refused",
      `${name} has left the manifest, but is kept until it can be read. ${sides.refusal}`,
    );
  }
  const address = sides.live ? (sides.live.directoryUser?.email ?? null) : applied.email;
  if (isActive(applied) && context.endsGoogleUsers && context.isDeclaredAddress(address)) {
    const message = `${name} has left the manifest, but is kept while another entry declares their address, ${address}.`;
    return warning("leaver-kept", message);
  }
  const why = isRenewed(applied) ? whyRenewedIsKept(context, sides, successor) : undefined;
  return why ? warning("retired-kept", `The retired account of ${name} (${applied.userId}) is kept${why}.`) : undefined;
}

/** A renewal leaves the old account to the devices that still use it. */
function whyRenewedIsKept(
  { revocations }: PlanContext,
  { live, refusal }: AccountSides,
  successor: AccountSides | undefined,
): string | undefined {
  if (refusal !== undefined) return `, since it cannot be read: ${refusal.replace(/\.$/, "")}`;
  if (successor?.applied?.protect) return " while the account is protected";
  if (!successor?.declared) return undefined;
  if (!live) return ", since its devices were not read";
  const behind = (live.devices ?? [])
    .map((device) => device.androidId)
    .filter((id) => !findDevice(successor.live?.devices, id) && !revocations.isLost(id));
  return behind.length > 0 ? ` until ${aFew(behind.sort())} has enrolled under the new one` : undefined;
}

/** No apply writes to the devices of an account that `enroll --create` made, so a secret's rotation passes them by. */
function whatItMissed({ appliedState, secrets }: PlanContext, { declaration }: AccountRow): string {
  const ref = declaration?.productSet;
  const policy = ref && appliedState.policies.get(ref.hash);
  if (!policy) return "";
  // An earlier release did not note which values it gave.
  const mayHave = (variable: string): string[] =>
    ref.digests
      ? [valueIn(ref.digests, variable) ?? []].flat()
      : appliedState.secretValues.filter((value) => value.variable === variable).map(({ digest }) => digest);
  const rotated = secrets
    .digestsFor(policy)
    .filter(([variable, digest]) => mayHave(variable).some((old) => old !== digest));
  if (rotated.length === 0) return "";
  return (
    `It is left behind by the rotation of ${aFew(rotated.map(([variable]) => `$${variable}`))}: its devices keep the old ` +
    "value until it is declared, or each gets an `enroll --renew`. "
  );
}

function howToDeclare(row: AccountRow): string {
  const ref = row.declaration?.productSet;
  const sets = ref ? ownSetsOf(ref).map(quote) : [];
  const vars = Object.entries(ref?.values ?? {})
    .filter(([name]) => isOwnVariableName(name))
    .map(([name, value]) => `${name}: ${quote(value)}`);
  const settings = [
    `type: ${row.type}`,
    ...(row.email === null ? [] : [`email: ${quote(row.email)}`]),
    ...(sets.length === 0 ? [] : [`productSet: ${sets.length > 1 ? `[${sets.join(", ")}]` : sets[0]}`]),
    ...(vars.length === 0 ? [] : [`vars: { ${vars.join(", ")} }`]),
    ...(row.declaredGeneration === 1 ? [] : [`generation: ${row.declaredGeneration}`]),
    ...(row.pin === null ? [] : [`identifier: ${quote(row.pin)}`]),
  ];
  return `To manage it, add this under accounts:\n  ${quote(row.name)}: { ${settings.join(", ")} }`;
}

function blockNeverDeclared(declared: DeclaredAccount, applied: AccountRow): Finding {
  const pin = applied.identifier === null ? "" : ` and identifier: ${quote(applied.identifier)}`;
  return blocker(
    "not-yet-declared",
    `${quote(declared.name)} would be replaced before any apply has seen it declared. Declare it as it is, with ` +
      `type: ${applied.type}${pin}, and apply that first.`,
  );
}
