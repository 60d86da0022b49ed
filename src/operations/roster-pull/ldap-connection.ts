import { X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { isIP } from "node:net";
import type { ConnectionOptions } from "node:tls";
import { Client } from "ldapts";
import type { LdapInput } from "../../manifest/definition.js";
import { isRecord } from "../../util/collections.js";
import type { Environment } from "../../util/environment.js";
import { codeOf, EmmctlError, fileError, messageOf, UNTRUSTED_CERTIFICATE } from "../../util/errors.js";
import { isLoopback } from "../../util/loopback.js";

const TIMEOUT_MS = 30_000;

/** Signs in, runs `read`, and signs out. Whatever goes wrong is thrown as an `EmmctlError`. */
export async function withConnection<Result>(
  source: LdapInput,
  caPath: string | undefined,
  env: Environment,
  read: (client: Client) => Promise<Result>,
): Promise<Result> {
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
    return await read(client);
  } catch (error) {
    throw error instanceof EmmctlError ? error : readFailure(source, caPath, error);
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

function readAuthority(path: string): Buffer | string {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw fileError("read", `the caFile ${path}`, error);
  }
  try {
    // TLS passes over what is no PEM certificate without a word. Windows exports DER by default.
    const first = new X509Certificate(bytes);
    return bytes.includes("-----BEGIN") ? bytes : first.toString();
  } catch {
    throw new EmmctlError(
      "ldap",
      `The caFile ${path} holds no certificate that can be read. Export the authority's certificate as PEM (on Windows, "Base-64 encoded X.509").`,
    );
  }
}

function readFailure(source: LdapInput, caPath: string | undefined, error: unknown): EmmctlError {
  // An LDAP error's meaning is in its name, such as `InvalidCredentialsError`.
  const isNamed = error instanceof Error && error.name !== "Error";
  const reason = isNamed ? `${error.name}: ${error.message.trim()}` : messageOf(error);
  return new EmmctlError("ldap", `Reading ${source.url} failed (${reason}). ${adviceFor(error, caPath)}`);
}

function adviceFor(error: unknown, caPath: string | undefined): string {
  if (!UNTRUSTED_CERTIFICATE.test(codeOf(error) ?? ""))
    return "Check the roster's ldap settings, and the server's limits.";
  return caPath === undefined
    ? "Set caFile to a file with the authority that signed the server's certificate."
    : `The caFile ${caPath} lacks the authority that signed the server's certificate. Add it, and any above it.`;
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
