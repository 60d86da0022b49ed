import * as JSONSchema from "@effect/schema/JSONSchema";
import { Replies } from "../dist/src/google/replies.js";
import { ManifestDocument } from "../dist/src/manifest/definition.js";
import { ReportSchema } from "../dist/src/report/schema.js";
import { isRecord } from "../dist/src/util/collections.js";

/** The text of each file in `schemas/`. */
export function generateSchemas() {
  // Later releases add keys to the plan, and Google to its replies. Neither must fail a check.
  const open = (key, value) => (key === "additionalProperties" && value === false ? undefined : tidy(key, value));
  return new Map([
    ["manifest.schema.json", `${JSON.stringify(JSONSchema.make(ManifestDocument), tidy, 2)}\n`],
    ["plan.schema.json", `${JSON.stringify(JSONSchema.make(ReportSchema), open, 2)}\n`],
    ["internal/replies.schema.json", `${JSON.stringify(JSONSchema.make(Replies), open, 2)}\n`],
  ]);
}

/** Writes a map in the form that editors know best, and drops the ids that the generator repeats. */
function tidy(key, value) {
  if (key === "$id") return undefined;
  if (!isRecord(value) || !isRecord(value.patternProperties)) return value;
  const { patternProperties, properties: _properties, required: _required, ...rest } = value;
  return { ...rest, additionalProperties: patternProperties[""] };
}
