import { readFileSync } from "node:fs";
import { isIP } from "node:net";
import type { ConnectionOptions } from "node:tls";
import { Client, type Entry, NoSuchObjectError } from "ldapts";
import type { LdapInput } from "../../manifest/definition.js";
import { isRecord } from "../../util/collections.js";
import type { Environment } from "../../util/environment.js";
import { EmmctlError, fileError, messageOf } from "../../util/errors.js";
import { isLoopback } from "../../util/loopback.js";
import { normalName, quote } from "../../util/text.js";
import type { Person } from "./person.js";

/** Active Directory counts these as persons. They cannot be in the filter: OpenLDAP matches nothing to a class it lacks. */
const NOT_PEOPLE = ["computer", "contact"];
const STATE_ATTRIBUTES = ["userAccountControl", "pwdAccountLockedTime", "nsAccountLock", "shadowExpire"];
/** The bit of Active Directory's `userAccountControl`. */
const ACCOUNT_DISABLED = 2;
/** The `pwdAccountLockedTime` by which OpenLDAP means that an admin locked the account. */
const LOCKED_FOR_GOOD = "000001010000Z";
const PAGE_SIZE = 500;
const TIMEOUT_MS = 30_000;
/** Active Directory refers every search of a domain's root to these, and they hold no people. */
const HARMLESS_REFERRAL = /\/(DC=(Domain|Forest)DnsZones|CN=Configuration),/i;

export async function readLdap(source: LdapInput, caPath: string | undefined, env: Environment): Promise<Person[]> {
  const password = env.EMMCTL_LDAP_PASSWORD;
  // With an empty password a server binds anonymously, and shows only part of the directory.
  if (source.bindDn !== undefined && !password)
    throw new EmmctlError("credentials", `Set EMMCTL_LDAP_PASSWORD to the password of ${source.bindDn}.`);
  let client: Client | undefined;
  try {
    const url = new URL(source.url);
    const tlsOptions = tlsOptionsFor(url, caPath);
    const isSecure = url.protocol === "ldaps:";
    client = new Client({
      url: source.url,
      timeout: TIMEOUT_MS,
      connectTimeout: TIMEOUT_MS,
      tlsOptions: isSecure ? tlsOptions : undefined,
    });
    readPastEmptyPages(client);
    const needsStartTls = !isSecure && (caPath !== undefined || !isLoopback(url));
    if (needsStartTls) await client.startTLS(tlsOptions);
    if (source.bindDn !== undefined) await client.bind(source.bindDn, password);
    return await readPeople(client, source);
  } catch (error) {
    throw error instanceof EmmctlError ? error : readFailure(source, error);
  } finally {
    await client?.unbind().catch(() => undefined);
  }
}

function tlsOptionsFor(url: URL, caPath: string | undefined): ConnectionOptions {
  const host = url.hostname.replace(/^\[|\]$/g, "");
  return {
    ca: caPath && readAuthority(caPath),
    rejectUnauthorized: true,
    host,
    servername: isIP(host) ? undefined : host,
  };
}

function readFailure(source: LdapInput, error: unknown): EmmctlError {
  // An LDAP error's meaning is in its name, such as `InvalidCredentialsError`.
  const isNamed = error instanceof Error && error.name !== "Error";
  const reason = isNamed ? `${error.name}: ${error.message.trim()}` : messageOf(error);
  return new EmmctlError(
    "ldap",
    `Reading ${source.url} failed (${reason}). Check the roster's ldap settings, and the server's limits.`,
  );
}

/**
 * A server may send an empty page before the end, and ldapts takes that for the end, which would drop people.
 * It goes on if the page holds a reference, so each gets one that refers to nothing.
 */
function readPastEmptyPages(client: Client): void {
  const send: (request: unknown) => Promise<unknown> = Reflect.get(client, "_send").bind(client);
  Reflect.set(client, "_send", async (request: unknown) => {
    const response = await send(request);
    if (isRecord(response) && Array.isArray(response.searchReferences)) response.searchReferences.push({ uris: [] });
    return response;
  });
}

function readAuthority(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw fileError("read", path, error);
  }
}

