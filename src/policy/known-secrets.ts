import type { Policy } from "../model/policy.js";
import { cached } from "../util/collections.js";
import { isSecret } from "./config.js";
import { type Place, placeOf, valuesIn } from "./places.js";
import type { Secrets } from "./secrets.js";

/** Where `$env` stands or stood in some policies, and which texts it is known to have given. */
export class KnownSecrets {
  readonly #variablesByPlace = new Map<string, Set<string>>();
  readonly #digests: Set<string | undefined>;

  /** `appliedDigests` stand for the values that the environment no longer has. */
  constructor(
    policies: readonly Policy[],
    private readonly secrets: Secrets,
    appliedDigests: readonly string[] = [],
  ) {
    this.#digests = new Set(appliedDigests);
    for (const { place, value } of policies.flatMap(valuesIn)) {
      for (const { env } of [value].flat().filter(isSecret)) {
        cached(this.#variablesByPlace, place.id, () => new Set()).add(env);
        this.#digests.add(secrets.digestOf(env));
      }
    }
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

  hasValue(text: string): boolean {
    return this.#digests.size > 0 && this.#digests.has(this.secrets.digest(text));
  }
}
