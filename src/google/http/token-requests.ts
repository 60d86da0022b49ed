import { Agent } from "node:https";
import { isRecord, parseJson } from "../../util/collections.js";
import { codeOf, messageOf } from "../../util/errors.js";
import { CallError } from "./call-error.js";
import { readRefusal, type TokenRefusal } from "./token-advice.js";
import { EVERY_URL, type Outgoing, type Reply } from "./transport.js";

type Send = (request: Outgoing) => Promise<Reply>;

/**
 * Sends the requests of one exchange, and puts a failure into words. The errors of Google's library can quote a
 * request, so none is passed on. A `CallError` is final; after any other error a new exchange is worth trying.
 */
export class TokenRequests {
  #failure?: Error;

  constructor(
    private readonly source: string,
    private readonly send: Send,
  ) {}

  /** Returns only a reply that holds a token. */
  async askGoogle(request: Outgoing, advise: (refusal: TokenRefusal) => string): Promise<Reply> {
    const { host } = request.url;
    const reply = await this.#ask(request);
    const { status } = reply;
    const body = parseJson(reply.data.toString());
    if (status < 300) {
      const hasToken = isRecord(body) && (body.access_token || body.accessToken);
      return hasToken ? reply : this.#fail(new Error(`no token from ${host}: a reply that is not Google's`));
    }
    const refusal = readRefusal(status, body);
    if (refusal) return this.refuse(refusal.code || String(status), advise(refusal));
    const fault = status < 400 ? "is a redirect, which is never followed" : "is not Google's";
    const advice = `The reply ${fault}. Check that no proxy or filter blocks that host, and any URL in the file.`;
    return this.refuse(`${status} from ${host}`, advice);
  }

  async askIdentityProvider(request: Outgoing, advice: string): Promise<Reply> {
    const reply = await this.#ask(request);
    return reply.status < 300 ? reply : this.refuse(`${reply.status} from ${request.url.host}`, advice);
  }

  /** Ends the exchange. If it has failed before, that failure is the cause, and is thrown again. */
  refuse(reason: string, advice: string): never {
    return this.#fail(noTokenError(this.source, reason, advice));
  }

  async #ask(request: Outgoing): Promise<Reply> {
    const unanswered = (reason: string | number): Error => new Error(`no token from ${request.url.host}: ${reason}`);
    const reply = await this.send(request).catch((error) =>
      this.#fail(error instanceof CallError ? error : unanswered(codeOf(error) ?? messageOf(error))),
    );
    const { status } = reply;
    return status >= 500 || status === 408 || status === 429 ? this.#fail(unanswered(status)) : reply;
  }

  #fail(failure: Error): never {
    this.#failure ??= failure;
    throw this.#failure;
  }
}

export function noTokenError(source: string, reason: string, advice: string): CallError {
  const message = `Could not get an access token with ${source} (${reason}). ${advice}`;
  return new CallError("credentials", message, { isFatal: true });
}

/** The options under which a client of Google's library sends through `send`, with no retry of its own. */
export function sendingThrough(send: Send) {
  const fetchImplementation: typeof fetch = async (url, init = {}) => {
    const request = new Request(url, { method: init.method, headers: init.headers, body: init.body });
    // The library sets an agent only to present the certificate of a federation by X.509.
    const { cert, key } = "agent" in init && init.agent instanceof Agent ? init.agent.options : {};
    const { data, headers } = await send({
      url: new URL(request.url),
      method: request.method,
      headers: Object.fromEntries(request.headers),
      body: await request.text(),
      clientCertificate: { cert, key },
    });
    return new Response(data.toString(), { headers: { "content-type": headers["content-type"] ?? "text/plain" } });
  };
  return { transporterOptions: { fetchImplementation, noProxy: EVERY_URL, retryConfig: { retry: 0 } } };
}
