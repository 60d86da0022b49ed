// Compares two configurations of one app, value by value.
//
// Secrets: a declared or applied policy holds only a secret's name, with a digest of its value beside it; a live one
// holds the value itself. So values are compared by digest, and a live value is shown only when it is known to be no
// secret.
//
// Placeholders: they are compared as filled in, but shown as typed unless a variable's value is what changed. So one
// edit reads the same on every device.

import type { Digests } from "../model/applied.js";
import type { Config, Policy, Secret, Values } from "../model/policy.js";
import type { FieldChange, Shown } from "../model/report.js";
import { cached, isSameData } from "../util/collections.js";
import { compareText } from "../util/text.js";
import { configLeaves, isPlaceholder, isSecret, type Leaf, type LeafValue } from "./config.js";
import { describeSource, type FilledLeaf, fillLeaf, usesIn } from "./placeholders.js";
import { placeOf, valuesIn } from "./places.js";
import type { Secrets } from "./secrets.js";
import { valueIn } from "./variables.js";

/** A configuration with the digests of its secrets and the values of its variables. A live one has neither. */
export interface ConfigSide {
  readonly config: Config;
  readonly digests: Digests;
  readonly values?: Values | null;
}

/** `to` is what is asked for, `from` is what the device has, and `applied` says which of its values are safe to show. */
export interface Sides<Side> {
  readonly from: Side;
  readonly to: Side;
  readonly applied?: Side;
}

/** One side's value at one key. */
interface SideValue {
  readonly typed: LeafValue;
  readonly filled: FilledLeaf;
  readonly side: ConfigSide;
}

const HIDDEN = { hidden: true } as const;

export class ConfigDiffer {
  readonly #leaves = new WeakMap<Config, Map<string, Leaf>>();
  readonly #edits = new WeakMap<Config, WeakMap<Config, readonly { from: Leaf; to: Leaf }[]>>();
  readonly #secretPlaces?: ReadonlySet<string>;

  /** With `reveal`, live values are shown too, except where any of its policies has a secret. */
  constructor(
    private readonly secrets: Pick<Secrets, "digest">,
    reveal?: { readonly exceptSecretsOf: readonly Policy[] },
  ) {
    this.#secretPlaces = reveal && new Set(reveal.exceptSecretsOf.flatMap(secretPlacesOf));
  }

