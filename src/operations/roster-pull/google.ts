import type { DirectoryReader } from "../../google/ports.js";
import type { GoogleSourceInput } from "../../manifest/definition.js";
import { didYouMean } from "../../util/suggest.js";
import { pathsIn, valuesAt } from "./google-fields.js";
import { type Listing, matchesNobody } from "./person.js";
import { PulledValues } from "./variables.js";

export async function readGoogleDirectory(directory: DirectoryReader, source: GoogleSourceInput): Promise<Listing> {
  const paths = Object.values(source.vars ?? {}).map((path) => path.split("."));
  const customSchemas = [...new Set(paths.flatMap(([top, schema]) => (top === "customSchemas" && schema) || []))];
  const search = { domain: source.domain, query: source.query, withFields: paths.length > 0, customSchemas };
  const users = (await directory.listUsers(search)).filter((user) => !user.suspended);
  const memberships: { group: string; productSet: string; ids: Set<string> }[] = [];
  for (const { group, productSet } of source.groups ?? [])
    memberships.push({ group, productSet, ids: new Set(await directory.listMemberIds(group)) });
  const values = new PulledValues(source.vars);
  const people = users.map(({ id, email, givenName, familyName, fields }) => ({
    // The prefix keeps a spreadsheet from rounding the id.
    sourceId: `google:${id}`,
    name: email,
    email,
    givenName,
    familyName,
    productSet: source.groups && (memberships.find(({ ids }) => ids.has(id))?.productSet ?? ""),
    vars: values.take(email, (path) => valuesAt(fields, path)),
  }));
  const advise = (path: string): string => {
    const hint = didYouMean(path, new Set(users.flatMap(({ fields }) => pathsIn(fields))));
    return `${hint}. Spell it as the Directory API does, and let the account read it.`;
  };
  if (people.length > 0) values.requireEachFound(advise);
  const unmatched = memberships.filter(({ ids }) => !users.some(({ id }) => ids.has(id)));
  const warnings = unmatched.map((group) => matchesNobody(group, "Check its members, and the query."));
  return { people, warnings: [...warnings, ...values.warnings] };
}
