// Decides how each value that was read from Google may be written: in the form that the manifest has for it, as it is,
// or not at all.

import type { Config, ConfigScalar, ConfigText, ConfigValue } from "../../model/policy.js";
import { type ConfigPath, configLeaves, isSecret, mapConfig } from "../../policy/config.js";
import type { PolicySide } from "../../policy/diff.js";
import type { KnownSecrets } from "../../policy/known-secrets.js";
import { fillLeaf } from "../../policy/placeholders.js";
import { type Place, placeOf } from "../../policy/places.js";
import type { Secrets } from "../../policy/secrets.js";
import { isStorableValue } from "../../policy/variables.js";
import { isSameData } from "../../util/collections.js";
import { hasPlainKeys } from "../import/describe-policy.js";

/** Why a value is not written. `--reveal` lifts only the last, so the others go first. */
const WITHHELD = ["inexpressible", "secret", "hidden"] as const;
export type Withheld = (typeof WITHHELD)[number];

export interface Hiding {
  readonly secrets: Secrets;
  readonly known: KnownSecrets;
  readonly reveal: boolean;
}

/** One value of a declared or an applied configuration. Each item of a list is one. */
interface Stated {
  readonly place: string;
  readonly path: readonly string[];
  readonly typed: ConfigScalar;
  readonly isItem: boolean;
  readonly side: PolicySide;
}

/** The live values of one app of one device. */
export class LiveValues {
  readonly #declared: readonly Stated[];
  readonly #applied: readonly Stated[];

  constructor(
    private readonly app: string,
    sides: { readonly declared: PolicySide; readonly applied: PolicySide },
    private readonly hiding: Hiding,
  ) {
    this.#declared = statedFor(app, sides.declared);
    this.#applied = statedFor(app, sides.applied);
  }

  /** `keys` are those above `config`. A list can only be stated whole, so one withheld item withholds it all. */
  whyWithheld(config: Config, keys: readonly string[]): Withheld | undefined {
    if (!hasPlainKeys(config)) return "inexpressible";
    const leaves = [...configLeaves(config).values()];
    const stated = new Set([...this.#declared, ...this.#applied].flatMap(({ path }) => path));
    const isSecretKey = (key: string): boolean => !stated.has(key) && this.hiding.known.isIn(key);
    if (leaves.some(({ path }) => path.slice(1).some(isSecretKey))) return "secret";
    const reasons = leaves.flatMap(({ path, value }) =>
      [value].flat().map((item) => this.#judge(item, placeOf(this.app, [...keys, ...path.slice(1)]))),
    );
    return WITHHELD.find((reason) => reasons.includes(reason));
  }

  /** With the manifest's own form, such as `$var`, for each value that one gives. */
  inDeclaredForms(config: Config, keys: readonly string[]): Config {
    return mapConfig(
      config,
      (value, path) => this.#formOf(value, path) ?? value ?? this.#zeroAt(path),
      (item, path) => textOr(this.#formOf(item, path), item),
      keys,
    );
  }

  #judge(value: ConfigScalar, place: Place): Withheld | undefined {
    const { known, reveal } = this.hiding;
    if (!value || this.#formsGiving(value, place).length > 0) return undefined;
    if (known.covers(place) || known.isIn(String(value))) return "secret";
    if (typeof value === "string" && !isStorableValue(value)) return "inexpressible";
    const wasApplied = this.#applied.some((stated) => stated.place === place.id && this.#gives(stated, value));
    return reveal || wasApplied || typeof value === "boolean" ? undefined : "hidden";
  }

  #formOf(value: ConfigScalar, path: ConfigPath): ConfigScalar | undefined {
    const forms = this.#formsGiving(value, placeOf(this.app, path));
    const steps = path.map((step) => (typeof step === "number" ? `[${step}]` : step));
    return (forms.find((stated) => isSameData(stated.path, steps)) ?? forms[0])?.typed;
  }

  /** Of the applied forms only a secret counts, since the manifest may no longer have a variable or a file. */
  #formsGiving(value: ConfigScalar, place: Place): Stated[] {
    const forms = [...this.#declared, ...this.#applied.filter(({ typed }) => isSecret(typed))];
    return forms.filter((stated) => stated.place === place.id && this.#gives(stated, value));
  }

  #gives({ typed, side }: Stated, value: ConfigScalar): boolean {
    if (!isSecret(typed)) return fillLeaf(typed, side.values) === value;
    const digest = typeof value === "string" ? this.hiding.secrets.digest(value) : undefined;
    return side.digests.some(([name, known]) => name === typed.env && known === digest);
  }

  /** Play may return a false, a zero or an empty text as no value. An empty list compares equal to that too. */
  #zeroAt(path: ConfigPath): ConfigValue {
    const { id } = placeOf(this.app, path);
    const stated = this.#declared.find(({ place, isItem }) => place === id && !isItem);
    const filled = stated && fillLeaf(stated.typed, stated.side.values);
    if (typeof filled === "boolean") return false;
    if (typeof filled === "number") return 0;
    return filled === undefined || filled === null ? { list: [] } : "";
  }
}

function statedFor(app: string, side: PolicySide): Stated[] {
  const config = side.policy.apps.find((each) => each.package === app)?.config ?? [];
  return [...configLeaves(config).values()].flatMap(({ path: [, ...path], value }) =>
    [value].flat().map((typed) => ({ place: placeOf(app, path).id, path, typed, isItem: Array.isArray(value), side })),
  );
}

function textOr(form: ConfigScalar | undefined, item: ConfigText): ConfigText {
  return typeof form === "object" && form !== null ? form : item;
}
