// Checks a document against the manifest's JSON Schema, and words each of ajv's errors for a person, at its place.

import { createRequire } from "node:module";
import type { ErrorObject } from "ajv";
import { groupBy, isRecord, once } from "../../util/collections.js";
import { didYouMean, didYouMeanLoosely } from "../../util/suggest.js";
import { quote } from "../../util/text.js";
import type { ManifestDocument } from "../definition.js";
import type { Position, Problems } from "../problems.js";
import { Shape } from "./shape.js";
import { manifest as validate } from "./validators.js";

export const manifestShape = once(() => new Shape(createRequire(import.meta.url)("#schemas/manifest.schema.json")));

/** The entry of a map or list that an error is about. */
interface Slot {
  readonly container: object;
  readonly key: string;
}

interface Fault {
  readonly error: ErrorObject;
  readonly slot: Slot;
}

/**
 * Reports where the data departs from the schema, and returns it without those parts,
 * so that the checks which follow can report their own findings in the same run.
 */
export function checkDocument(data: Record<string, unknown>, problems: Problems): ManifestDocument {
  reportEachAccount(data, problems);
  // Taking a part out can make its parent wrong in turn. That is our doing, so only the first pass is reported.
  for (let isFirstPass = true; !validate(data); isFirstPass = false) {
    const faults = faultsOf(data, validate.errors);
    if (isFirstPass) report(faults, problems);
    prune(faults.map(({ slot }) => slot));
  }
  return data;
}

/** ajv lists all errors before it returns. One account at a time, the limit on problems stops it in good time. */
function reportEachAccount(data: Record<string, unknown>, problems: Problems): void {
  const accounts = isRecord(data.accounts) ? data.accounts : {};
  for (const name of Object.keys(accounts)) {
    // Under a fixed name first, since an object with a key of its own for each account is slow to make.
    if (validate({ accounts: { any: accounts[name] } })) continue;
    validate({ accounts: { [name]: accounts[name] } });
    report(faultsOf(data, validate.errors), problems);
  }
}

function faultsOf(data: object, errors: readonly ErrorObject[] | null | undefined): Fault[] {
  return mostSpecific(errors ?? []).map((error) => ({ error, slot: slotOf(data, error) }));
}

function report(faults: readonly Fault[], problems: Problems): void {
  for (const { error, slot } of faults) problems.error(positionOf(error, slot, problems), describe(error, slot.key));
}

function prune(slots: readonly Slot[]): void {
  // From the back, so that the positions in a list stay right.
  for (const [container, inside] of groupBy(slots.toReversed(), (slot) => slot.container)) {
    for (const key of new Set(inside.map((slot) => slot.key))) {
      if (Array.isArray(container)) container.splice(Number(key), 1);
      else Reflect.deleteProperty(container, key);
    }
  }
}

/** A union fails once for each member. Keep the errors of the member that was meant, or else the union's own. */
function mostSpecific(errors: readonly ErrorObject[]): ErrorObject[] {
  const kept: ErrorObject[] = [];
  const explained = new Set<string>();
  const byPath = [...groupBy(errors, (error) => error.instancePath)];
  const deepestFirst = byPath.toSorted(([a], [b]) => depthOf(b) - depthOf(a));
  for (const [path, here] of deepestFirst) {
    const union = here.find((error) => error.keyword === "anyOf");
    const own = here.filter((error) => !union || !["anyOf", "type", "enum"].includes(error.keyword));
    const wrongType = own.find((error) => error.keyword === "enum") ?? own.find((error) => error.keyword === "type");
    if (wrongType) kept.push(wrongType);
    else if (own.length > 0) kept.push(...own);
    else if (union && !explained.has(path)) kept.push(union);
    for (const ancestor of ancestorsOf(path)) explained.add(ancestor);
  }
  return kept;
}

function ancestorsOf(pointer: string): string[] {
  const ancestors: string[] = [];
  for (let end = pointer.indexOf("/", 1); end !== -1; end = pointer.indexOf("/", end + 1)) {
    ancestors.push(pointer.slice(0, end));
  }
  return ancestors;
}

function depthOf(pointer: string): number {
  return pointer.split("/").length;
}

function slotOf(root: object, error: ErrorObject): Slot {
  const keys = error.instancePath
    .split("/")
    .slice(1)
    .map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
  if (error.keyword === "additionalProperties") keys.push(String(error.params.additionalProperty));
  const key = keys.pop() ?? "";
  return { container: keys.reduce((container: object, step) => Reflect.get(container, step), root), key };
}

function positionOf(error: ErrorObject, { container, key }: Slot, problems: Problems): Position {
  const isAboutKey = error.keyword === "additionalProperties" || error.keyword === "required";
  return isAboutKey ? problems.keyAt(container, key) : problems.valueAt(container, key);
}

const TYPE_NAMES = new Map([
  ["object", "a map"],
  ["array", "a list, such as [a, b]"],
  ["string", "a text"],
  ["boolean", "true or false"],
  ["integer", "a whole number"],
]);

function describe(error: ErrorObject, key: string): string {
  const expected = error.parentSchema ?? {};
  if (error.keyword === "required") return `${quote(key)} needs the key ${quote(String(error.params.missingProperty))}`;
  if (error.keyword === "additionalProperties") {
    return `unknown key ${quote(key)}${adviseOnKey(key, Object.keys(expected.properties))}`;
  }
  if (error.data === null) {
    const takesMap = expected.type === "object" || expected.anyOf?.[0]?.type === "object";
    return takesMap
      ? `${quote(key)} has nothing under it. Check the indentation, or write {} if it is meant to be empty`
      : `${quote(key)} has no value. Give it one, or take the line out`;
  }
  const found = describeValue(error.data);
  if (error.keyword === "enum") {
    const allowed: string[] = expected.enum.map(String);
    return `${key} cannot be ${found}${didYouMean(found.replaceAll('"', ""), allowed)}; use ${allowed.join(", ")}`;
  }
  const wanted = error.keyword === "type" ? TYPE_NAMES.get(expected.type) : expected.title;
  const hasLeadingZero = expected.type === "integer" && /^"0\d+"$/.test(found);
  return `${found} is not ${wanted}${hasLeadingZero ? " (write it without leading zeros)" : ""}`;
}

function adviseOnKey(key: string, known: readonly string[]): string {
  const isPlayJson = ["managedConfiguration", "managedProperty"].includes(key) && known.includes("config");
  if (isPlayJson) return ". Play's own JSON is read too, but it goes under config";
  return didYouMeanLoosely(key, known) || `. Check its indentation; the keys here are ${known.join(", ")}`;
}

function describeValue(value: unknown): string {
  if (Array.isArray(value)) return "a list";
  return isRecord(value) ? "a map" : quote(String(value));
}
