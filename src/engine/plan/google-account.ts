import { isLinked, newAccountRow } from "../../identity/account-row.js";
import type { AccountRow } from "../../model/applied.js";
import type { DeclaredAccount } from "../../model/declared.js";
import { type Change, fieldChange } from "../../model/report.js";
import type { AccountSides } from "../../model/sides.js";
import { quote } from "../../util/text.js";
import type { AccountPlan, AccountStep } from "../account-plan.js";
import { ADOPTED, carryOver, formerNamesOf, recordedFields } from "./carry-over.js";
import type { PlanContext } from "./context.js";
import { planDevices } from "./devices.js";
import { createUser, updateUser } from "./directory-user.js";
import { type Link, link, rejectTaken, unlinked } from "./google-link.js";
import { planReplaced } from "./leavers.js";

/** Plans a declared `google` account: the link to it, its directory user in `manage` mode, and its devices. */
export function planGoogleAccount(
  planning: PlanContext,
  sides: AccountSides,
  declared: DeclaredAccount,
): AccountPlan | undefined {
  const { applied } = sides;
  if (!applied || applied.type === "google") return planOwn(planning, sides, declared, applied);
  // It may have been this google account before, or an earlier run may have begun to make it so.
  const former = planning.appliedState.accounts.find((row) => row.status !== "active" && row.email === declared.email);
  const work = planOwn(planning, sides, declared, former);
  // The old account stays until the new one is there.
  if (!work?.target) return undefined;
  planning.reused.set(work.target.key, quote(declared.name));
  const removal = planReplaced(planning, sides, declared, applied);
  const target = { ...work.target, lineage: applied.lineage, formerNames: formerNamesOf(applied, declared) };
  return removal && { ...work, target, removal };
}

function planOwn(
  planning: PlanContext,
  sides: AccountSides,
  declared: DeclaredAccount,
  own: AccountRow | undefined,
): AccountPlan | undefined {
  const { live } = sides;
  // The revision keeps the key apart from that of an earlier holder of the address.
  const key = own?.key ?? `google:${planning.appliedState.enterprise?.revision ?? ""}:${declared.email}`;
  const row = own ? carryOver(own, declared) : newAccountRow(key, declared);
  if (live?.addressTakenBy !== undefined) return rejectTaken(planning, declared, quote(live.addressTakenBy));
  if (!live && !(own?.status === "active" && isLinked(own) && own.email === declared.email)) {
    return wait(planning, declared, "was not looked up. Plan with --refresh changed or all");
  }
  const found = live?.directoryUser === undefined ? live?.user : live.directoryUser;
  if (found === null) return planMissing(planning, sides, declared, own, row);

  const isManaged = declared.profile !== undefined && planning.declaredState.directory?.mode === "manage";
  const linked = link(planning, { declared, own, row, live, isManaged });
  if (!linked) return undefined;
  const person = live?.directoryUser ?? undefined;
  if (person?.suspended && !isManaged) {
    planning.warn(
      "user-suspended",
      `${declared.email} (${quote(declared.name)}) is suspended in the Google directory, and cannot sign in.`,
    );
  }
  const { step, target } = isManaged
    ? updateUser(planning, declared, own, linked.row, person)
    : { step: undefined, target: linked.row };
  const accountStep = step ?? record(declared, own, linked);

  const rows = planning.devicesOf(own);
  const [kept, lapsed] = linked.isSamePerson ? [rows, []] : [[], rows];
  if (live?.user === null) {
    planning.awaitDevices(declared);
    return { sides, target, accountStep, vanishedDevices: lapsed };
  }
  const devices = planDevices(planning, { declared, key, rows: kept, listed: live?.devices });
  return { sides, target, accountStep, ...devices, vanishedDevices: [...lapsed, ...(devices.vanishedDevices ?? [])] };
}

function record(declared: DeclaredAccount, own: AccountRow | undefined, linked: Link): AccountStep | undefined {
  const fields = [...recordedFields(own, declared), ...linked.fields];
  if (fields.length === 0 && own?.declaration && own.status === "active") return undefined;
  const change: Change = {
    kind: "account",
    action: "record",
    account: declared.name,
    cause: linked.hasDrifted ? "drift" : "manifest",
    fields,
    ...(!linked.isSamePerson && { note: "It is linked to the Google account that has this address." }),
    ...(own?.declaration === null && ADOPTED),
  };
  return { op: "record", change };
}

function planMissing(
  planning: PlanContext,
  sides: AccountSides,
  declared: DeclaredAccount,
  own: AccountRow | undefined,
  row: AccountRow,
): AccountPlan | undefined {
  const wasLinked = own?.status === "active" && isLinked(own);
  if (wasLinked) planning.gone.push(declared.name);
  const target = { ...unlinked(row), email: declared.email ?? null };
  const vanishedDevices = planning.devicesOf(own);
  const fields = recordedFields(own, declared);
  if (declared.profile && planning.declaredState.directory?.mode === "manage") {
    planning.awaitDevices(declared);
    return {
      sides,
      target,
      vanishedDevices,
      accountStep: createUser(planning, declared, declared.profile, fields, wasLinked),
    };
  }
  const where = planning.declaredState.directory
    ? "is not in the Google directory yet"
    : "is not known to Play as a primary address yet";
  wait(planning, declared, `${where}. It waits until it is`);
  if (own?.status !== "active") return undefined;
  if (wasLinked) fields.push(...fieldChange("userId", own.userId ?? own.directoryId, undefined));
  if (fields.length === 0) return { sides, target };
  const change: Change = {
    kind: "account",
    action: "record",
    account: declared.name,
    cause: wasLinked ? "drift" : "manifest",
    fields,
    note: wasLinked ? "Google no longer has this account." : undefined,
  };
  return { sides, target, vanishedDevices, accountStep: { op: "record", change } };
}

function wait(planning: PlanContext, declared: DeclaredAccount, why: string): undefined {
  planning.waiting.push({ account: declared.name });
  planning.awaitDevices(declared);
  return planning.warn("account-missing", `${declared.email} (${quote(declared.name)}) ${why}.`);
}
