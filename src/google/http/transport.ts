import http from "node:http";
import https from "node:https";
import { gunzipSync } from "node:zlib";
import { LOOPBACK_HTTP_URL } from "../../util/loopback.js";

export interface Response {
  readonly status: number;
  readonly data: unknown;
  readonly headers: object;
  readonly config: { readonly method?: string; readonly url: URL | string };
}

/** A request as `googleapis` has prepared it. `agent` is set when a proxy applies. */
interface PreparedRequest {
  readonly url: URL | string;
  readonly method?: string;
  readonly headers: Headers;
  readonly body?: string;
  readonly agent?: http.Agent;
}

// The timeout closes an idle connection before a server or a NAT is likely to.
const POOL = { keepAlive: true, maxFreeSockets: 2000, timeout: 4000 };
const AGENTS = { http: new http.Agent(POOL), https: new https.Agent(POOL) };
const NO_PROXY = [LOOPBACK_HTTP_URL];
const acceptAll = (): boolean => true;

/**
 * The options under which `googleapis` builds a call and leaves the rest to us: no retry of its own, and no redirect
 * followed. Its usual `fetch` layer takes most of a core at Google's quota; Node's own client takes half as much.
 */
export function transportOptions(token: string, timeoutMs: number): object {
  const adapter = (request: PreparedRequest): Promise<Response> => send(request, token, timeoutMs);
  return { adapter, retry: false, validateStatus: acceptAll, errorRedactor: false, noProxy: NO_PROXY };
}

function send(config: PreparedRequest, token: string, timeoutMs: number): Promise<Response> {
  const url = typeof config.url === "string" ? new URL(config.url) : config.url;
  const isSecure = url.protocol === "https:";
  const headers = { ...Object.fromEntries(config.headers), authorization: `Bearer ${token}` };
  const agent = config.agent ?? (isSecure ? AGENTS.https : AGENTS.http);
  return new Promise((done, fail) => {
    const request = (isSecure ? https : http).request(url, { method: config.method, headers, agent }, (response) => {
      const chunks: Buffer[] = [];
      response.on("data", (chunk: Buffer) => chunks.push(chunk)).on("error", abandon);
      response.on("end", () => {
        clearTimeout(timer);
        try {
          const bytes = Buffer.concat(chunks);
          const isGzipped = response.headers["content-encoding"] === "gzip" && bytes.length > 0;
          done({
            status: response.statusCode ?? 0,
            data: (isGzipped ? gunzipSync(bytes) : bytes).toString(),
            headers: response.headers,
            config,
          });
        } catch (error) {
          fail(error);
        }
      });
    });
    const abandon = (error: Error): void => {
      clearTimeout(timer);
      fail(error);
      request.destroy();
    };
    const timer = setTimeout(() => abandon(new Error(`no reply in ${timeoutMs / 1000} s`)), timeoutMs);
    request.on("error", abandon).end(config.body);
  });
}
