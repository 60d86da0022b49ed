// One *exchange* turns a credential file into an access token, in up to three steps: a federation fetches the job's
// identity token, Google's token service gives an access token, and IAM trades that for a service account's
// (*impersonation*). Google's library builds the requests, and `TokenRequests` sends them.

import { auth } from "googleapis/build/src/apis/androidenterprise/index.js";
import { isRecord, parseJson } from "../../util/collections.js";
import type { FileIdentity } from "./credential-file.js";
import { credentialHeaders } from "./credentials.js";
import { CLOUD_SCOPE, identityTokenAdvice, impersonationAdvice, tokenAdvice } from "./token-advice.js";
import { sendingThrough, type TokenRequests } from "./token-requests.js";
import type { Outgoing, Reply } from "./transport.js";

export interface Token {
  readonly value: string;
  readonly expiresAt: number;
}

type Identity<Kind> = FileIdentity & { readonly kind: Kind };

export class TokenExchange {
  constructor(
    private readonly requests: TokenRequests,
    /** The refresh tokens that Google has given in place of those in the files. An exchange may add one. */
    private readonly renewals: Map<FileIdentity, string>,
  ) {}

  run(identity: FileIdentity, scopes: readonly string[]): Promise<Token> {
    return this.#tokenFor(identity, scopes).catch(() =>
      this.requests.refuse("the file is not usable", "It is damaged or incomplete. Download or create it again."),
    );
  }

  // Each kind is built by name. The library's own search for credentials would try the metadata server.
  #tokenFor(identity: FileIdentity, scopes: readonly string[]): Promise<Token> {
    switch (identity.kind) {
      case "key":
        return this.#withKey(identity, scopes);
      case "federation":
        return this.#withFederation(identity, scopes);
      case "impersonation":
        return this.#impersonate(identity, scopes);
      default:
        return this.#withLogin(identity, scopes);
    }
  }

  async #withKey(identity: Identity<"key">, scopes: readonly string[]): Promise<Token> {
    const { email, key, subject } = identity;
    const options = sendingThrough((request) => this.#askTokenService(request, identity, scopes));
    const client = new auth.JWT({ email, key, subject, scopes: [...scopes], ...options });
    const { token } = await client.getAccessToken();
    return toToken(token, client.credentials.expiry_date);
  }

  async #withLogin(identity: Identity<"login" | "workforceLogin">, scopes: readonly string[]): Promise<Token> {
    const options = sendingThrough((request) => this.#askTokenService(request, identity, scopes));
    const renewed = this.renewals.get(identity);
    const json = { ...identity.json, ...(renewed && { refresh_token: renewed }) };
    const client = new auth.GoogleAuth().fromJSON(json, options);
    const { token, res } = await client.getAccessToken();
    // The client of a workforce login shows its token's life, and a new refresh token, only in the reply.
    const reply: unknown = res?.data;
    const { expires_in: seconds, refresh_token: renewal } = isRecord(reply) ? reply : {};
    if (typeof renewal === "string") this.renewals.set(identity, renewal);
    return toToken(token, client.credentials.expiry_date ?? Date.now() + Number(seconds) * 1000);
  }

  async #withFederation(identity: Identity<"federation">, scopes: readonly string[]): Promise<Token> {
    const { json, impersonationUrl } = identity;
    const advice = identityTokenAdvice(json);
    let hasIdentityToken = false;
    const options = sendingThrough((request) => {
      if (!hasIdentityToken) return this.requests.askIdentityProvider(request, advice);
      const isForIam = impersonationUrl !== undefined && request.url.href === new URL(impersonationUrl).href;
      return isForIam ? this.#askIam(request, identity) : this.#askTokenService(request, identity, scopes);
    });
    const client = new auth.GoogleAuth({ scopes: [...scopes] }).fromJSON({ ...json }, options);
    if (!("retrieveSubjectToken" in client)) throw new Error("not a federation");
    const identityToken = await client
      .retrieveSubjectToken()
      .catch(() => this.requests.refuse("no identity token", advice));
    hasIdentityToken = true;
    // The library gives the token service a transporter of its own, and a second retrieval could put that back.
    Reflect.set(Reflect.get(client, "stsCredential"), "transporter", client.transporter);
    client.retrieveSubjectToken = async () => identityToken;
    const { token } = await client.getAccessToken();
    return toToken(token, client.credentials.expiry_date);
  }

  /** The library's reader of this file would send the caller's requests its own way, and with the wrong scopes. */
  async #impersonate(identity: Identity<"impersonation">, scopes: readonly string[]): Promise<Token> {
    const { caller, impersonationUrl, delegates } = identity;
    const { value } = await this.#tokenFor(caller, [CLOUD_SCOPE]);
    const request = {
      url: new URL(impersonationUrl),
      method: "POST",
      headers: { "content-type": "application/json", ...credentialHeaders(value, caller) },
      body: JSON.stringify({
        scope: scopes,
        delegates: delegates.map((name) => (name.includes("/") ? name : `projects/-/serviceAccounts/${name}`)),
      }),
    };
    const body = parseJson((await this.#askIam(request, caller)).data.toString());
    const { accessToken, expireTime } = isRecord(body) ? body : {};
    return toToken(accessToken, Date.parse(String(expireTime)));
  }

  #askTokenService(request: Outgoing, identity: FileIdentity, scopes: readonly string[]): Promise<Reply> {
    return this.requests.askGoogle(request, (refusal) => tokenAdvice(refusal, identity, scopes));
  }

  #askIam(request: Outgoing, caller: FileIdentity): Promise<Reply> {
    return this.requests.askGoogle(request, (refusal) => impersonationAdvice(refusal, caller, request.url.pathname));
  }
}

/** A token whose life is not stated is kept until Google refuses it. */
function toToken(value: unknown, expiresAt: number | null | undefined): Token {
  return { value: String(value), expiresAt: expiresAt || Number.POSITIVE_INFINITY };
}
