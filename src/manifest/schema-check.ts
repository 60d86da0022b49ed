import { createRequire } from "node:module";
import { Ajv, type ErrorObject, type SchemaObject } from "ajv";
import { groupBy, isRecord, once } from "../model/collections.js";
import { didYouMean, quote } from "../model/text.js";
import type { ManifestDocument } from "./definition.js";
import type { Position, Problems } from "./problems.js";
import { Shape } from "./shape.js";

const schema = once((): SchemaObject => createRequire(import.meta.url)("#schemas/manifest.schema.json"));

export const manifestShape = once(() => new Shape(schema()));

// A test checks the schema against the meta-schema; doing it here would cost every run.
const validator = once(() =>
  new Ajv({
    allErrors: true,
    verbose: true,
    strict: false,
    meta: false,
    validateSchema: false,
    code: { optimize: false },
  }).compile<ManifestDocument>(schema()),
);

interface Slot {
  readonly container: object;
  readonly key: string;
}

/**
 * Reports where the data departs from the schema, and returns it without those parts,
 * so that the checks which follow can report their own findings in the same run.
 */
export function checkDocument(data: Record<string, unknown>, problems: Problems): ManifestDocument {
  const validate = validator();
  for (let isFirstPass = true; !validate(data); isFirstPass = false) {
    const faults = mostSpecific(validate.errors ?? []).map((error) => ({ error, slot: slotOf(data, error) }));
    for (const { error, slot } of faults) {
      if (isFirstPass) problems.error(positionOf(error, slot, problems), describe(error, slot.key));
    }
    // From the back, so that the positions in a list stay right.
    const slots = groupBy(faults.reverse(), ({ slot }) => slot.container);
    for (const [container, inside] of slots) {
      for (const key of new Set(inside.map(({ slot }) => slot.key))) {
        if (Array.isArray(container)) container.splice(Number(key), 1);
        else Reflect.deleteProperty(container, key);
      }
    }
  }
  return data;
}

/** A union fails once for each member. Keep the errors of the member that was meant, or else the union's own. */
function mostSpecific(errors: readonly ErrorObject[]): ErrorObject[] {
  const kept: ErrorObject[] = [];
  const explained = new Set<string>();
  const byPath = [...groupBy(errors, (error) => error.instancePath)];
  for (const [path, here] of byPath.sort(([a], [b]) => depthOf(b) - depthOf(a))) {
    const union = here.find((error) => error.keyword === "anyOf");
    const own = here.filter((error) => !union || !["anyOf", "type", "enum"].includes(error.keyword));
    const isWrongType = own.find((error) => error.keyword === "enum") ?? own.find((error) => error.keyword === "type");
    if (isWrongType) kept.push(isWrongType);
    else if (own.length > 0) kept.push(...own);
    else if (union && !explained.has(path)) kept.push(union);
    for (let end = path.indexOf("/", 1); end !== -1; end = path.indexOf("/", end + 1))
      explained.add(path.slice(0, end));
  }
  return kept;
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
    const known = Object.keys(expected.properties);
    return `unknown key ${quote(key)}${didYouMean(key, known) || `. Check its indentation; the keys here are ${known.join(", ")}`}`;
  }
  if (error.data === null) {
    const takesMap = expected.type === "object" || expected.anyOf?.[0]?.type === "object";
    return takesMap
      ? `${quote(key)} has nothing under it. Check the indentation, or write {} if it is meant to be empty`
      : `${quote(key)} has no value. Give it one, or take the line out`;
  }
  const found = Array.isArray(error.data) ? "a list" : isRecord(error.data) ? "a map" : quote(String(error.data));
  if (error.keyword === "enum") {
    const allowed: string[] = expected.enum.map(String);
    return `${key} cannot be ${found}${didYouMean(String(found).replaceAll('"', ""), allowed)}; use ${allowed.join(", ")}`;
  }
  const wanted = error.keyword === "type" ? TYPE_NAMES.get(expected.type) : expected.title;
  const isQuoted = error.keyword === "type" && /^"(true|false|\d+)"$/.test(found) && typeof error.data === "string";
  return `${found} is not ${wanted}${isQuoted ? " (write it without quotes or leading zeros)" : ""}`;
}
