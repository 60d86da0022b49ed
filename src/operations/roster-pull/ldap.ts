import type { Client, Filter } from "ldapts";
import type { LdapInput } from "../../manifest/definition.js";
import type { Notice } from "../../model/report.js";
import type { Environment } from "../../util/environment.js";
import { EmmctlError } from "../../util/errors.js";
import { count, quote } from "../../util/text.js";
import { withConnection } from "./ldap-connection.js";
import { type LdapEntry, searchEntries, valuesOf } from "./ldap-entries.js";
import { GroupReader, MEMBERSHIP_ATTRIBUTES, type Membership } from "./ldap-groups.js";
import {
  isComputerOrContact,
  isDomainUser,
  readCapabilities,
  requireReadableState,
  STATE_ATTRIBUTES,
  whyInactive,
} from "./ldap-state.js";
import { parseFilter } from "./ldap-syntax.js";
import type { Listing, Person } from "./person.js";
import { PulledValues } from "./variables.js";

/** For each column, the attributes that may fill it. The first that has a value does. */
type ColumnAttributes = Record<Exclude<keyof Person, "productSet" | "vars">, readonly string[]>;

export function readLdap(source: LdapInput, caPath: string | undefined, env: Environment): Promise<Listing> {
  const filter = parseFilter(source.filter ?? "(objectClass=person)");
  return withConnection(source, caPath, env, (client) => readPeople(client, source, filter));
}

async function readPeople(client: Client, source: LdapInput, filter: Filter): Promise<Listing> {
  const { base, groups } = source;
  const columns = columnAttributesOf(source);
  const attributes = new Set([
    ...Object.values(columns).flat(),
    ...Object.values(source.vars ?? {}),
    ...STATE_ATTRIBUTES,
    ...(groups ? MEMBERSHIP_ATTRIBUTES : []),
  ]);
  const found = await searchEntries(client, base, filter, [...attributes]);
  const wanted = source.filter === undefined ? found.filter((entry) => !isComputerOrContact(entry)) : found;
  const capabilities = await readCapabilities(client);
  requireReadableState(wanted.filter((entry) => isDomainUser(entry, capabilities)));
  const now = Date.now();
  const active = wanted.filter((entry) => whyInactive(entry, now) === undefined);
  const kept = new Set(active);
  const leftOut = found
    .filter((entry) => !kept.has(entry))
    .map((entry) => ({
      sourceId: firstValue(entry, columns.sourceId),
      name: firstValue(entry, columns.name) || entry.dn,
      reason: whyInactive(entry, now) ?? "a computer or a contact",
    }));

  const reader = new GroupReader(client, found);
  const memberships: Membership[] = [];
  for (const group of groups ?? []) memberships.push(await reader.membershipOf(group, active));
  const domainUsers = active.filter((entry) => isDomainUser(entry, capabilities));
  const values = new PulledValues(source.vars);
  const people = active.map((entry) => {
    const person = toPerson(entry, columns);
    const productSet = groups && (memberships.find(({ members }) => members.has(entry))?.productSet ?? "");
    const vars = values.take(person.name, (attribute) => textsOf(entry, attribute));
    return { ...person, productSet, vars };
  });
  if (people.length > 0) values.requireEachFound(() => ". Spell it as the server does, and let the bindDn read it.");
  return {
    people,
    leftOut,
    warnings: [
      ...warnOfHidden(domainUsers, ["accountExpires"], "any of them who has expired stays in the roster"),
      ...(groups ? warnOfHidden(domainUsers, ["primaryGroupID", "objectSid"], "their primary group is not known") : []),
      ...memberships.flatMap(({ warnings }) => warnings),
      ...values.warnings,
    ],
  };
}

function columnAttributesOf({ attributes: own = {} }: LdapInput): ColumnAttributes {
  return {
    sourceId: own.sourceId ? [own.sourceId] : ["objectGUID", "entryUUID"],
    name: own.name ? [own.name] : ["sAMAccountName", "uid"],
    email: [own.email ?? "mail"],
    givenName: [own.givenName ?? "givenName"],
    familyName: [own.familyName ?? "sn"],
  };
}

function firstValue(entry: LdapEntry, attributes: readonly string[]): string {
  return attributes.flatMap((attribute) => valuesOf(entry, attribute))[0] ?? "";
}

function toPerson(entry: LdapEntry, columns: ColumnAttributes): Omit<Person, "vars"> {
  const value = (column: keyof ColumnAttributes): string => firstValue(entry, columns[column]);
  const missing = (["sourceId", "name"] as const).find((column) => value(column) === "");
  if (missing) {
    throw new EmmctlError(
      "ldap",
      `${quote(entry.dn)} has no ${columns[missing].join(" or ")} that can be read. Grant access to it, or narrow the filter.`,
    );
  }
  return {
    sourceId: value("sourceId"),
    name: value("name"),
    email: value("email"),
    givenName: value("givenName"),
    familyName: value("familyName"),
  };
}

function textsOf(entry: LdapEntry, attribute: string): string[] {
  if (!entry.binary.includes(attribute.toLowerCase())) return valuesOf(entry, attribute);
  throw new EmmctlError(
    "ldap",
    `The ${attribute} of ${quote(entry.dn)} holds binary data, so it cannot fill a variable. Choose another attribute.`,
  );
}

/** Every user of a domain has these attributes, so one that did not come was withheld. */
function warnOfHidden(users: readonly LdapEntry[], attributes: readonly string[], consequence: string): Notice[] {
  return attributes.flatMap((attribute) => {
    const hidden = users.filter((user) => valuesOf(user, attribute).length === 0);
    const [first] = hidden;
    if (!first) return [];
    const message = `The ${attribute} of ${count(hidden.length, "user")}, such as ${quote(first.dn)}, cannot be read, so ${consequence}. Let the bindDn read it, and use port 389 or 636 rather than the global catalog.`;
    return { code: "attribute-unreadable", message };
  });
}
