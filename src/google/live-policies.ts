// A refresh holds every device's policy at once. Many are the same, and with variables many more differ in only a few
// values. So equal policies become one object, and the others share all their equal parts.

import type { LivePolicy } from "../model/live.js";
import { cached, shareEqualParts } from "../util/collections.js";
import { decode } from "./decode.js";
import { readForeignSettings, readPolicy } from "./read-policy.js";

/** With variables there is a text for each device, and keeping them all would double the memory. */
const MOST_TEXTS = 1000;

export class LivePolicies {
  readonly #byText = new Map<string, LivePolicy>();
  /** The first that was read with each list of apps. */
  readonly #models = new Map<string, LivePolicy>();

  read(raw: unknown): LivePolicy {
    if (this.#byText.size >= MOST_TEXTS) this.#byText.clear();
    return cached(this.#byText, JSON.stringify(raw), () => {
      const wire = decode.policy(raw);
      const live = { raw, policy: readPolicy(wire), foreignSettings: readForeignSettings(wire) };
      const model = cached(this.#models, live.policy.apps.map((app) => app.package).join(), () => live);
      return shareEqualParts(live, model) ? model : live;
    });
  }
}
