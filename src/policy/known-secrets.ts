import type { SecretKey, SecretValue } from "../model/applied.js";
import type { Policy } from "../model/policy.js";
import { cached, once } from "../util/collections.js";
import { distinctTexts } from "../util/text-map.js";
import { type Place, placeOf, textsAt } from "./places.js";
import { SecretFinder } from "./secret-finder.js";
import type { Secrets } from "./secrets.js";

/** What is known of secrets' values, beside the environment. Each is asked for only if a text has to be searched. */
export interface Sources {
  readonly sent?: () => readonly SecretValue[];
  /** Whatever these have at a secret's place is a secret, also if someone has changed it at Google. */
  readonly live?: () => readonly Policy[];
}

/** Where `$env` stands or stood, and which texts it is known to have given. */
export class KnownSecrets {
  readonly #variablesByPlace = new Map<string, Set<string>>();
  readonly #finder: () => SecretFinder;

  /** `secrets` has the store's key. */
  constructor(secretKeys: readonly SecretKey[], secrets: Secrets, { sent, live }: Sources = {}) {
    for (const { app, keys, variable } of secretKeys) {
      cached(this.#variablesByPlace, placeOf(app, keys).id, () => new Set()).add(variable);
    }
    this.#finder = once(() => {
      const values = sent?.() ?? [];
      const variables = new Set([...secretKeys, ...values].map(({ variable }) => variable));
      const policies = secretKeys.length > 0 ? (live?.() ?? []) : [];
      const atGoogle = secretKeys.flatMap((key) => policies.flatMap((policy) => textsAt(policy, key)));
      return new SecretFinder(
        (text) => secrets.digest(text),
        [
          ...values,
          ...[...variables].flatMap((variable) => secrets.descriptionOf(variable) ?? []),
          ...distinctTexts(atGoogle).map((text) => secrets.describe(text)),
        ],
      );
    });
  }

  get isEmpty(): boolean {
    return this.#variablesByPlace.size === 0;
  }

  variablesAt(place: Place): string[] {
    return [...(this.#variablesByPlace.get(place.id) ?? [])];
  }

  /** What is inside a map at a secret's place is secret too. */
  covers({ app, keys }: Place): boolean {
    return (
      !this.isEmpty && keys.some((_, last) => this.#variablesByPlace.has(placeOf(app, keys.slice(0, last + 1)).id))
    );
  }

  /** Whether one stands anywhere in the text, as it is or escaped for JSON or a URL. */
  isIn(text: string): boolean {
    return this.#finder().isIn(text);
  }
}
