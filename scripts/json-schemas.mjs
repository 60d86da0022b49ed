import * as JSONSchema from "@effect/schema/JSONSchema";
import { Replies } from "../build/src/google/replies.js";
import { ManifestDocument } from "../build/src/manifest/definition.js";
import { ReportSchema } from "../build/src/report/schema.js";
import { isRecord } from "../build/src/util/collections.js";

/** The text of each file in `schemas/`. */
export function generateSchemas() {
  return new Map([
    ["manifest.schema.json", toJsonSchema(ManifestDocument, tidy)],
    // Later releases add keys to the plan, and Google to its replies. Neither must fail a check.
    ["plan.schema.json", toJsonSchema(ReportSchema, tidyAndAllowUnknownKeys)],
    ["internal/replies.schema.json", toJsonSchema(Replies, tidyAndAllowUnknownKeys)],
  ]);
}

/** `replacer` is that of `JSON.stringify`: it drops a key by returning undefined. */
function toJsonSchema(definition, replacer) {
  return `${JSON.stringify(JSONSchema.make(definition), replacer, 2)}\n`;
}

/** Drops the ids that the generator repeats, and writes a map with `additionalProperties`, which editors know best. */
function tidy(key, value) {
  if (key === "$id") return undefined;
  if (!isRecord(value) || !isRecord(value.patternProperties)) return value;
  const { patternProperties, properties = {}, required: _required, ...rest } = value;
  const named = Object.keys(properties).length > 0 ? { properties } : {};
  return { ...rest, ...named, additionalProperties: patternProperties[""] };
}

function tidyAndAllowUnknownKeys(key, value) {
  if (key === "additionalProperties" && value === false) return undefined;
  return tidy(key, value);
}
