// The build puts the code that ajv generates here in this file's place: see scripts/build/validators.mjs.

import { createRequire } from "node:module";
import { Ajv, type SchemaObject } from "ajv";
import type { ManifestDocument } from "../definition.js";

const published: SchemaObject = createRequire(import.meta.url)("#schemas/manifest.schema.json");

// By reference, each section gets a function of its own, which Node compiles only if the manifest has that section.
const schema: SchemaObject = {
  ...published,
  $defs: { ...published.$defs, ...published.properties },
  properties: Object.fromEntries(Object.keys(published.properties).map((key) => [key, { $ref: `#/$defs/${key}` }])),
};

export const ajv = new Ajv({
  allErrors: true,
  verbose: true,
  strict: false,
  messages: false,
  inlineRefs: false,
  code: { source: true, esm: true },
});

export const manifest = ajv.addSchema(schema, "manifest").compile<ManifestDocument>(schema);
