import type { DirectoryReader } from "../../google/ports.js";
import type { GoogleSourceInput } from "../../manifest/definition.js";
import type { DirectoryUser } from "../../model/live.js";
import type { Notice } from "../../model/report.js";
import { didYouMean } from "../../util/suggest.js";
import { allOrAFew, count } from "../../util/text.js";
import { pathsIn, valuesAt } from "./google-fields.js";
import { type Listing, matchesNobody } from "./person.js";
import { PulledValues } from "./variables.js";

export async function readGoogleDirectory(directory: DirectoryReader, source: GoogleSourceInput): Promise<Listing> {
  const paths = Object.values(source.vars ?? {}).map((path) => path.split("."));
  const customSchemas = [...new Set(paths.flatMap(([top, schema]) => (top === "customSchemas" && schema) || []))];
  const search = { domain: source.domain, query: source.query, withFields: paths.length > 0, customSchemas };
  const found = await directory.listUsers(search);
  const users = found.filter((user) => reasonToLeaveOut(user) === undefined);
  const leftOut = found.flatMap((user) => {
    const reason = reasonToLeaveOut(user);
    return reason === undefined ? [] : { sourceId: sourceIdOf(user.id), name: user.email, reason };
  });
  const memberships: { group: string; productSet: string; ids: Set<string> }[] = [];
  for (const { group, productSet } of source.groups ?? [])
    memberships.push({ group, productSet, ids: new Set(await directory.listMemberIds(group)) });
  const values = new PulledValues(source.vars);
  const people = users.map(({ id, email, givenName, familyName, fields }) => ({
    sourceId: sourceIdOf(id),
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
  return { people, leftOut, warnings: [...warnOfSuspended(users), ...warnings, ...values.warnings] };
}

/** The prefix keeps a spreadsheet from rounding the id. */
function sourceIdOf(id: string): string {
  return `google:${id}`;
}

const REASONS = {
  admin: "suspended by an admin",
  archiving: "archived",
  unknown: "suspended with no reason given, so check that an admin did it",
  // It passes, and must not cost anyone their account.
  google: undefined,
};

function reasonToLeaveOut({ suspendedBy }: DirectoryUser): string | undefined {
  return suspendedBy && REASONS[suspendedBy];
}

function warnOfSuspended(staying: readonly DirectoryUser[]): Notice[] {
  const addresses = staying.filter(({ suspended }) => suspended).map(({ email }) => email);
  if (addresses.length === 0) return [];
  const message =
    `Google itself has suspended ${count(addresses.length, "user")}, and they stay in the roster: ${allOrAFew(addresses)}. ` +
    "The Admin console says why. To take one out, suspend them there yourself.";
  return [{ code: "suspended-by-google", message }];
}
