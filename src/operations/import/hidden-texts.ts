// Decides which of the devices' texts may be written, and gives each of the others an environment variable.

import type { SecretKey } from "../../model/applied.js";
import type { Policy } from "../../model/policy.js";
import type { Notice } from "../../model/report.js";
import { KnownSecrets, type Sources } from "../../policy/known-secrets.js";
import { describePlace, type Place, secretKeysOf, valuesInAll } from "../../policy/places.js";
import type { Secrets } from "../../policy/secrets.js";
import { cached, once } from "../../util/collections.js";
import { aFew, count, globToRegExp, normalName, quote } from "../../util/text.js";
import { TextMap } from "../../util/text-map.js";
import { firstFreeName } from "./names.js";

export interface HidingOptions {
  readonly reveal?: boolean;
  readonly secret?: readonly string[];
  readonly hasRoster: boolean;
}

export interface Known extends Sources {
  readonly declared: readonly Policy[];
  readonly storedSecretKeys: readonly SecretKey[];
}

export class HiddenTexts {
  /** Those that the manifest does not read yet. */
  readonly variables = new Set<string>();
  readonly #taken: ReadonlySet<string>;
  readonly #globs: ReadonlyMap<string, RegExp>;
  readonly #stood: KnownSecrets;
  readonly #statedKeys: () => ReadonlySet<string>;
  readonly #given = new Map<string, { place: Place; byText: TextMap<string> }>();

  constructor(
    { declared, storedSecretKeys, ...sources }: Known,
    private readonly secrets: Secrets,
    private readonly options: HidingOptions,
  ) {
    const known = [...secretKeysOf(declared), ...storedSecretKeys];
    this.#taken = new Set(known.map(({ variable }) => variable));
    this.#globs = new Map(options.secret?.map((glob) => [glob, globToRegExp(normalName(glob), "i")]));
    this.#stood = new KnownSecrets(known, secrets, sources);
    this.#statedKeys = once(() => new Set([...valuesInAll(declared)].flatMap(({ place }) => place.keys)));
  }

  /** No variable can stand for a key. One that the manifest has too gives nothing away. */
  hasSecretInKey({ keys }: Place): boolean {
    return keys.some((key) => this.#stood.isIn(key) && !this.#statedKeys().has(key));
  }

  /** An empty text is never hidden, since an empty variable would be an error. */
  isHidden(text: string, place: Place): boolean {
    if (text === "") return false;
    if (!this.options.reveal || this.#isSecretPlace(place)) return true;
    return this.#stood.isIn(text);
  }

  /** One variable for each value of a key, however many sets hold it. */
  variableFor(text: string, place: Place): string {
    const { byText } = cached(this.#given, place.id, () => ({ place, byText: new TextMap<string>() }));
    return cached(byText, text, () => this.#variableHolding(text, place) ?? this.#newVariable(place, byText.size));
  }

  /** `live` are the policies that were read. */
  warnings(live: readonly Policy[]): Notice[] {
    const places = new Map<string, Place>();
    const withNumbers = new Map<string, Place>();
    for (const { place, value } of valuesInAll(this.#globs.size > 0 || !this.#stood.isEmpty ? live : [])) {
      places.set(place.id, place);
      if (typeof value === "number") withNumbers.set(place.id, place);
    }
    const idle = [...this.#globs].filter(([, glob]) => ![...places.values()].some((place) => matches(glob, place)));
    const numbers = [...withNumbers.values()].filter(
      (place) => this.#isSecretPlace(place) && !this.hasSecretInKey(place),
    );
    return [
      ...idle.map(([glob]) => ({
        code: "secret-matches-nothing",
        message: `--secret ${quote(glob)} matches no configuration key. Look for secrets in what was written before you commit it.`,
      })),
      ...[...new Set(numbers.map(describePlace))].map((key) => ({
        code: "secret-is-no-text",
        message: `${key} is a number, and $env gives only texts, so it was not hidden. Look at it before you commit it.`,
      })),
      ...(this.options.hasRoster ? this.#warnOfDiffering() : []),
    ];
  }

  #warnOfDiffering(): Notice[] {
    const differing = [...this.#given.values()].filter(({ byText }) => byText.size > 1);
    const named = (isWanted: (place: Place) => boolean): string =>
      aFew(
        differing
          .filter(({ place }) => isWanted(place))
          .map(({ place, byText }) => `${describePlace(place)} (${count(byText.size, "value")})`),
      );
    const isKept = (place: Place): boolean => this.options.reveal === true || this.#isSecretPlace(place);
    const [kept, unrevealed] = [named(isKept), named((place) => !isKept(place))];
    const warnings: Notice[] = [];
    if (unrevealed) {
      const message = `Texts become columns only with --reveal, so each value of these has a variable and a product set of its own: ${unrevealed}. For the columns, delete what was written, and import again with --reveal, and with --secret for the keys that hold secrets.`;
      warnings.push({ code: "texts-hidden", message });
    }
    if (kept) {
      const message = `A secret can be no column, so each value of these has a variable and a product set of its own: ${kept}.`;
      warnings.push({ code: "secret-differs", message });
    }
    return warnings;
  }

  #isSecretPlace(place: Place): boolean {
    return [...this.#globs.values()].some((pattern) => matches(pattern, place)) || this.#stood.covers(place);
  }

  #variableHolding(text: string, place: Place): string | undefined {
    const names = this.#stood.variablesAt(place);
    return names.find((name) => this.secrets.digestOf(name) === this.secrets.digest(text));
  }

  #newVariable({ app, keys }: Place, earlier: number): string {
    const base = [app, ...keys]
      .join("_")
      .toUpperCase()
      .replace(/[^A-Z0-9]+/g, "_");
    const isTaken = (candidate: string): boolean => this.variables.has(candidate) || this.#taken.has(candidate);
    const name = isTaken(base) ? firstFreeName(`${base}_`, Math.max(2, earlier + 1), isTaken) : base;
    this.variables.add(name);
    return name;
  }
}

/** By any one key, or by the keys from the top down with dots between them. */
function matches(pattern: RegExp, { keys }: Place): boolean {
  const names = keys.flatMap((key, last) => [key, keys.slice(0, last + 1).join(".")]);
  return names.some((name) => pattern.test(normalName(name)));
}