  diff(packageName: string, sides: Sides<ConfigSide>): FieldChange[] {
    // A live configuration may be one device's alone, so its leaves are not kept.
    const before = configLeaves(sides.from.config);
    const after = this.#leavesOf(sides.to.config);
    const last = sides.applied && this.#leavesOf(sides.applied.config);
    return [...new Map([...before, ...after])]
      .sort(([a], [b]) => compareText(a, b))
      .flatMap(([key, { path }]): FieldChange[] => {
        const [from, to] = [sideValue(before.get(key), sides.from), sideValue(after.get(key), sides.to)];
        if (from && to && this.#isSame(from, to)) return [];
        const applied = sides.applied && sideValue(last?.get(key), sides.applied);
        const mayReveal = this.#secretPlaces?.has(placeOf(packageName, path.slice(1)).id) === false;
        return [
          this.#describe(path, { from, to, applied }, (value) => this.#show(value, to, applied, sides, mayReveal)),
        ];
      });
  }

  /**
   * For a device that has `before` and keeps its values: which of the keys with a variable come out the same. Devices
   * that agree on this have the same differences, since no value is shown.
   */
  outcomeOfEdit(before: ConfigSide, after: ConfigSide): string {
    const edits = cached(
      cached(this.#edits, before.config, () => new WeakMap()),
      after.config,
      () =>
        [...this.#leavesOf(after.config)].flatMap(([key, to]) => {
          const from = this.#leavesOf(before.config).get(key);
          return from && !isSameData(from.value, to.value) && [from.value, to.value].flat().some(isPlaceholder)
            ? { from, to }
            : [];
        }),
    );
    return edits
      .map(({ from, to }) => (this.#isSame(sideValue(from, before), sideValue(to, after)) ? "=" : "~"))
      .join("");
  }

  #leavesOf(config: Config): Map<string, Leaf> {
    return cached(this.#leaves, config, () => configLeaves(config));
  }

  #describe(
    path: readonly string[],
    { from, to, applied }: Partial<Sides<SideValue>>,
    show: (value: FilledLeaf) => Shown | Shown[],
  ): FieldChange {
    const changed = from && to && applied ? changedVariables(applied, to) : [];
    const isDescribed = (value: SideValue | undefined): value is SideValue =>
      value !== undefined && (changed.length > 0 ? holdsFile(value) : holdsPlaceholder(value));
    const described: ("before" | "after")[] = [];
    let before = from && show(from.filled);
    let after = to?.filled;
    if (from && isDescribed(applied) && this.#isSame(from, applied)) {
      // What changed may be a secret's value, and the two sides must not read the same.
      const isRetyped = !isSameData(applied.typed, to?.typed);
      before = isRetyped ? describeSource(applied.typed) : HIDDEN;
      if (isRetyped) described.push("before");
    }
    if (isDescribed(to)) {
      after = describeSource(to.typed);
      described.push("after");
    }
    const variables = changed.length > 0 ? changed : variablesIn(to);
    return {
      ...fieldOf(path, before, after),
      ...(described.length > 0 && { described }),
      ...(variables.length > 0 && { variables }),
    };
  }

  #isSame({ filled: a, side: aSide }: SideValue, { filled: b, side: bSide }: SideValue): boolean {
    // Play may return a false, a zero or an empty text as no value.
    if (a === null || b === null) return !a && !b;
    if (typeof a !== "object" && typeof b !== "object") return a === b;
    if (Array.isArray(a) !== Array.isArray(b)) return false;
    // Play's string array is a multiselect: a set of choices, in no order.
    const digests = (value: Exclude<FilledLeaf, null>, side: ConfigSide): string =>
      String(
        [value]
          .flat()
          .map((item) => this.#digestOf(item, side))
          .sort(),
      );
    return digests(a, aSide) === digests(b, bSide);
  }

  #digestOf(value: string | Secret | boolean | number, side: ConfigSide): string {
    if (typeof value === "string") return this.secrets.digest(value);
    if (!isSecret(value)) return `${typeof value}:${value}`;
    return side.digests.find(([name]) => name === value.env)?.[1] ?? `unknown:${value.env}`;
  }

  /** Any value read from Google may be a secret, so it is shown only if the manifest has held it in the open. */
  #show(
    value: FilledLeaf,
    declaredValue: SideValue | undefined,
    appliedValue: SideValue | undefined,
    sides: Sides<ConfigSide>,
    mayReveal: boolean,
  ): Shown | Shown[] {
    const [declared, applied] = [[declaredValue?.filled].flat(), [appliedValue?.filled].flat()];
    const secretDigests = [...sides.to.digests, ...(sides.applied?.digests ?? [])].map(([, digest]) => digest);
    const isSecretValue = (item: string): boolean =>
      secretDigests.length > 0 && secretDigests.includes(this.secrets.digest(item));
    const isSafe = (item: unknown): boolean => {
      if (item === null || declared.some((literal) => literal === item)) return true;
      if (declared.some(isSecret) || isSecret(item)) return false;
      if (typeof item === "string" && isSecretValue(item)) return false;
      return applied.some((literal) => literal === item) || (mayReveal && !applied.some(isSecret));
    };
    if (value === null || typeof value !== "object" || isSecret(value)) return isSafe(value) ? value : HIDDEN;
    const safe = value.filter(isSafe).sort();
    return [...safe, ...value.slice(safe.length).map(() => HIDDEN)];
  }
}

function sideValue(leaf: Leaf, side: ConfigSide): SideValue;
function sideValue(leaf: Leaf | undefined, side: ConfigSide): SideValue | undefined;
function sideValue(leaf: Leaf | undefined, side: ConfigSide): SideValue | undefined {
  return leaf && { typed: leaf.value, filled: fillLeaf(leaf.value, side.values), side };
}

function fieldOf(path: readonly string[], before: FieldChange["before"], after: FieldChange["after"]): FieldChange {
  if (before === undefined) return { path, op: "add", after };
  return after === undefined ? { path, op: "remove", before } : { path, op: "change", before, after };
}

function holdsPlaceholder({ typed }: SideValue): boolean {
  return [typed].flat().some(isPlaceholder);
}

function holdsFile({ typed }: SideValue): boolean {
  return [typed].flat().some((item) => isPlaceholder(item) && "file" in item);
}

function variablesIn(value: SideValue | undefined): string[] {
  const uses = value ? [value.typed].flat().flatMap(usesIn) : [];
  return [...new Set(uses.map(({ variable }) => variable.var))].sort();
}

/** Those that both use at this key, each with another value. */
function changedVariables(applied: SideValue, declared: SideValue): string[] {
  const earlier = variablesIn(applied);
  return variablesIn(declared).filter(
    (name) => earlier.includes(name) && valueIn(applied.side.values, name) !== valueIn(declared.side.values, name),
  );
}

function secretPlacesOf(policy: Policy): string[] {
  return valuesIn(policy)
    .filter(({ value }) => [value].flat().some(isSecret))
    .map(({ place }) => place.id);
}
