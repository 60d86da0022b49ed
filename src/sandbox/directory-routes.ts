import { isRecord } from "../util/collections.js";
import { invalid, notFound, Refusal, type Request, type Route, route } from "./api.js";
import { PersonBody, type PersonRecord, reader } from "./records.js";
import type { World } from "./world.js";

const ROOT = "/admin/directory/v1";
const readPerson = reader(PersonBody);

/** Custom schemas come only with the projection that asks for them. */
function show(person: PersonRecord, query = new URLSearchParams()): object {
  const { id, primaryEmail, aliases, givenName, familyName, orgUnitPath, suspended, externalIds } = person;
  const { customSchemas, ...fields } = person.fields ?? {};
  const masked = query.get("projection") === "custom" ? (query.get("customFieldMask")?.split(",") ?? []) : [];
  const schemas = Object.entries(isRecord(customSchemas) ? customSchemas : {}).filter(
    ([schema]) => query.get("projection") === "full" || masked.includes(schema),
  );
  const name = { givenName, familyName };
  return {
    kind: "admin#directory#user",
    id,
    primaryEmail,
    name,
    orgUnitPath,
    suspended,
    suspensionReason: suspended ? "ADMIN" : undefined,
    externalIds,
    aliases: aliases.length > 0 ? aliases : undefined,
    ...fields,
    customSchemas: schemas.length > 0 ? Object.fromEntries(schemas) : undefined,
  };
}

export function requirePerson(world: World, key: string): PersonRecord {
  const person = world.people.get(world.personId(key));
  return person && !person.deleted ? person : notFound("user");
}

/** Stores a person and claims their addresses. A former primary address stays as an alias, as at Google. */
export function savePerson(world: World, person: PersonRecord, mode: "write" | "set"): PersonRecord {
  const before = world.people.get(person.id);
  const primaryEmail = person.primaryEmail.toLowerCase();
  const addresses = [...new Set([primaryEmail, ...person.aliases, before?.primaryEmail ?? primaryEmail])];
  if (addresses.some((address) => (world.addresses.get(address) ?? person.id) !== person.id)) {
    throw new Refusal(409, "duplicate", "Entity already exists.");
  }
  for (const address of addresses) world.addresses.set(address, person.deleted ? undefined : person.id);
  const saved = { ...person, primaryEmail, aliases: addresses.slice(1) };
  world.people[mode](person.id, saved);
  return saved;
}

export function newPerson(world: World, primaryEmail: string): PersonRecord {
  return {
    id: world.nextId(),
    primaryEmail,
    aliases: [],
    givenName: "Sandbox",
    familyName: "User",
    orgUnitPath: "/",
    suspended: false,
    deleted: false,
    groups: [],
  };
}

function patched(person: PersonRecord, body: typeof PersonBody.Type): PersonRecord {
  const { givenName = person.givenName, familyName = person.familyName } = body.name ?? {};
  if ([givenName, familyName].some((name) => [...name].length > 60)) invalid("Invalid Given/Family Name.");
  const { primaryEmail = person.primaryEmail, orgUnitPath = person.orgUnitPath, suspended = person.suspended } = body;
  return {
    ...person,
    primaryEmail,
    givenName,
    familyName,
    orgUnitPath,
    suspended,
    externalIds: body.externalIds ?? person.externalIds,
  };
}

function page<Item>(
  items: readonly Item[],
  query: URLSearchParams,
  usual: number,
  most: number,
): { items?: Item[]; nextPageToken?: string } {
  const size = Number(query.get("maxResults") ?? usual);
  if (!(size >= 1 && size <= most)) invalid("maxResults is out of range.");
  const from = Number(query.get("pageToken") ?? 0);
  const chosen = items.slice(from, from + size);
  return {
    items: chosen.length > 0 ? chosen : undefined,
    nextPageToken: from + size < items.length ? String(from + size) : undefined,
  };
}

function everyone({ world }: Request, deleted = false): PersonRecord[] {
  return [...world.people.entries()].map(([, person]) => person).filter((person) => person.deleted === deleted);
}

export const DIRECTORY_ROUTES: readonly Route[] = [
  route("directory.users.get", "GET", `${ROOT}/users/{}`, ({ world, params: [key = ""] }) => {
    const person = world.people.read(world.personId(key));
    return person && !person.deleted ? show(person) : notFound("user");
  }),
  route("directory.users.list", "GET", `${ROOT}/users`, (request) => {
    const { query } = request;
    const domain = query.get("domain");
    if (!domain && !query.get("customer")) invalid("Either customer or domain is required.");
    const search = query.get("query");
    const unit =
      search && (/^orgUnitPath='?([^']+)'?$/.exec(search)?.[1] ?? invalid("The sandbox searches only by orgUnitPath."));
    const people = everyone(request, query.get("showDeleted") === "true").filter(
      (person) =>
        (!domain || person.primaryEmail.endsWith(`@${domain}`)) && (!unit || person.orgUnitPath.startsWith(unit)),
    );
    const { items, nextPageToken } = page(people, query, 100, 500);
    return { kind: "admin#directory#users", users: items?.map((person) => show(person, query)), nextPageToken };
  }),
  route("directory.users.insert", "POST", `${ROOT}/users`, ({ world, body: data }) => {
    const body = readPerson(data);
    if (!body?.primaryEmail || !body.password || !body.name?.givenName || !body.name.familyName) {
      return invalid("An address, a password and both names are required.");
    }
    return show(savePerson(world, patched(newPerson(world, body.primaryEmail), body), "write"));
  }),
  route("directory.users.update", "PUT", `${ROOT}/users/{}`, ({ world, params: [key = ""], body }) => {
    const person = patched(requirePerson(world, key), readPerson(body) ?? invalid("The body is no user."));
    return show(savePerson(world, person, "write"));
  }),
  route("directory.users.delete", "DELETE", `${ROOT}/users/{}`, ({ world, params: [key = ""] }) => {
    savePerson(world, { ...requirePerson(world, key), deleted: true }, "write");
    return undefined;
  }),
  route("directory.members.list", "GET", `${ROOT}/groups/{}/members`, (request) => {
    const members = everyone(request).filter((person) => person.groups.includes(request.params[0] ?? ""));
    if (members.length === 0) notFound("group");
    const { items, nextPageToken } = page(members, request.query, 200, 200);
    return {
      members: items?.map(({ id, primaryEmail }) => ({ id, email: primaryEmail, type: "USER" })),
      nextPageToken,
    };
  }),
];
