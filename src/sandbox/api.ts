import type { World } from "./world.js";

/** An error as Google words it. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly reason: string,
    message: string,
  ) {
    super(message);
  }
}

export function notFound(what: string): never {
  throw new Refusal(404, "notFound", `No ${what} was found.`);
}

export function invalid(message: string): never {
  throw new Refusal(400, "badRequest", message);
}

export interface Request {
  readonly world: World;
  /** The path's variable parts, in order. */
  readonly params: readonly string[];
  readonly query: URLSearchParams;
  readonly body: unknown;
}

export interface Route {
  /** The method's id in Google's discovery document, less the API's name. */
  readonly name: string;
  readonly verb: string;
  readonly pattern: RegExp;
  /** Returns the reply's body, or nothing for a 204. */
  readonly handle: (request: Request) => object | undefined;
}

/** `{}` in the path stands for one segment. */
export function route(name: string, verb: string, path: string, handle: Route["handle"]): Route {
  return { name, verb, pattern: new RegExp(`^${path.replaceAll("{}", "([^/]+)")}$`), handle };
}
