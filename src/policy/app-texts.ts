// An app may quote its own configuration in a report, secrets included. Nothing marks them there, so this is the one
// place where secrets are searched for in a text. Where a value is not at hand to search for, the text is left out.

import type { DeviceRow, SecretKey } from "../model/applied.js";
import type { AppState, DeviceReport } from "../model/live.js";
import { groupBy } from "../util/collections.js";
import { isStateSince } from "./health.js";
import type { Secrets } from "./secrets.js";

/** `isHidden`: its message and data were left out. */
export type SafeState = AppState & { readonly isHidden?: true };

export class AppTexts {
  readonly #mask: (text: string) => string;
  /** By package, each secret that any policy has given it. */
  readonly #namesByApp: ReadonlyMap<string, readonly string[]>;

  /** `secretKeys` are those of all policies that were ever declared or applied. `secrets` has the store's key. */
  constructor(
    private readonly secrets: Secrets,
    secretKeys: readonly SecretKey[],
  ) {
    const namesOf = (keys: readonly SecretKey[]): string[] => [...new Set(keys.map(({ variable }) => variable))].sort();
    this.#mask = secrets.maskOf(namesOf(secretKeys));
    this.#namesByApp = new Map([...groupBy(secretKeys, ({ app }) => app)].map(([app, own]) => [app, namesOf(own)]));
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
