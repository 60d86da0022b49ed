import { isRecord } from "../../util/collections.js";
import type { SimilarJson } from "../../util/similar-json.js";
import { printable } from "../../util/text.js";
import { retryAfterMs } from "./retry-policy.js";
import type { Response } from "./transport.js";

interface Description {
  /** The status, and Google's one-word reason if it gave one. */
  readonly text: string;
  /** Google's own words, which may quote what we sent. */
  readonly detail?: string;
}

/** Google's own answer, which a repeat would get again. */
export interface Refusal extends Description {
  readonly kind: "refused";
  readonly status: number;
  /** The reason that Google's front gives when it turns a caller away before the API sees the call. */
  readonly accessReason?: string;
}

/** Worth another attempt. */
export interface TransientFailure extends Description {
  readonly kind: "rateLimited" | "fault" | "unreachable";
  readonly retryAfterMs: number;
}

/** How one attempt at a call ended. */
export type Outcome<Body = unknown> =
  | { readonly kind: "ok"; readonly body: Body }
  | { readonly kind: "unauthenticated" }
  | { readonly kind: "tooLarge" }
  | Refusal
  | TransientFailure;

const RATE_LIMIT_REASONS = ["userRateLimitExceeded", "quotaExceeded", "rateLimitExceeded"];

/** Only a reply in Google's own form is an answer. A proxy's page is a fault, whatever its status. */
export function classify(response: Response, mayBeEmpty: boolean, replies: SimilarJson): Outcome {
  const { status, data } = response;
  const text = Buffer.isBuffer(data) ? data.toString().trim() : "";
  const body = text === "" && mayBeEmpty ? {} : replies.parse(text);
  if (!isRecord(body)) return classifyFailure(response, undefined);
  if (isRecord(body.error)) return classifyFailure(response, body.error);
  return status >= 200 && status < 300 ? { kind: "ok", body } : classifyFailure(response, undefined);
}

/** `error` is Google's own account of the failure, if the reply holds one. */
function classifyFailure({ status, headers }: Response, error: Record<string, unknown> | undefined): Outcome {
  if (status === 401) return { kind: "unauthenticated" };
  if (status >= 300 && status < 400) {
    return { kind: "refused", status, text: `${status}, a redirect, which is never followed` };
  }
  const reason = reasonOf(error);
  const failure = {
    text: reason ? `${status} ${reason}` : String(status),
    detail: typeof error?.message === "string" ? printable(error.message.slice(0, 300)) : undefined,
    retryAfterMs: retryAfterMs("retry-after" in headers ? String(headers["retry-after"]) : null),
  };
  const isRateLimit = status === 429 || (status === 403 && RATE_LIMIT_REASONS.includes(reason));
  if (isRateLimit) return { kind: "rateLimited", ...failure };
  if (!error) return { kind: "fault", ...failure, text: `${status} with a reply that is not Google's` };
  const isRefused = status >= 400 && status < 500 && status !== 408;
  if (!isRefused) return { kind: "fault", ...failure };
  return { kind: "refused", status, accessReason: accessReasonOf(error), ...failure };
}

export function accessReasonOf({ details }: Record<string, unknown>): string | undefined {
  const reasons = Array.isArray(details) ? details.filter(isRecord).map(({ reason }) => String(reason)) : [];
  return reasons.find((reason) => /^[A-Z_]{1,60}$/.test(reason));
}

/** Empty unless it is one plain word, since it is shown even where Google's message is withheld. */
function reasonOf(error: Record<string, unknown> | undefined): string {
  const first: unknown = Array.isArray(error?.errors) ? error.errors[0] : undefined;
  const reason = isRecord(first) ? String(first.reason) : "";
  return /^\w{1,40}$/.test(reason) ? reason : "";
}
