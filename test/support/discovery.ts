import { readFileSync } from "node:fs";
import { join } from "node:path";

const folder = process.env.EMMCTL_DISCOVERY_DIR;
const documents = folder
  ? ["androidenterprise-v1.json", "admin-directory-v1.json"].map((name) =>
      JSON.parse(readFileSync(join(folder, name), "utf8")),
    )
  : [];

export const hasDiscovery = documents.length > 0;

function methodsOf(resource, document) {
  const inner = Object.values(resource.resources ?? {}).flatMap((each) => methodsOf(each, document));
  const own = Object.values(resource.methods ?? {}).map((method) => ({
    ...method,
    document,
    pattern: new RegExp(`^/${(method.flatPath ?? method.path).replace(/\{[^}]+\}/g, "[^/]+")}$`),
  }));
  return [...own, ...inner];
}

const methods = documents.flatMap((document) => methodsOf(document, document));

function faultsIn(value, declared, schemas, path) {
  const schema = declared.$ref ? schemas[declared.$ref] : declared;
  if (value === undefined || schema.type === "any") return [];
  if (schema.type === "array") return faultsInArray(value, schema, schemas, path);
  if (schema.type === "object") return faultsInObject(value, schema, schemas, path);
  return isValidScalar(value, schema) ? [] : [`${path} cannot be ${JSON.stringify(value)}`];
}

function faultsInArray(value, schema, schemas, path) {
  if (!Array.isArray(value)) return [`${path} is no array`];
  return value.flatMap((item) => faultsIn(item, schema.items, schemas, `${path}[]`));
}

function faultsInObject(value, schema, schemas, path) {
  if (typeof value !== "object" || value === null) return [`${path} is no object`];
  return Object.entries(value).flatMap(([key, inner]) => {
    // Tests of fields that Google has yet to invent name them so.
    if (key.startsWith("future")) return [];
    const declared = schema.properties?.[key] ?? schema.additionalProperties;
    return declared ? faultsIn(inner, declared, schemas, `${path}.${key}`) : [`${path}.${key} is unknown`];
  });
}

const isInt32 = (value) => value === (value | 0);

function isValidScalar(value, schema) {
  if (schema.enum && !schema.enum.includes(value)) return false;
  if (schema.format === "int64" && !/^-?\d+$/.test(value)) return false;
  return schema.type === "integer" ? isInt32(value) : typeof value === schema.type;
}

/** `part` is "request" or "reply". */
function faultsInBody(body, schema, method, part) {
  if (!schema && body === undefined) return [];
  if (!schema || body === undefined) return [`${method.id}: the ${part} is unexpected or missing`];
  return faultsIn(body, schema, method.document.schemas, `${method.id} ${part}`);
}

/** Where one exchange departs from Google's discovery documents. */
export function departures(call, reply) {
  if (!hasDiscovery) return [];
  const method = methods.find((each) => each.httpMethod === call.verb && each.pattern.test(call.url.pathname));
  if (!method) return [`${call.verb} ${call.url.pathname} is no method`];
  const required = Object.entries(method.parameters ?? {}).filter(
    ([, each]) => each.required && each.location === "query",
  );
  return [
    ...(method.id.endsWith(call.name) ? [] : [`${call.name} is really ${method.id}`]),
    ...[...call.url.searchParams.keys()]
      .filter((key) => !method.parameters[key])
      .map((key) => `${method.id} has no parameter ${key}`),
    ...required.filter(([key]) => !call.url.searchParams.has(key)).map(([key]) => `${method.id} needs ${key}`),
    ...faultsInBody(call.body, method.request, method, "request"),
    ...(reply.status < 300 ? faultsInBody(reply.body, method.response, method, "reply") : []),
  ];
}
