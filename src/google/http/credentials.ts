import { readFileSync } from "node:fs";
import { isRecord, parseJson } from "../../util/collections.js";
import type { Environment } from "../../util/environment.js";
import { EmmctlError, fileError } from "../../util/errors.js";
import { isSafeUrl } from "../../util/loopback.js";

/** `source` names the setting, for messages. */
export type Credentials = { readonly source: string } & (
  | { readonly kind: "token"; readonly token: string }
  | { readonly kind: "key"; readonly email: string; readonly key: string; readonly subject?: string }
  | { readonly kind: "federation"; readonly json: Record<string, unknown> }
  | { readonly kind: "metadata" }
);

export function playCredentials(env: Environment): Credentials {
  const found = fromToken(env) ?? fromFile(env, "GOOGLE_APPLICATION_CREDENTIALS") ?? fromMetadata(env);
  if (found) return found;
  throw new EmmctlError(
    "credentials",
    "No Google credentials are set. Set GOOGLE_APPLICATION_CREDENTIALS to the EMM's service account key or " +
      "federation file, or EMMCTL_ACCESS_TOKEN to an OAuth token, or EMMCTL_CREDENTIALS=metadata on a cloud " +
      "machine. To try emmctl without Google, add --sandbox.",
  );
}

export function directoryCredentials(env: Environment): Credentials {
  const subject = env.EMMCTL_DIRECTORY_SUBJECT || undefined;
  const found = fromToken(env) ?? fromFile(env, "EMMCTL_DIRECTORY_CREDENTIALS", subject) ?? fromMetadata(env);
  if (found) return found;
  throw new EmmctlError(
    "credentials",
    "The Google directory needs credentials of its own. Set EMMCTL_DIRECTORY_CREDENTIALS to a service account key " +
      "and, for domain-wide delegation, EMMCTL_DIRECTORY_SUBJECT to an administrator's address.",
  );
}

function fromToken(env: Environment): Credentials | undefined {
  const token = env.EMMCTL_ACCESS_TOKEN?.trim();
  if (!token) return undefined;
  // The HTTP library's own complaint about a bad header would quote it.
  if (!/^[!-~]+$/.test(token)) {
    throw new EmmctlError(
      "credentials",
      "EMMCTL_ACCESS_TOKEN holds spaces or other odd characters. Set it to the token alone.",
    );
  }
  return { kind: "token", source: "EMMCTL_ACCESS_TOKEN", token };
}

function fromMetadata(env: Environment): Credentials | undefined {
  if (!env.EMMCTL_CREDENTIALS) return undefined;
  if (env.EMMCTL_CREDENTIALS === "metadata") return { kind: "metadata", source: "EMMCTL_CREDENTIALS=metadata" };
  throw new EmmctlError("credentials", 'EMMCTL_CREDENTIALS can only be "metadata". Correct it, or unset it.');
}

function fromFile(env: Environment, source: string, subject?: string): Credentials | undefined {
  const path = env[source];
  if (!path) return undefined;
  const refuse = (fault: string): never => {
    throw new EmmctlError("credentials", `${source} ${fault}`);
  };
  const json = parseJson(readKeyFile(path, source));
  if (isRecord(json) && json.type === "external_account") {
    if (subject)
      refuse("is a federation file, which cannot act as EMMCTL_DIRECTORY_SUBJECT. Use a key, or unset the subject.");
    const urls = [json.token_url, json.service_account_impersonation_url].filter((url) => url !== undefined);
    if (!urls.every((url) => isSafeUrl(String(url))))
      refuse("names a token URL that is not https. Download the file again.");
    return { kind: "federation", source, json };
  }
  if (isRecord(json) && typeof json.client_email === "string" && typeof json.private_key === "string") {
    return { kind: "key", source, email: json.client_email, key: json.private_key, subject };
  }
  return refuse(
    `names ${path}, which is neither a service account key nor a federation file. Download it again, as JSON.`,
  );
}

function readKeyFile(path: string, source: string): string {
  try {
    return readFileSync(path, "utf8").replace(/^\ufeff/, "");
  } catch (error) {
    // People paste the key itself here, plain or in base64, so only what looks like a path is shown.
    if (/^[^{\n]{1,250}$/.test(path)) throw fileError("read", `${path} (${source})`, error);
    throw new EmmctlError("credentials", `${source} must be the path of a file, not the file's content.`);
  }
}
