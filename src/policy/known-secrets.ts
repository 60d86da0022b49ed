import type { SecretKey } from "../model/applied.js";
import { cached } from "../util/collections.js";
import { type Place, placeOf } from "./places.js";
import type { Secrets } from "./secrets.js";

/** Where `$env` stands or stood, and which texts it is known to have given. */
export class KnownSecrets {
  readonly #variablesByPlace = new Map<string, Set<string>>();
  readonly #digests: Set<string | undefined>;

  /** `appliedDigests` stand for the values that the environment no longer has. */
  constructor(
    secretKeys: readonly SecretKey[],
    private readonly secrets: Secrets,
    appliedDigests: readonly string[] = [],
  ) {
    this.#digests = new Set(appliedDigests);
    for (const { app, keys, variable } of secretKeys) {
      cached(this.#variablesByPlace, placeOf(app, keys).id, () => new Set()).add(variable);
      this.#digests.add(secrets.digestOf(variable));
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
