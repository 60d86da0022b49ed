import { randomBytes } from "node:crypto";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { isRecord, parseJson } from "../util/collections.js";
import { notFound, Refusal, type Route } from "./api.js";
import { CONTROLS } from "./controls.js";
import { DIRECTORY_ROUTES } from "./directory-routes.js";
import type { Fault, Quota } from "./faults.js";
import { PLAY_ROUTES } from "./play-routes.js";
import { World } from "./world.js";

/** One call to a Google method. */
export interface Call {
  readonly name: string;
  readonly verb: string;
  readonly url: URL;
  readonly params: readonly string[];
  readonly body: unknown;
  readonly token: string;
}

interface Reply {
  readonly status: number;
  readonly body?: object;
  readonly headers?: Record<string, string>;
}

/** These can be changed while the sandbox runs. */
export interface Conditions {
  latencyMs?: number;
  /** Counts Play calls only. */
  quota?: Quota;
  /** Chooses a fault for a call, or a reply to give in its place. */
  intercept?: (call: Call) => Fault | Reply | undefined;
  /** Hears of each call that the sandbox answered in Google's form, or would have but for a lost reply. */
  onReply?: (call: Call, reply: Reply) => void;
}

const ROUTES = [...PLAY_ROUTES, ...DIRECTORY_ROUTES];

/** A stateful stand-in for Play and the Directory, on loopback. It accepts any token but `invalid`. */
export class Sandbox {
  url = "";
  readonly #server = createServer((request, response) => this.#receive(request, response));
  /** The tokens that it has issued, and whether each still works. */
  readonly #tokens = new Map<string, { isReadOnly: boolean; isExpired: boolean }>();
  readonly #justCreated = new Set<string>();

  constructor(
    readonly world = new World(),
    readonly conditions: Conditions = {},
  ) {}

  listen(port = 0): Promise<this> {
    // Longer than a client keeps an idle connection, so that the client is the one to close it.
    this.#server.keepAliveTimeout = 60_000;
    return new Promise((done, fail) => {
      this.#server.once("error", fail).listen({ port, host: "127.0.0.1", backlog: 4096 }, () => {
        const address = this.#server.address();
        this.url = `http://127.0.0.1:${isRecord(address) ? address.port : port}/`;
        done(this);
      });
    });
  }

  async close(): Promise<void> {
    const closed = new Promise((done) => this.#server.close(done));
    this.#server.closeAllConnections();
    await closed;
    this.world.close();
  }

  #receive(request: IncomingMessage, response: ServerResponse): void {
    const chunks: Buffer[] = [];
    request.on("data", (chunk: Buffer) => chunks.push(chunk));
    request.on("end", () => {
      const reply = orRefusal(() => this.#dispatch(request, Buffer.concat(chunks).toString(), response));
      if (reply) this.#send(response, reply);
    });
  }

  /** Returns nothing when a fault has dealt with the response. */
  #dispatch(request: IncomingMessage, text: string, response: ServerResponse): Reply | undefined {
    const url = new URL(request.url ?? "/", this.url);
    const verb = request.method ?? "GET";
    const control = CONTROLS.get(url.pathname);
    if (control) return { status: 200, body: control(this.world, parseJson(text)) };
    if (url.pathname === "/sandbox/token") return this.#issueToken(new URLSearchParams(text));
    const route =
      ROUTES.find((each) => (each.verb === verb || each.verb === "*") && each.pattern.test(url.pathname)) ??
      notFound("such method");
    const params = route.pattern.exec(url.pathname)?.slice(1).map(decodeURIComponent) ?? [];
    const token = request.headers.authorization?.replace(/^Bearer /, "") ?? "";
    return this.#serve(route, { name: route.name, verb, url, params, body: parseJson(text), token }, response);
  }

  #serve(route: Route, call: Call, response: ServerResponse): Reply | undefined {
    const fault = this.conditions.intercept?.(call);
    if (fault === "reset") {
      response.destroy();
      return undefined;
    }
    if (fault === "html200" || fault === "html502") {
      response.writeHead(fault === "html200" ? 200 : 502, { "content-type": "text/html" });
      response.end("<html><body>Please sign in to the network.</body></html>");
      return undefined;
    }
    const reply = typeof fault === "object" ? fault : orRefusal(() => this.#answer(route, call, fault));
    this.conditions.onReply?.(call, reply);
    if (fault === "lostReply") response.destroy();
    return fault === "lostReply" || fault === "hang" ? undefined : reply;
  }

  #checkToken(call: Call, fault: Fault | undefined): void {
    const issued = this.#tokens.get(call.token);
    if (fault === "expiredToken" && issued) issued.isExpired = true;
    if (fault === "expiredToken" || issued?.isExpired || call.token === "" || call.token === "invalid") {
      throw new Refusal(401, "authError", "Invalid Credentials");
    }
    if (issued?.isReadOnly && call.verb !== "GET") {
      throw new Refusal(403, "insufficientPermissions", "Insufficient scopes.");
    }
  }

  #chargeQuota(call: Call, fault: Fault | undefined): void {
    if (call.name.startsWith("directory.")) {
      if (fault === "rateLimit") throw new Refusal(403, "userRateLimitExceeded", "Rate limit exceeded.");
      return;
    }
    const { quota } = this.conditions;
    if (fault === "rateLimit" || quota?.isUsedUp()) throw new Refusal(429, "rateLimitExceeded", "Quota exceeded.");
    quota?.take();
  }

  /** A new user is "not found yet" at most once. */
  #denyNewUser(call: Call): void {
    const id = call.params.find((param) => this.#justCreated.has(param));
    if (id === undefined) return;
    this.#justCreated.delete(id);
    notFound("user");
  }

  #answer(route: Route, call: Call, fault: Fault | undefined): Reply {
    this.#checkToken(call, fault);
    this.#chargeQuota(call, fault);
    if (fault === "serverError") throw new Refusal(503, "backendError", "The service is currently unavailable.");
    if (fault === "notFoundYet") this.#denyNewUser(call);

    const body = route.handle({
      world: this.world,
      params: call.params,
      query: call.url.searchParams,
      body: call.body,
    });
    if (call.name.endsWith("users.insert") && isRecord(body)) this.#justCreated.add(String(body.id));
    return { status: body ? 200 : 204, body };
  }

  /** The exchange that a workload identity federation file names in `token_url`. */
  #issueToken(form: URLSearchParams): Reply {
    const token = `sandbox-access-${randomBytes(12).toString("hex")}`;
    this.#tokens.set(token, { isReadOnly: form.get("scope")?.endsWith(".readonly") ?? false, isExpired: false });
    return { status: 200, body: { access_token: token, token_type: "Bearer", expires_in: 3600 } };
  }

  #send(response: ServerResponse, { status, body, headers }: Reply): void {
    const send = (): void => {
      response.writeHead(status, { ...(body && { "content-type": "application/json" }), ...headers });
      response.end(body && JSON.stringify(body));
    };
    if (this.conditions.latencyMs) setTimeout(send, this.conditions.latencyMs);
    else send();
  }
}

function orRefusal<Result>(answer: () => Result): Result | Reply {
  try {
    return answer();
  } catch (error) {
    const { status, reason, message } =
      error instanceof Refusal ? error : new Refusal(400, "badRequest", String(error));
    return { status, body: { error: { code: status, message, errors: [{ reason, message, domain: "global" }] } } };
  }
}
