// What stands for a live policy in a fingerprint. Saved plans hold those, so the text that is made here must not change.

import type { AppPolicy, Policy } from "../../model/policy.js";
import { isTextList, type Leaf, leafFinder } from "../../policy/config.js";
import { settingsOf } from "../../policy/fields.js";
import type { Secrets } from "../../policy/secrets.js";
import { cached } from "../../util/collections.js";

export interface Fingerprinting {
  /** Absent when the store has no key yet. Values are then left out, since an unkeyed hash could be guessed. */
  readonly secrets?: Secrets;
  readonly ignoreApps: readonly string[];
}

/** It prints again only what differs from the last policy, and so holds no more than one policy's text. */
export class PolicyPrinter {
  readonly #lastByPackage = new Map<string, { app: AppPolicy; json: string }>();
  readonly #leafFinders = new Map<string, ReturnType<typeof leafFinder>>();
  readonly #leaves = new WeakMap<Leaf, string>();

  constructor(private readonly fingerprinting: Fingerprinting) {}

  /** A field that is added to a policy joins in only where it is set, so that earlier plans keep their fingerprints. */
  print(policy: Policy): string {
    const { secrets, ignoreApps } = this.fingerprinting;
    const { availability, maintenanceWindow, reports, apps, removed: _removed, ignored: _ignored, ...added } = policy;
    const json = listOf([
      ...[availability, maintenanceWindow, reports].map((setting) => JSON.stringify(setting ?? null)),
      listOf(apps.filter((app) => !ignoreApps.includes(app.package)).map((app) => this.#appJson(app))),
      ...Object.entries(added)
        .filter(([, value]) => value !== undefined)
        .map((entry) => JSON.stringify(entry)),
    ]);
    return secrets ? secrets.digest(json) : json;
  }

  #appJson(app: AppPolicy): string {
    const last = this.#lastByPackage.get(app.package);
    if (last?.app === app) return last.json;
    const settings = settingsOf(app).filter(({ value }) => value !== undefined);
    const leaves = cached(this.#leafFinders, app.package, leafFinder)(app.config);
    const json = listOf([
      JSON.stringify(app.package),
      JSON.stringify(settings),
      listOf(leaves.map((leaf) => this.#leafJson(leaf))),
    ]);
    this.#lastByPackage.set(app.package, { app, json });
    return json;
  }

  #leafJson(leaf: Leaf): string {
    return cached(this.#leaves, leaf, () => {
      const { path, value } = leaf;
      const shown = isTextList(value) ? value.toSorted() : value || null;
      return JSON.stringify([JSON.stringify(path), this.fingerprinting.secrets ? shown : null]);
    });
  }
}

function listOf(items: readonly string[]): string {
  return `[${items.join(",")}]`;
}
