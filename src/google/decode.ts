import { createRequire } from "node:module";
import { Ajv, type SchemaObject } from "ajv";
import { once } from "../util/collections.js";
import type { Replies } from "./replies.js";

// Checking against the generated schema saves each run the third of a second that the schema library takes to load.
const { properties, $defs }: SchemaObject = createRequire(import.meta.url)("#schemas/internal/replies.schema.json");
const ajv = new Ajv({ strict: false, meta: false, validateSchema: false, messages: false, code: { optimize: false } });

function decoder<Name extends keyof Replies>(name: Name): (body: unknown) => Replies[Name] {
  const validator = once(() => ajv.compile<Replies[Name]>({ ...properties[name], $defs }));
  return (body) => {
    const isValid = validator();
    if (isValid(body)) return body;
    throw new Error(`this is no ${name}`);
  };
}

/** Each throws on a body of another form. */
export const decode = {
  policy: decoder("policy"),
  user: decoder("user"),
  users: decoder("users"),
  device: decoder("device"),
  devices: decoder("devices"),
  deviceState: decoder("deviceState"),
  token: decoder("token"),
  product: decoder("product"),
  restrictions: decoder("restrictions"),
  enterprise: decoder("enterprise"),
  directoryUser: decoder("directoryUser"),
  directoryUsers: decoder("directoryUsers"),
  members: decoder("members"),
};
