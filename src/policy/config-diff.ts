// Compares two configurations of one app, value by value.
//
// Secrets: a declared or applied policy holds only a secret's name, with a digest of its value beside it; a live one
// holds the value itself. So values are compared by digest, and a live value is shown only when it is known to be no
// secret.
//
// Placeholders: they are compared as filled in, but shown as typed unless a variable's value is what changed. So one
// edit reads the same on every device.
//
// Speed: devices share all maps but those around a variable. So the sides are walked together, and each map that no
// device's values bear on is compared once.

import type { Digests } from "../model/applied.js";
import type { Config, ConfigValue, Secret, Values } from "../model/policy.js";
import type { FieldChange, Shown } from "../model/report.js";
import { cached, Ids, isSameData } from "../util/collections.js";
import type { Sharing } from "../util/sharing.js";
import { compareText } from "../util/text.js";
import { bundleOf, isPlaceholder, isSecret, type LeafValue, type Level, levelOf } from "./config.js";
import type { KnownSecrets } from "./known-secrets.js";
import { describeSource, type FilledLeaf, fillLeaf, usesIn, usesVariables } from "./placeholders.js";
import { placeOf } from "./places.js";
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

/** With `reveal`, a live value is shown too, unless it holds a known secret or stands at the place of one. */
export interface Hiding {
  readonly known: KnownSecrets;
  readonly reveal: boolean;
}

/** What each side has at one path. */
type Found<Value> = Partial<Sides<Value>>;

export class ConfigDiffer {
  readonly #ids = new Ids();
  readonly #answers = new Map<string, readonly FieldChange[]>();

  constructor(
    private readonly secrets: Pick<Secrets, "digest">,
    private readonly sharing: Sharing,
    private readonly hiding?: Hiding,
  ) {}

  /** In the order of their paths as JSON. */
  diff(packageName: string, sides: Sides<ConfigSide>): readonly FieldChange[] {
    const topOf = (side?: ConfigSide): ConfigValue | undefined =>
      side?.config.length ? { bundle: side.config } : undefined;
    const found = { from: topOf(sides.from), to: topOf(sides.to), applied: topOf(sides.applied) };
    return this.#diffAt(["apps", packageName, "config"], found, sides);
  }

  #diffAt(path: readonly string[], found: Found<ConfigValue>, sides: Sides<ConfigSide>): readonly FieldChange[] {
    const { from, to, applied } = found;
    if (dependsOnValues(found)) return this.#compare(path, found, sides);
    const compare = (): readonly FieldChange[] =>
      hasSameSecrets(sides) && isSameData(from, to) ? [] : this.#compare(path, found, sides);
    const values = [from, to, applied];
    if (!values.every((value) => value === undefined || bundleOf(value))) return compare();
    const ids = values.map((value) => this.#ids.of(bundleOf(value)));
    const key = JSON.stringify([ids, path, sides.from.digests, sides.to.digests, sides.applied?.digests]);
    return cached(this.#answers, key, compare);
  }

  #compare(path: readonly string[], found: Found<ConfigValue>, sides: Sides<ConfigSide>): FieldChange[] {
    const [from, to, applied] = [levelOf(found.from), levelOf(found.to), levelOf(found.applied)];
    const steps = new Set([...(from.branches?.keys() ?? []), ...(to.branches?.keys() ?? [])]);
    const below = [...steps]
      .map((step) => {
        const at = ({ branches }: Level): ConfigValue | undefined => branches?.get(step);
        const isSecretKey = at(to) === undefined && at(applied) === undefined && this.hiding?.known.isIn(step);
        return {
          step,
          fields: this.#diffAt(
            [...path, isSecretKey ? "(hidden)" : step],
            { from: at(from), to: at(to), applied: at(applied) },
            sides,
          ),
        };
      })
      .filter(({ fields }) => fields.length > 0)
      .sort((a, b) => compareText(JSON.stringify(a.step), JSON.stringify(b.step)))
      .flatMap(({ fields }) => fields);
    const own = this.#diffLeaf(path, { from: from.leaf, to: to.leaf, applied: applied.leaf }, sides);
    return own ? [...below, own] : below;
  }

  #diffLeaf(path: readonly string[], leaves: Found<LeafValue>, sides: Sides<ConfigSide>): FieldChange | undefined {
    const [from, to] = [sideValue(leaves.from, sides.from), sideValue(leaves.to, sides.to)];
    if (from && to ? this.#isSame(from, to) : from === to) return undefined;
    const applied = sides.applied && sideValue(leaves.applied, sides.applied);
    const [, packageName = "", , ...keys] = path;
    const mayReveal = this.hiding?.reveal === true && !this.hiding.known.covers(placeOf(packageName, keys));
    const show = (value: FilledLeaf): Shown | Shown[] => this.#show(value, to, applied, sides, mayReveal);
    return this.sharing.share(this.#describe(path, { from, to, applied }, show));
  }

  #describe(
    path: readonly string[],
    { from, to, applied }: Found<SideValue>,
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
      if (applied.some((literal) => literal === item)) return true;
      return mayReveal && !applied.some(isSecret) && !this.hiding?.known.isIn(String(item));
    };
    if (value === null || typeof value !== "object" || isSecret(value)) return isSafe(value) ? value : HIDDEN;
    const safe = value.filter(isSafe).sort();
    return [...safe, ...value.slice(safe.length).map(() => HIDDEN)];
  }
}

/** What is only added is shown as typed, so its values do not matter. */
export function dependsOnValues({ from, to, applied }: Found<ConfigValue>): boolean {
  return (from !== undefined && usesVariables(to)) || usesVariables(applied) || usesVariables(from);
}

/** A live side has no secrets by name. */
function hasSameSecrets({ from, to }: Sides<ConfigSide>): boolean {
  return from.digests.length === 0 || isSameData(from.digests, to.digests);
}

function sideValue(leaf: LeafValue | undefined, side: ConfigSide): SideValue | undefined {
  return leaf === undefined ? undefined : { typed: leaf, filled: fillLeaf(leaf, side.values), side };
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
