// A plan that someone has seen, saved or at a prompt, is never carried out as it stands. The apply plans again, and
// keeps the changes that were *reviewed*. Each has *fingerprints* of what it rested on in the store and at Google, and
// if either has moved, the plan is stale. Fingerprints are in saved plans, so what goes into them must not change.

import type { DeviceRow } from "../../model/applied.js";
import type { Change, FieldChange } from "../../model/report.js";
import { nameOf } from "../../model/sides.js";
import { cached, isSameData } from "../../util/collections.js";
import { sha256 } from "../../util/hash.js";
import { Sharing } from "../../util/sharing.js";
import { quote } from "../../util/text.js";
import { type AccountPlan, changesOf } from "../account-plan.js";
import { type Fingerprinting, PolicyPrinter } from "./policy-print.js";

interface Fingerprints {
  readonly store: string;
  /** Null when Google was not read. */
  readonly google: string | null;
}

/** A plan as someone saw it, with what is needed to tell whether it still holds. */
export interface Reviewed {
  readonly changes: readonly Change[];
  /** One for each change. */
  readonly seen: readonly Fingerprints[];
  /** The accounts to read again. */
  readonly accounts: readonly string[];
}

export function review(plans: readonly AccountPlan[], fingerprinting: Fingerprinting): Reviewed {
  const printer = new PolicyPrinter(fingerprinting);
  return {
    changes: plans.flatMap(changesOf),
    seen: plans.flatMap((plan) => changesOf(plan).map((change) => fingerprint(plan, change, printer))),
    accounts: [...new Set(plans.filter(restsOnGoogle).map((plan) => nameOf(plan.sides)))],
  };
}

function restsOnGoogle(plan: AccountPlan): boolean {
  const savesDevices = Boolean(plan.notedDevices?.length || plan.vanishedDevices?.length);
  return changesOf(plan).length > 0 || savesDevices || plan.target?.type === "google";
}

function hash(...parts: unknown[]): string {
  return sha256(JSON.stringify(parts)).slice(0, 16);
}

function fingerprint(plan: AccountPlan, change: Change, printer: PolicyPrinter): Fingerprints {
  const { applied, live } = plan.sides;
  const account = [applied?.key, applied?.status, applied?.userId, applied?.directoryId];
  const step = plan.deviceSteps?.find((candidate) => candidate.change === change);
  if (!step) {
    return {
      store: hash(account, applied?.name, applied?.protect, applied?.displayName, applied?.seenDeclared),
      google: live ? hash(live.user, live.directoryUser) : null,
    };
  }
  const { policy, state } = step.live;
  return {
    store: hash(account, step.applied && rowPrint(step.applied)),
    google: live ? hash(state, policy && printer.print(policy.policy)) : null,
  };
}

/** The fields that were added to a row join in only where they are set, so that earlier plans keep their fingerprints. */
function rowPrint({ layers, policyValues, policyChangedAt: _policyChangedAt, ...row }: DeviceRow): object {
  return { ...row, layers: layers ?? undefined, policyValues: policyValues ?? undefined };
}

/** The account or device that a change is about. Retired accounts share a name, so a removal goes by its ids too. */
function objectOf(change: Change): string {
  const ids = change.removal && [change.userId, change.accountIdentifier].join("");
  return JSON.stringify([change.account, change.androidId, ids, change.kind === "device"]);
}

/** Compares what changes do, without their cause and their wording. */
class Effects {
  readonly #sharing = new Sharing();
  /** By a field, or a list of them. Many changes share each. */
  readonly #effects = new Map<object, unknown>();

  areSame(a: Change, b: Change): boolean {
    const isSameAct = a.kind === b.kind && a.action === b.action && isSameData(a.devices, b.devices);
    return isSameAct && this.#ofFields(a.fields) === this.#ofFields(b.fields);
  }

  #ofFields(fields: readonly FieldChange[]): unknown {
    return cached(this.#effects, fields, () => this.#sharing.share(fields.map((field) => this.#ofField(field))));
  }

  #ofField(field: FieldChange): unknown {
    const { path, op, before = null, after = null } = field;
    // Only Play knows that reports were off before a set stated them, and a switch has no other way to change.
    return cached(this.#effects, field, () =>
      this.#sharing.share(path[0] === "reports" ? [path, after] : [path, op, before, after]),
    );
  }
}

interface SeenChange {
  readonly change: Change;
  readonly seen?: Fingerprints;
}

function withFingerprints({ changes, seen }: Reviewed): SeenChange[] {
  return changes.map((change, index) => ({ change, seen: seen[index] }));
}

/** Cuts a new comparison down to the reviewed changes, and says what has moved under any of them. */
export function keepReviewed(
  reviewed: Reviewed,
  plans: readonly AccountPlan[],
  fingerprinting: Fingerprinting,
): { plans: AccountPlan[]; moved: string[] } {
  const current = new Map(withFingerprints(review(plans, fingerprinting)).map((now) => [objectOf(now.change), now]));
  const pairs = withFingerprints(reviewed).map((earlier) => ({ earlier, now: current.get(objectOf(earlier.change)) }));
  const effects = new Effects();
  const kept = new Set(pairs.map(({ now }) => now?.change));
  const cut = plans.map((plan) => ({
    ...plan,
    deviceSteps: plan.deviceSteps?.filter((step) => kept.has(step.change)),
  }));
  const isReviewed = ({ accountStep, removal }: AccountPlan): boolean =>
    [accountStep, removal].every((step) => !step || kept.has(step.change));
  // A device's step cannot be taken without its account's.
  const stranded = cut.filter((plan) => !isReviewed(plan) && plan.deviceSteps?.length);
  return {
    plans: cut.filter(isReviewed),
    moved: [
      ...pairs.flatMap(({ earlier, now }) => whatMoved(earlier, now, effects) ?? []),
      ...stranded.map((plan) => `${quote(nameOf(plan.sides))} itself now needs a change that is not in the plan`),
    ],
  };
}

function whatMoved({ change, seen }: SeenChange, now: SeenChange | undefined, effects: Effects): string | undefined {
  const account = quote(change.account);
  const label = change.androidId === undefined ? account : `the device ${change.androidId} of ${account}`;
  if (!now) return `${label} no longer needs its planned ${change.action}, or is gone`;
  if (now.seen?.store !== seen?.store) return `${label} has changed in the store`;
  if (seen?.google !== null && now.seen?.google !== seen?.google) return `${label} has changed at Google`;
  if (effects.areSame(now.change, change)) return undefined;
  return `${label} now needs another change: its devices, their apps, a secret or --passwords differ`;
}