async function readPeople(client: Client, source: LdapInput): Promise<Person[]> {
  const { attributes: own = {}, groups } = source;
  const names = {
    sourceId: own.sourceId ? [own.sourceId] : ["objectGUID", "entryUUID"],
    name: own.name ? [own.name] : ["sAMAccountName", "uid"],
    email: [own.email ?? "mail"],
    givenName: [own.givenName ?? "givenName"],
    familyName: [own.familyName ?? "sn"],
  };
  const { searchEntries, searchReferences } = await client.search(source.base, {
    scope: "sub",
    filter: source.filter ?? "(objectClass=person)",
    attributes: [...Object.values(names).flat(), ...STATE_ATTRIBUTES, "objectClass", "memberOf", "uid"],
    explicitBufferAttributes: ["objectGUID", "objectSid"],
    paged: { pageSize: PAGE_SIZE },
  });
  const referral = searchReferences.find((reference) => !HARMLESS_REFERRAL.test(reference));
  if (referral)
    throw new EmmctlError(
      "ldap",
      `Part of ${source.base} lies on another server (${quote(referral)}). Narrow the base.`,
    );

  const memberships: { productSet: string; includes: (entry: Entry) => boolean }[] = [];
  for (const { group, productSet } of groups ?? [])
    memberships.push({ productSet, includes: await readGroup(client, group) });
  const isIncluded = (entry: Entry): boolean =>
    source.filter !== undefined || !valuesOf(entry, "objectClass").some((name) => NOT_PEOPLE.includes(name));
  return searchEntries
    .filter((entry) => isIncluded(entry) && isEnabled(entry))
    .map((entry) => {
      const value = (field: keyof typeof names): string =>
        names[field].flatMap((attribute) => valuesOf(entry, attribute))[0] ?? "";
      const missing = (["sourceId", "name"] as const).find((field) => value(field) === "");
      if (missing) {
        throw new EmmctlError(
          "ldap",
          `${quote(entry.dn)} has no ${names[missing].join(" or ")} that can be read. Grant access to it, or narrow the filter.`,
        );
      }
      return {
        sourceId: value("sourceId"),
        name: value("name"),
        email: value("email"),
        givenName: value("givenName"),
        familyName: value("familyName"),
        productSet: groups && (memberships.find(({ includes }) => includes(entry))?.productSet ?? ""),
      };
    });
}

/** Both ends are asked: OpenLDAP may keep no `memberOf`, and Active Directory cuts a long `member` list short. */
async function readGroup(client: Client, dn: string): Promise<(entry: Entry) => boolean> {
  // The client would connect again by itself, with neither TLS nor our identity.
  if (!client.isConnected) throw new Error("the connection was closed");
  const [group] = await client.search(dn, { scope: "base", attributes: ["member", "uniqueMember", "memberUid"] }).then(
    ({ searchEntries }) => searchEntries,
    (error) => (error instanceof NoSuchObjectError ? [] : Promise.reject(error)),
  );
  if (!group)
    throw new EmmctlError("ldap", `The group ${quote(dn)} does not exist, or cannot be read. Correct its DN.`);
  const members = new Set([...valuesOf(group, "member"), ...valuesOf(group, "uniqueMember")].map(foldDn));
  const logins = new Set(valuesOf(group, "memberUid"));
  return (entry) =>
    members.has(foldDn(entry.dn)) ||
    valuesOf(entry, "memberOf").some((other) => foldDn(other) === foldDn(dn)) ||
    valuesOf(entry, "uid").some((login) => logins.has(login));
}

function foldDn(dn: string): string {
  return dn.toLowerCase().replace(/\s*([,=])\s*/g, "$1");
}

function valuesOf(entry: Entry, attribute: string): string[] {
  const key = Object.keys(entry).find((candidate) => candidate.toLowerCase() === attribute.toLowerCase());
  const values = [key === undefined ? [] : (entry[key] ?? [])].flat();
  return values.map((value) => (typeof value === "string" ? normalName(value.trim()) : value.toString("hex")));
}

/** A lock after wrong passwords passes by itself, and must not cost anyone their account. */
function isEnabled(entry: Entry): boolean {
  const [control, lockedAt, lock, expiryDay] = STATE_ATTRIBUTES.map((attribute) => valuesOf(entry, attribute)[0]);
  const hasExpired = Number(expiryDay) > 0 && Number(expiryDay) * 86_400_000 < Date.now();
  const isDisabled = (Number(control) & ACCOUNT_DISABLED) !== 0;
  const isLocked = lockedAt === LOCKED_FOR_GOOD || lock?.toLowerCase() === "true";
  return !isDisabled && !isLocked && !hasExpired;
}
