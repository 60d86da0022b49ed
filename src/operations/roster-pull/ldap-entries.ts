// Reads entries whole. Windows sends at most 1,000 entries a page, and 1,500 values of an attribute at a time. It
// calls such a part `member;range=0-1499`, and the last one `member;range=1500-*`.

import { type Client, type Entry, type Filter, ResultCodeError, type SearchOptions, type SearchResult } from "ldapts";
import { EmmctlError } from "../../util/errors.js";
import { normalName, quote } from "../../util/text.js";

export interface LdapEntry {
  readonly dn: string;
  /** By the attribute's name in lower case. Bytes that are no text are in hexadecimal. */
  readonly attributes: ReadonlyMap<string, readonly string[]>;
  /** The names of the attributes that hold such bytes, in lower case. */
  readonly binary: readonly string[];
}

/** Some of an attribute's values, from the index `first` on. */
interface Part {
  readonly attribute: string;
  readonly values: readonly string[];
  readonly first: number;
  readonly isLast: boolean;
}

const PAGE_SIZE = 500;
/** Active Directory refers every search of a domain's root to these, and they hold no people. */
const HARMLESS_REFERRAL = /\/(DC=(Domain|Forest)DnsZones|CN=Configuration),/i;
const OUT_OF_REACH = { referral: 10, noSuchObject: 32, invalidDn: 34, insufficientAccess: 50 };

export async function searchEntries(
  client: Client,
  base: string,
  filter: Filter,
  attributes: string[],
): Promise<LdapEntry[]> {
  const found = await client.search(base, {
    ...asking(attributes),
    scope: "sub",
    filter,
    paged: { pageSize: PAGE_SIZE },
  });
  const referral = found.searchReferences.find((reference) => !HARMLESS_REFERRAL.test(reference));
  if (referral)
    throw new EmmctlError("ldap", `Part of ${base} lies on another server (${quote(referral)}). Narrow the base.`);
  const entries: LdapEntry[] = [];
  for (const entry of found.searchEntries) entries.push(await withAllValues(client, entry));
  return entries;
}

/** Undefined if the entry does not exist, is hidden from us, or lies on another server. */
export async function readEntry(client: Client, dn: string, attributes: string[]): Promise<LdapEntry | undefined> {
  try {
    const [entry] = (await searchAt(client, dn, attributes)).searchEntries;
    return entry && (await withAllValues(client, entry));
  } catch (error) {
    if (error instanceof ResultCodeError && Object.values(OUT_OF_REACH).includes(error.code)) return undefined;
    throw error;
  }
}

/** As the server spells them, which is how a DN must be sent back to it. */
export function rawValuesOf(entry: LdapEntry, attribute: string): readonly string[] {
  return entry.attributes.get(attribute.toLowerCase()) ?? [];
}

export function valuesOf(entry: LdapEntry, attribute: string): string[] {
  return rawValuesOf(entry, attribute).map((value) => normalName(value.trim()));
}

export function hasClass(entry: LdapEntry, name: string): boolean {
  return valuesOf(entry, "objectClass").some((each) => each.toLowerCase() === name);
}

function asking(attributes: string[]): SearchOptions {
  return { attributes, explicitBufferAttributes: ["objectGUID", "objectSid"] };
}

function searchAt(client: Client, dn: string, attributes: string[]): Promise<SearchResult> {
  // The client would connect again by itself, with neither TLS nor our identity.
  if (!client.isConnected) throw new Error("the connection was closed");
  return client.search(dn, { ...asking(attributes), scope: "base" });
}

async function withAllValues(client: Client, entry: Entry): Promise<LdapEntry> {
  const attributes = new Map<string, readonly string[]>();
  for (const part of partsOf(entry)) attributes.set(part.attribute, await readFrom(client, entry.dn, part));
  const binary = Object.keys(entry).filter((key) => [entry[key]].flat().some((value) => Buffer.isBuffer(value)));
  return { dn: entry.dn, attributes, binary: binary.map((key) => key.toLowerCase()) };
}

/** The parts overlap by one value. If the list has shifted between them, someone could fall into the gap. */
async function readFrom(client: Client, dn: string, part: Part): Promise<readonly string[]> {
  const { attribute, values } = part;
  if (part.isLast) return values;
  const first = part.first + values.length - 1;
  const found = await searchAt(client, dn, [`${attribute};range=${first}-*`]);
  const next = found.searchEntries.flatMap(partsOf).find((each) => each.attribute === attribute);
  if (!next || next.first <= part.first || next.values[0] !== values.at(-1)) {
    throw new EmmctlError(
      "ldap",
      `The ${attribute} list of ${quote(dn)} could not be read to its end. It may have changed meanwhile: pull again.`,
    );
  }
  return [...values.slice(0, -1), ...(await readFrom(client, dn, next))];
}

function partsOf(entry: Entry): Part[] {
  return Object.entries(entry).flatMap(([key, given]) => {
    const values = [given].flat().map((value) => (typeof value === "string" ? value : value.toString("hex")));
    // ldapts lists every attribute that was asked for, even one that did not come.
    if (values.length === 0) return [];
    const [, attribute = key, first = "0", last = "*"] = /^(.+);range=(\d+)-(\d+|\*)$/i.exec(key) ?? [];
    return { attribute: attribute.toLowerCase(), values, first: Number(first), isLast: last === "*" };
  });
}
