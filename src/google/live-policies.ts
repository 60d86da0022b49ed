// A refresh holds every device's policy at once, and a real one is 40 KB. Most of it is the same on every device, so
// each distinct piece is held once, and read once.

import type { LivePolicy } from "../model/live.js";
import { cached } from "../util/collections.js";
import { Sharing } from "../util/sharing.js";
import { decode } from "./decode.js";
import { PolicyReader, readForeignSettings } from "./read-policy.js";

export class LivePolicies {
  readonly #sharing = new Sharing();
  readonly #reader = new PolicyReader();
  readonly #byRaw = new Map<unknown, LivePolicy>();

  read(sent: unknown): LivePolicy {
    const raw = this.#sharing.share(sent);
    return cached(this.#byRaw, raw, () => {
      const wire = decode.policy(raw);
      return { raw, policy: this.#reader.read(wire), foreignSettings: readForeignSettings(wire) };
    });
  }
}
