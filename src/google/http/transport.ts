import http from "node:http";
import https from "node:https";
import { cached } from "../../util/collections.js";
import type { Environment } from "../../util/environment.js";
import { BodyReader } from "./body.js";
import { certificateError } from "./certificate-error.js";
import { proxyFor } from "./proxy.js";
import { TunnelAgent, type TunnelRequestOptions } from "./tunnel.js";

export interface Outgoing {
  readonly url: URL;
  readonly method?: string;
  readonly headers: Record<string, string>;
  readonly body?: string;
  readonly clientCertificate?: Pick<https.RequestOptions, "cert" | "key">;
}

export interface Reply {
  readonly status: number;
  /** Bytes, which the garbage collector never has to copy. */
  readonly data: Buffer;
  readonly headers: http.IncomingHttpHeaders;
}

export interface Limits {
  readonly timeoutMs: number;
  /** Ends a request that still waits for its tunnel. One that was sent may have had an effect, and gets its reply. */
  readonly signal: AbortSignal;
  /** Aborts once the run has failed for good. */
  readonly givenUp?: AbortSignal;
  /** The request changes nothing, so `signal` ends it at any time. */
  readonly isHarmless?: boolean;
}

/** A reply as `googleapis` hands it back. */
export interface Response {
  readonly status: number;
  readonly data: unknown;
  readonly headers: object;
  readonly config: { readonly method?: string; readonly url: URL | string };
}

/** A request as `googleapis` has prepared it. */
interface PreparedRequest {
  readonly url: URL;
  readonly method?: string;
  readonly headers: Headers;
  readonly body?: string;
}

/** Keeps Google's libraries from reading the proxy variables by rules of their own. */
export const EVERY_URL = [/^/];

// The timeout closes an idle connection before a server or a NAT is likely to.
const POOL = { keepAlive: true, maxFreeSockets: 2000, timeout: 4000 };
const DIRECT = { http: new http.Agent(POOL), https: new https.Agent(POOL) };
const acceptAll = (): boolean => true;

/** Sends calls and token requests alike, directly or through the proxy that `env` names. It follows no redirect. */
export class Transport {
  readonly #agents = new Map<string, http.Agent>();
  readonly #bodies = new BodyReader();

  constructor(private readonly env: Environment) {}

  /**
   * The options under which `googleapis` builds a call and leaves the rest to us, with no retry of its own. Its usual
   * `fetch` layer takes most of a core at Google's quota; Node's own client takes half as much.
   */
  callOptions(credentialHeaders: Record<string, string>, limits: Limits): object {
    const adapter = async (config: PreparedRequest): Promise<Response> => {
      const { url, method, body } = config;
      const headers = { ...Object.fromEntries(config.headers), ...credentialHeaders };
      return { ...(await this.send({ url, method, headers, body }, limits)), config };
    };
    return { adapter, retry: false, validateStatus: acceptAll, errorRedactor: false, noProxy: EVERY_URL };
  }

  send({ url, method, headers, body, clientCertificate }: Outgoing, limits: Limits): Promise<Reply> {
    return new Promise((done, fail) => {
      const agent = cached(this.#agents, url.origin, () => this.#agentFor(url));
      const signal = limits.isHarmless ? limits.signal : undefined;
      const options: TunnelRequestOptions = { method, headers, agent, signal, opening: limits, ...clientCertificate };
      const request = (url.protocol === "https:" ? https : http).request(url, options, (response) => {
        this.#bodies.read(response, limits.givenUp).then((data) => {
          clearTimeout(timer);
          done({ status: response.statusCode ?? 0, data, headers: response.headers });
        }, abandon);
      });
      const abandon = (error: Error): void => {
        clearTimeout(timer);
        fail(certificateError(error, url.hostname) ?? error);
        request.destroy();
      };
      // A tunnel's own timer was set first, so a stalled one is reported as such.
      const timer = setTimeout(() => abandon(new Error(`no reply in ${limits.timeoutMs / 1000} s`)), limits.timeoutMs);
      request.on("error", abandon).end(body);
    });
  }

  #agentFor(url: URL): http.Agent {
    const proxy = proxyFor(url, this.env);
    if (proxy) return new TunnelAgent(proxy, POOL);
    return url.protocol === "https:" ? DIRECT.https : DIRECT.http;
  }
}
