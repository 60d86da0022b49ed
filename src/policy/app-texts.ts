// An app may quote its own configuration in a report, secrets included. Nothing marks them there, so this is the one
// place where secrets are searched for in a text. Where a value is not at hand to search for, the text is left out.

import type { DeviceRow } from "../model/applied.js";
import type { AppState, DeviceReport } from "../model/live.js";
import type { Policy } from "../model/policy.js";
import { groupBy } from "../util/collections.js";
import { secretNamesOf } from "./config.js";
import { isStateSince } from "./health.js";
import type { Secrets } from "./secrets.js";

/** `isHidden`: its message and data were left out. */
export type SafeState = AppState & { readonly isHidden?: true };

export class AppTexts {
  readonly #mask: (text: string) => string;
  /** By package, each secret that any policy has given it. */
  readonly #namesByApp: ReadonlyMap<string, readonly string[]>;

  /** `policies` are all that were declared or applied. `secrets` has the store's key. */
  constructor(
    private readonly secrets: Secrets,
    policies: readonly Policy[],
  ) {
    const apps = policies.flatMap((policy) => policy.apps);
    this.#mask = secrets.maskOf(secretNamesOf({ apps }));
    this.#namesByApp = new Map(
      [...groupBy(apps, (app) => app.package)].map(([name, own]) => [name, secretNamesOf({ apps: own })]),
    );
  }

  /** `row` is absent for a device that no apply has seen. */
  safe(state: AppState, report: DeviceReport, row: DeviceRow | undefined): SafeState {
    const { message, data, ...rest } = state;
    const named = { ...rest, key: this.#mask(state.key) };
    if (this.#mayHoldUnknownSecret(state, report, row)) return { ...named, isHidden: true };
    return { ...named, message: message && this.#mask(message), data: data && this.#mask(data) };
  }

  #mayHoldUnknownSecret(state: AppState, report: DeviceReport, row: DeviceRow | undefined): boolean {
    const names = this.#namesByApp.get(state.package) ?? [];
    if (names.length === 0) return false;
    // An earlier policy may have had another value.
    if (!isStateSince(state, report, row?.policyChangedAt ?? null)) return true;
    // Neither has digests to compare with.
    if (!row?.policyHash || row.lockedOut) return names.some((name) => this.secrets.digestOf(name) === undefined);
    return row.digests.some(([name, digest]) => names.includes(name) && this.secrets.digestOf(name) !== digest);
  }
}
