import { onTestFinished, vi } from "vitest";
import { EnterpriseClient } from "../../src/google/enterprise-client.js";
import { Store } from "../../src/store/store.js";

const STEPS = [
  [EnterpriseClient.prototype, ["request", "send"]],
  [Store.prototype, ["commit", "find", "revocationsOfDevices"]],
].flatMap(([prototype, names]) => names.map((name) => ({ prototype, name, original: prototype[name] })));

/**
 * Holds a run at its nth *instant*, and does something else to its end. There is an instant just after each call to
 * Google, and each read or commit of the store. Its effect has happened by then, and the run has not heard of it yet.
 */
export class Interleaving {
  #pass = async () => {};

  constructor() {
    const pass = () => this.#pass();
    for (const { prototype, name, original } of STEPS) {
      const spy = vi.spyOn(prototype, name).mockImplementation(function (...words) {
        return original.apply(this, words).finally(pass);
      });
      onTestFinished(() => spy.mockRestore());
    }
  }

  /** Undefined if `held` ended before that instant. Each outcome is a `result` or an `error`. */
  async at(instant, held, between) {
    let passed = 0;
    let inner;
    this.#pass = async () => {
      passed += 1;
      if (passed !== instant + 1) return;
      const counting = this.#pass;
      this.#pass = async () => {};
      inner = await outcomeOf(between);
      this.#pass = counting;
    };
    const outer = await outcomeOf(held);
    this.#pass = async () => {};
    return inner && { held: outer, between: inner, isLastInstant: passed === instant + 1 };
  }
}

const outcomeOf = (run) =>
  run().then(
    (result) => ({ result }),
    (error) => ({ error }),
  );
