import { isRecord, parseJson } from "../../util/collections.js";
import { printable } from "../../util/text.js";
import { retryAfterMs } from "./retry-policy.js";
import type { Response } from "./transport.js";

type Failure = {
  readonly text: string;
  /** Google's own words, which may quote what we sent. */
  readonly detail?: string;
} & (
  | { readonly kind: "refused"; readonly status: number }
  | { readonly kind: "unauthenticated" }
  | { readonly kind: "rateLimited" | "fault" | "unreachable"; readonly retryAfterMs: number }
);

export type PassingFailure = Extract<Failure, { retryAfterMs: number }>;

export type Outcome = { readonly kind: "ok"; readonly body: Record<string, unknown> } | Failure;

const RATE_LIMIT_REASONS = ["userRateLimitExceeded", "quotaExceeded", "rateLimitExceeded"];

/** Only a reply in Google's own form is an answer. A proxy's page is a fault, whatever its status. */
export function classify({ status, data, headers }: Response, isVoid: boolean): Outcome {
  const text = typeof data === "string" ? data.trim() : "";
  const body = text === "" && isVoid ? {} : parseJson(text);
  if (status >= 200 && status < 300 && isRecord(body) && !isRecord(body.error)) return { kind: "ok", body };

  const error = isRecord(body) && isRecord(body.error) ? body.error : undefined;
  const first: unknown = Array.isArray(error?.errors) ? error.errors[0] : undefined;
  const reason = isRecord(first) && /^\w{1,40}$/.test(String(first.reason)) ? String(first.reason) : undefined;
  const said = {
    text: reason ? `${status} ${reason}` : String(status),
    detail: typeof error?.message === "string" ? printable(error.message.slice(0, 300)) : undefined,
    retryAfterMs: retryAfterMs("retry-after" in headers ? String(headers["retry-after"]) : null),
  };
  if (status === 429 || (status === 403 && RATE_LIMIT_REASONS.includes(reason ?? "")))
    return { kind: "rateLimited", ...said };
  if (status === 401) return { kind: "unauthenticated", ...said };
  if (status >= 300 && status < 400)
    return { kind: "refused", status, text: `${status}, a redirect, which is never followed` };
  if (error && status >= 400 && status < 500 && status !== 408) return { kind: "refused", status, ...said };
  return { kind: "fault", ...said, text: error ? said.text : `${status} with a reply that is not Google's` };
}
