// An app may quote its own configuration in a report, secrets included, and nothing marks them there. A value that the
// environment has is masked. Where the device may hold another, all that the app wrote is left out.
//
// Play does not say whether a device has fetched its policy. So after a rotation, a till that has not synced may go on
// reporting "401 for key OLD", with a time later than the change.

import type { DeviceRow, SecretKey, SecretValue } from "../model/applied.js";
import type { AppState, DeviceReport } from "../model/live.js";
import type { Policy } from "../model/policy.js";
import { cached, groupBy } from "../util/collections.js";
import { isStateSince } from "./health.js";
import { textsAt } from "./places.js";
import { SecretFinder } from "./secret-finder.js";
import type { Secrets } from "./secrets.js";

/** `isHidden`: its key, message and data were left out. */
export type SafeState = AppState & { readonly isHidden?: true };

export interface ReportingDevice {
  readonly report: DeviceReport;
  /** Absent for a device that no apply has seen. */
  readonly row?: DeviceRow;
  /** As Play has it. */
  readonly policy?: Policy;
}

/**
 * A report keeps no trace of a healthy state once an error has replaced it. So to wait for one for ever would hide every
 * later error. After this long, the search for the old value is relied on alone.
 */
const SYNC_MS = 7 * 24 * 3_600_000;

/** The secrets that any policy has given one app. */
interface AppSecrets {
  readonly keys: readonly SecretKey[];
  /** By variable, the digests of those that the environment has. */
  readonly present: ReadonlyMap<string, string | undefined>;
  /** The values that it was given, and that the environment does not have. */
  readonly former: readonly SecretValue[];
  /** The values that have taken the place of one. */
  readonly successors: readonly SecretValue[];
  readonly maskSuccessors: (text: string) => string;
}

export class AppTexts {
  readonly #mask: (text: string) => string;
  readonly #former: SecretFinder;
  readonly #byApp: ReadonlyMap<string, AppSecrets>;
  readonly #verdicts = new WeakMap<ReportingDevice, Map<string, boolean>>();

  /** `secretKeys` are those of all policies that were ever declared or applied. `secrets` has the store's key. */
  constructor(
    private readonly secrets: Secrets,
    secretKeys: readonly SecretKey[],
    sent: readonly SecretValue[] = [],
    private readonly nowMs = Date.now(),
  ) {
    const all = secretsAt(secretKeys, sent, secrets);
    this.#mask = secrets.maskOf([...all.present.keys()].sort());
    this.#former = new SecretFinder((text) => secrets.digest(text), all.former);
    const byApp = [...groupBy(secretKeys, ({ app }) => app)];
    this.#byApp = new Map(byApp.map(([app, keys]) => [app, secretsAt(keys, sent, secrets)]));
  }

  /** Give the same `device` for all of its states, so that each app is judged once. */
  safe(state: AppState, device: ReportingDevice): SafeState {
    const { key, message, data, ...rest } = state;
    const app = state.package;
    // An earlier policy may have had another value.
    const isEarlier = this.#byApp.has(app) && !isSinceChange(state, device);
    const verdicts = cached(this.#verdicts, device, () => new Map());
    if (isEarlier || this.#holdsFormer(state) || cached(verdicts, app, () => this.#mayHaveOtherValue(app, device))) {
      return { ...rest, key: "(hidden)", isHidden: true };
    }
    return { ...rest, key: this.#mask(key), message: message && this.#mask(message), data: data && this.#mask(data) };
  }

  #holdsFormer(state: AppState): boolean {
    return textsOf(state).some((text) => this.#former.isIn(text));
  }

  #mayHaveOtherValue(app: string, device: ReportingDevice): boolean {
    const own = this.#byApp.get(app);
    if (!own) return false;
    return this.#isGivenOtherValue(own, device) || (own.former.length > 0 && !this.#hasShownNewValue(app, own, device));
  }

  /** By the store or by Play. */
  #isGivenOtherValue({ keys, present }: AppSecrets, { row, policy }: ReportingDevice): boolean {
    // A device that has no product set has no digests either, and may have any of the app's secrets.
    const applied = row?.policyHash && !row.lockedOut ? new Map(row.digests) : undefined;
    const digests = [...present.values()];
    return keys
      .filter(({ variable }) => applied?.has(variable) ?? true)
      .some((key) => {
        const digest = present.get(key.variable);
        if (digest === undefined || (applied && applied.get(key.variable) !== digest)) return true;
        const atGoogle = policy ? textsAt(policy, key) : [];
        return atGoogle.length > 0 && !atGoogle.some((text) => digests.includes(this.secrets.digest(text)));
      });
  }

  #hasShownNewValue(app: string, { former, successors, maskSuccessors }: AppSecrets, device: ReportingDevice): boolean {
    const states = device.report.states.filter((state) => state.package === app && isSinceChange(state, device));
    if (states.some((state) => this.#holdsFormer(state))) return false;
    if (states.flatMap(textsOf).some((text) => maskSuccessors(text) !== text)) return true;
    if (former.some(({ spellings }) => spellings.length === 0)) return false;
    const isJustRotated = successors.some(({ sentAt }) => this.nowMs - Date.parse(sentAt) < SYNC_MS);
    return !isJustRotated || states.some(({ severity }) => severity !== "error");
  }
}

function secretsAt(keys: readonly SecretKey[], sent: readonly SecretValue[], secrets: Secrets): AppSecrets {
  const present = new Map(keys.map(({ variable }) => [variable, secrets.digestOf(variable)]));
  const digests = new Set(present.values());
  const own = sent.filter(({ variable }) => present.has(variable));
  const former = own.filter(({ digest }) => !digests.has(digest));
  const follows = (value: SecretValue, old: SecretValue): boolean =>
    old.variable === value.variable || old.sentAt < value.sentAt;
  const successors = own.filter((value) => digests.has(value.digest) && former.some((old) => follows(value, old)));
  return {
    keys,
    present,
    former,
    successors,
    maskSuccessors: secrets.maskOf(successors.map(({ variable }) => variable)),
  };
}

function isSinceChange(state: AppState, { report, row }: ReportingDevice): boolean {
  return isStateSince(state, report, row?.policyChangedAt ?? null);
}

function textsOf({ key, message, data }: AppState): string[] {
  return [key, message, data].filter((text) => text !== undefined);
}
