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

export const methods = documents.flatMap((document) => methodsOf(document, document));

function faultsIn(value, declared, schemas, path) {
  const schema = declared.$ref ? schemas[declared.$ref] : declared;
  if (value === undefined || schema.type === "any") return [];
  if (schema.type === "array") {
    return Array.isArray(value)
      ? value.flatMap((item) => faultsIn(item, schema.items, schemas, `${path}[]`))
      : [`${path} is no array`];
  }
  if (schema.type === "object") {
    if (typeof value !== "object" || value === null) return [`${path} is no object`];
    return Object.entries(value).flatMap(([key, inner]) => {
      // Tests of fields that Google has yet to invent name them so.
      if (key.startsWith("future")) return [];
      return schema.properties[key]
        ? faultsIn(inner, schema.properties[key], schemas, `${path}.${key}`)
        : [`${path}.${key} is unknown`];
    });
  }
  const isRight = schema.type === "integer" ? value === (value | 0) : typeof value === schema.type;
  const isAllowed = (schema.enum?.includes(value) ?? true) && (schema.format !== "int64" || /^-?\d+$/.test(value));
  return isRight && isAllowed ? [] : [`${path} cannot be ${JSON.stringify(value)}`];
}

/** Where one exchange departs from Google's discovery documents. */
export function departures(call, reply) {
  if (!hasDiscovery) return [];
  const method = methods.find((each) => each.httpMethod === call.verb && each.pattern.test(call.url.pathname));
  if (!method) return [`${call.verb} ${call.url.pathname} is no method`];
  const check = (value, schema, name) => {
    if (!schema || value === undefined)
      return Boolean(schema) === (value !== undefined) ? [] : [`${method.id}: the ${name} is unexpected or missing`];
    return faultsIn(value, schema, method.document.schemas, `${method.id} ${name}`);
  };
  const required = Object.entries(method.parameters ?? {}).filter(
    ([, each]) => each.required && each.location === "query",
  );
  return [
    ...(method.id.endsWith(call.name) ? [] : [`${call.name} is really ${method.id}`]),
    ...[...call.url.searchParams.keys()]
      .filter((key) => !method.parameters[key])
      .map((key) => `${method.id} has no parameter ${key}`),
    ...required.filter(([key]) => !call.url.searchParams.has(key)).map(([key]) => `${method.id} needs ${key}`),
    ...check(call.body, method.request, "request"),
    ...(reply.status < 300 ? check(reply.body, method.response, "reply") : []),
  ];
}
