import type { DirectoryReader } from "../../google/ports.js";
import type { GoogleSourceInput } from "../../manifest/definition.js";
import type { Person } from "./person.js";

export async function readGoogleDirectory(directory: DirectoryReader, source: GoogleSourceInput): Promise<Person[]> {
  const users = await directory.listUsers(source);
  const memberships: { productSet: string; ids: Set<string> }[] = [];
  for (const { group, productSet } of source.groups ?? [])
    memberships.push({ productSet, ids: new Set(await directory.listMemberIds(group)) });
  return users
    .filter((user) => !user.suspended)
    .map(({ id, email, givenName, familyName }) => ({
      // The prefix keeps a spreadsheet from rounding the id.
      sourceId: `google:${id}`,
      name: email,
      email,
      givenName,
      familyName,
      productSet: source.groups && (memberships.find(({ ids }) => ids.has(id))?.productSet ?? ""),
    }));
}
