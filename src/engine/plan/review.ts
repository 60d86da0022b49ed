import type { LivePolicy } from "../../model/live.js";
import type { Change } from "../../model/report.js";
import { nameOf } from "../../model/sides.js";
import { configLeaves, isList, settingsOf } from "../../policy/fields.js";
import type { Secrets } from "../../policy/secrets.js";
import { cached } from "../../util/collections.js";
import { sha256 } from "../../util/hash.js";
import { quote } from "../../util/text.js";
import { type AccountPlan, changesOf } from "../account-plan.js";

/** Fingerprints of what one change rests on. `google` is null when it was not read. */
interface Seen {
  readonly store: string;
  readonly google: string | null;
}

/** A plan as someone saw it, with what is needed to tell whether it still holds. */
export interface Reviewed {
  readonly changes: readonly Change[];
  readonly seen: readonly Seen[];
  /** The accounts to read again. */
  readonly accounts: readonly string[];
}

export interface Fingerprinting {
  /** Absent when the store has no key yet. Values are then left out, since an unkeyed hash could be guessed. */
  readonly secrets?: Secrets;
  readonly ignoreApps: readonly string[];
}

export function review(work: readonly AccountPlan[], fingerprinting: Fingerprinting): Reviewed {
  const policies = new Map<LivePolicy, string>();
  const seen = work.flatMap((item) =>
    changesOf(item).map((change) => fingerprint(item, change, fingerprinting, policies)),
  );
  const restsOnGoogle = (item: AccountPlan): boolean =>
    changesOf(item).length > 0 ||
    Boolean(item.notedDevices?.length || item.vanishedDevices?.length) ||
    item.target?.type === "google";
  const accounts = [...new Set(work.filter(restsOnGoogle).map((item) => nameOf(item.sides)))];
  return { changes: work.flatMap(changesOf), seen, accounts };
}

function fingerprint(
  work: AccountPlan,
  change: Change,
  fingerprinting: Fingerprinting,
  policies: Map<LivePolicy, string>,
): Seen {
  const hash = (...parts: unknown[]): string => sha256(JSON.stringify(parts)).slice(0, 16);
  const { applied, live } = work.sides;
  const account = [applied?.key, applied?.status, applied?.userId, applied?.directoryId];
  const step = work.deviceSteps?.find((candidate) => candidate.change === change);
  if (!step) {
    return {
      store: hash(account, applied?.name, applied?.protect, applied?.displayName, applied?.seenDeclared),
      google: live ? hash(live.user, live.directoryUser) : null,
    };
  }
  const { policy, state } = step.live;
  return {
    store: hash(account, step.applied),
    google: live ? hash(state, policy && cached(policies, policy, () => policyPrint(policy, fingerprinting))) : null,
  };
}

function policyPrint({ policy }: LivePolicy, { secrets, ignoreApps }: Fingerprinting): string {
  const apps = policy.apps
    .filter((app) => !ignoreApps.includes(app.package))
    .map((app) => [
      app.package,
      settingsOf(app),
      [...configLeaves(app.config)].map(([path, { value }]) => [
        path,
        secrets && (isList(value) ? value.toSorted() : value || null),
      ]),
    ]);
  const text = JSON.stringify([policy.availability, policy.maintenanceWindow, policy.reports, apps]);
  return secrets ? secrets.digest(text) : text;
}

function identityOf(change: Change): string {
  return JSON.stringify([
    change.account,
    change.androidId,
    change.removal && [change.userId, change.accountIdentifier].join(""),
    change.kind === "device",
  ]);
}

function effectOf({ kind, action, fields, devices }: Change): string {
  return JSON.stringify([
    kind,
    action,
    fields.map(({ path, op, before, after }) => [path, op, before, after]),
    devices,
  ]);
}

function labelOf(change: Change): string {
  return change.androidId === undefined
    ? quote(change.account)
    : `the device ${change.androidId} of ${quote(change.account)}`;
}

/** Cuts a new comparison down to the reviewed changes, and says what has moved under any of them. */
export function keepReviewed(
  reviewed: Reviewed,
  work: readonly AccountPlan[],
  fingerprinting: Fingerprinting,
): { work: AccountPlan[]; moved: string[] } {
  const now = review(work, fingerprinting);
  const current = new Map(now.changes.map((change, index) => [identityOf(change), { change, seen: now.seen[index] }]));
  const kept = new Set<Change>();
  const moved = reviewed.changes.flatMap((change, index) => {
    const then = reviewed.seen[index];
    const match = current.get(identityOf(change));
    if (!match) return `${labelOf(change)} no longer needs its planned ${change.action}, or is gone`;
    kept.add(match.change);
    if (match.seen?.store !== then?.store) return `${labelOf(change)} has changed in the store`;
    if (then?.google !== null && match.seen?.google !== then?.google) return `${labelOf(change)} has changed at Google`;
    if (effectOf(match.change) === effectOf(change)) return [];
    return `${labelOf(change)} now needs another change: its devices, a secret or --passwords differ`;
  });

  return {
    moved,
    work: work.flatMap((item): AccountPlan[] => {
      const deviceSteps = item.deviceSteps?.filter((step) => kept.has(step.change));
      const isUnreviewed = [item.accountStep, item.removal].some((step) => step && !kept.has(step.change));
      if (!isUnreviewed) return [{ ...item, deviceSteps }];
      if (deviceSteps?.length)
        moved.push(`${quote(nameOf(item.sides))} itself now needs a change that the plan does not hold`);
      return [];
    }),
  };
}
