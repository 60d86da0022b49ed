import { auth } from "googleapis/build/src/apis/androidenterprise/index.js";
import { isRecord } from "../../util/collections.js";
import { codeOf, EmmctlError } from "../../util/errors.js";
import { CallError } from "./call-error.js";
import type { Credentials } from "./credentials.js";

const RENEW_EARLY_MS = 60_000;
const EXCHANGE_TIMEOUT_MS = 15_000;

interface Token {
  readonly value: string;
  readonly expiresAt: number;
}

/** Hands out an access token, with one exchange at a time however many calls are waiting. */
export class Tokens {
  #current?: Token;
  #exchange?: Promise<Token>;

  constructor(
    readonly credentials: Credentials,
    private readonly scopes: readonly string[],
    private readonly fetchImplementation?: typeof fetch,
  ) {}

  async get(): Promise<string> {
    if (this.credentials.kind === "token") return this.credentials.token;
    if (this.#current && Date.now() < this.#current.expiresAt) return this.#current.value;
    this.#exchange ??= this.#fetch(this.credentials).finally(() => {
      this.#exchange = undefined;
    });
    this.#current = await this.#exchange;
    return this.#current.value;
  }

  discard(token: string): void {
    if (this.#current?.value === token) this.#current = undefined;
  }

  async #fetch(credentials: Exclude<Credentials, { kind: "token" }>): Promise<Token> {
    try {
      // A new client each time, since an old one would answer from its own cache.
      const client = this.#client(credentials);
      const { token } = await withinTimeLimit(client.getAccessToken());
      if (!token) throw new Error("no token");
      return { value: token, expiresAt: (client.credentials.expiry_date ?? Number.POSITIVE_INFINITY) - RENEW_EARLY_MS };
    } catch (error) {
      throw exchangeError(error, credentials);
    }
  }

  // Each kind is built by name. The library's own search for credentials would try the metadata server.
  #client(credentials: Exclude<Credentials, { kind: "token" }>) {
    const scopes = [...this.scopes];
    const { fetchImplementation } = this;
    const transporterOptions = { redirect: "manual" as const, timeout: EXCHANGE_TIMEOUT_MS, fetchImplementation };
    if (credentials.kind === "metadata") return new auth.Compute({ scopes });
    if (credentials.kind === "federation") {
      const client = new auth.GoogleAuth({ scopes }).fromJSON({ ...credentials.json }, { transporterOptions });
      // The library gives the exchange itself a transporter of its own, which would follow a redirect.
      Reflect.set(Reflect.get(client, "stsCredential"), "transporter", client.transporter);
      return client;
    }
    const { email, key, subject } = credentials;
    return new auth.JWT({ email, key, subject, scopes, transporterOptions });
  }
}

/** The library retries by itself, each time with the whole time limit. */
function withinTimeLimit<Value>(exchange: Promise<Value>): Promise<Value> {
  return new Promise((done, fail) => {
    const timer = setTimeout(() => fail(new EmmctlError("ETIMEDOUT", "")), EXCHANGE_TIMEOUT_MS);
    exchange.then(done, fail).finally(() => clearTimeout(timer));
  });
}

// The library's error can quote the request, so only its status and OAuth code are passed on.
function exchangeError(error: unknown, credentials: Credentials): Error {
  const response = isRecord(error) && isRecord(error.response) ? error.response : {};
  const status = typeof response.status === "number" ? response.status : undefined;
  const code = codeOf(error) ?? "";
  const isTransient =
    status === undefined
      ? /^(ECONN|ETIME|ENOTF|EAI_|EPIPE|E\w+UNREACH|Timeout|Abort)/.test(code)
      : status >= 500 || status === 429;
  if (isTransient) return new Error(`the token service did not answer (${status ?? code})`);
  const oauthCode = /\b(invalid_\w+|unauthorized_client|access_denied)\b/.exec(
    JSON.stringify(response.data ?? ""),
  )?.[1];
  const advice =
    oauthCode === "unauthorized_client"
      ? "Grant the service account domain-wide delegation for the Directory scopes in the Admin console."
      : "Check that the key is whole and still enabled, and that this machine's clock is right.";
  return new CallError(
    "credentials",
    `Could not get an access token with ${credentials.source} (${oauthCode ?? status ?? "the file is not usable"}). ${advice}`,
    { isFatal: true },
  );
}
