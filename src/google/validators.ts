// The build puts the code that ajv generates here in this file's place: see scripts/build/validators.mjs.

import { createRequire } from "node:module";
import { Ajv, type SchemaObject, type ValidateFunction } from "ajv";
import type { Replies } from "./replies.js";

const { properties, $defs }: SchemaObject = createRequire(import.meta.url)("#schemas/internal/replies.schema.json");

export const ajv = new Ajv({ strict: false, messages: false, code: { source: true, esm: true } });

function validator<Name extends keyof Replies>(name: Name): ValidateFunction<Replies[Name]> {
  const schema: SchemaObject = { ...properties[name], $defs };
  return ajv.addSchema(schema, name).compile<Replies[Name]>(schema);
}

export const policy = validator("policy");
export const app = validator("app");
export const bundle = validator("bundle");
export const property = validator("property");
export const user = validator("user");
export const users = validator("users");
export const device = validator("device");
export const devices = validator("devices");
export const deviceState = validator("deviceState");
export const token = validator("token");
export const product = validator("product");
export const restrictions = validator("restrictions");
export const enterprise = validator("enterprise");
export const directoryUser = validator("directoryUser");
export const directoryUsers = validator("directoryUsers");
export const members = validator("members");
