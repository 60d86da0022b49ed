// Makes one run's calls to one of Google's APIs. A *call* is one request as its caller sees it, and takes one or more
// *attempts*. Each attempt waits for the pacer and has a time limit. A refusal ends the call. A rate limit, a server
// error or a lost connection is tried again after a wait. Once the API seems down, or rejects our credentials, the
// client *gives up*: every call of the run then fails with that one error.
//
// A failed call tells whether it *had no effect*: whether it is certain that no attempt changed anything at Google.

import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { RunOptions } from "../../model/events.js";
import { codeOf, EmmctlError, messageOf } from "../../util/errors.js";
import { withoutSecret } from "../../util/redact.js";
import { SimilarJson } from "../../util/similar-json.js";
import { accessAdvice, unauthenticatedAdvice } from "./access-advice.js";
import { describeLargeReply, ReplyTooLarge } from "./body.js";
import { CallError } from "./call-error.js";
import { credentialHeaders } from "./credentials.js";
import { Health } from "./health.js";
import { classify, type Outcome, type Refusal, type TransientFailure } from "./outcome.js";
import type { Pacer } from "./pacer.js";
import { backoffMs, type RetryPolicy } from "./retry-policy.js";
import type { Tokens } from "./tokens.js";
import type { Response, Transport } from "./transport.js";

/** What every run against one API shares. */
interface Service {
  readonly name: string;
  readonly pacer: Pacer;
  readonly tokens: Tokens;
  readonly transport: Transport;
}

export interface CallerOptions extends RunOptions {
  /** A last chance to abort `signal`, just before each attempt is sent. */
  readonly beforeCall?: () => void;
  /** Its calls go ahead of other runs', within the rate. */
  readonly isUrgent?: boolean;
}

export interface ApiRequest {
  /** The API's name for the method. */
  readonly method: string;
  readonly send: (options: object) => Promise<Response>;
  /** Statuses that are tried again a few times, because the thing was only just created. */
  readonly retryWhileNew?: { readonly statuses: readonly number[]; readonly times: number };
  /** The request holds secrets of any length and form, so Google's message, which might repeat one, is withheld. */
  readonly isSensitive?: boolean;
  /** The request's only secret, a long one. It is cut out of Google's message. */
  readonly secret?: string;
}

/** A call whose reply we read. `decode` throws on one of another form. */
export interface ApiQuery<Value> extends ApiRequest {
  readonly decode: (body: unknown) => Value;
}

type Decoder<Value> = ApiQuery<Value>["decode"];
type Decoded<Value> = { readonly value: Value } | { readonly error: EmmctlError };

/** How one call's attempts have gone so far. */
interface Attempts {
  faults: number;
  unauthenticated: number;
  refusals: number;
  hadNoEffect: boolean;
  /** If Google has answered no call at all since this time, it may be down. */
  failingSince: number;
}

const MOST_UNAUTHENTICATED = 5;

export class RetryingClient {
  readonly #stop = new AbortController();
  readonly #signal: AbortSignal;
  #fatal?: CallError;
  readonly #health: Health;
  readonly #replies = new SimilarJson();

  constructor(
    private readonly service: Service,
    private readonly policy: RetryPolicy,
    private readonly run: CallerOptions,
  ) {
    this.#signal = run.signal ? AbortSignal.any([run.signal, this.#stop.signal]) : this.#stop.signal;
    setMaxListeners(0, this.#signal);
    this.#health = new Health(policy.silenceMs);
  }

  async send(request: ApiRequest): Promise<void> {
    await this.#retry(request, () => undefined);
  }

  request<Value>(request: ApiQuery<Value>): Promise<Value> {
    return this.#retry(request, request.decode);
  }

  /** Waits before asking again for a write that Google does not show yet. */
  async pause(round: number): Promise<void> {
    await this.#wait(backoffMs(this.policy, round, false));
  }

  /** Ends this run's calls: every one from now on fails with this message. */
  giveUp(code: string, message: string): CallError {
    this.#fatal ??= new CallError(code, message, { isFatal: true });
    this.#stop.abort();
    return this.#fatal;
  }

  async #retry<Value>(request: ApiRequest, decode: Decoder<Value>): Promise<Value> {
    const attempts: Attempts = {
      faults: 0,
      unauthenticated: 0,
      refusals: 0,
      hadNoEffect: true,
      failingSince: performance.now(),
    };
    for (;;) {
      const outcome = await this.#attempt(request, decode, attempts.hadNoEffect);
      switch (outcome.kind) {
        case "ok":
          if ("error" in outcome.body) throw outcome.body.error;
          return outcome.body.value;
        case "refused":
          this.#throwIfAccessIsDenied(outcome, attempts);
          await this.#afterRefusal(request, outcome, attempts);
          break;
        case "tooLarge":
          // Without `hadNoEffect`, since Google may well have done the work.
          throw this.giveUp("too-large", describeLargeReply(request.method));
        case "unauthenticated":
          attempts.unauthenticated += 1;
          if (attempts.unauthenticated > MOST_UNAUTHENTICATED) this.#rejectCredentials();
          break;
        default:
          await this.#afterTransientFailure(request, outcome, attempts);
      }
    }
  }

  /** Such a refusal is about the credentials, so every other call would get it too. */
  #throwIfAccessIsDenied({ status, accessReason }: Refusal, { hadNoEffect }: Attempts): void {
    const { name, tokens } = this.service;
    const { credentials, scopes } = tokens;
    const advice = accessAdvice(accessReason, credentials, scopes);
    if (!advice) return;
    const fault = `${name} refuses the credentials in ${credentials.source} (${status} ${accessReason}).`;
    const { code, message } = this.giveUp("credentials", `${fault} ${advice}`);
    throw new CallError(code, message, { isFatal: true, hadNoEffect });
  }

  /** Throws, unless Google may only not know yet of something that it has just created. */
  async #afterRefusal(request: ApiRequest, refusal: Refusal, attempts: Attempts): Promise<void> {
    const { status } = refusal;
    const { retryWhileNew } = request;
    attempts.refusals += 1;
    if (retryWhileNew?.statuses.includes(status) && attempts.refusals <= retryWhileNew.times) {
      return this.pause(attempts.refusals);
    }
    const withheld = request.isSensitive ? "; its message is withheld, since it may quote a secret" : "";
    const message = `Google refused ${request.method} (${describe(request, refusal)}${withheld})`;
    throw new CallError("google-refused", message, { status, hadNoEffect: attempts.hadNoEffect });
  }

  #rejectCredentials(): void {
    const { name, tokens } = this.service;
    this.giveUp(
      "credentials",
      `${name} does not accept the credentials in ${tokens.credentials.source} (401). ${unauthenticatedAdvice(tokens.credentials)}`,
    );
  }

  /** Waits for the next attempt, throws if there is none, or gives up if the whole API is down. */
  async #afterTransientFailure(request: ApiRequest, failure: TransientFailure, attempts: Attempts): Promise<void> {
    const { policy, service } = this;
    const isRateLimit = failure.kind === "rateLimited";
    attempts.faults += 1;
    // After any other failure, Google may have done the work and only the reply was lost.
    attempts.hadNoEffect &&= isRateLimit;
    // Not from the first failure, since calls that were in flight then may still be answered.
    if (attempts.faults === 3) attempts.failingSince = performance.now();
    const isExhausted = attempts.faults >= policy.attempts || failure.retryAfterMs > policy.longestRetryAfterMs;
    if (isExhausted) this.#health.noteExhausted(failure, attempts.failingSince);

    const reason = `${request.method}: ${describe(request, failure)}`;
    if (this.#health.isDown(failure, isExhausted ? attempts.failingSince : undefined)) {
      const advice = isRateLimit
        ? "The quota is used up: try later, with a lower --rate."
        : "Check the network, and run again.";
      this.giveUp("google-unavailable", `${service.name} is not answering (${reason}). ${advice}`);
    } else if (isExhausted) {
      throw new CallError("google-failed", `Google kept failing (${reason}). Run again later.`, {
        hadNoEffect: attempts.hadNoEffect,
      });
    } else {
      await this.#wait(Math.max(failure.retryAfterMs, backoffMs(policy, attempts.faults, isRateLimit)));
    }
  }

  async #wait(ms: number): Promise<void> {
    // An abort only cuts the wait short; the next attempt reports it.
    await sleep(ms, undefined, { signal: this.#signal }).catch(() => undefined);
  }

  async #attempt<Value>(
    request: ApiRequest,
    decode: Decoder<Value>,
    hadNoEffect: boolean,
  ): Promise<Outcome<Decoded<Value>>> {
    const { pacer } = this.service;
    await pacer.acquire(this.#signal, this.run.isUrgent);
    const startedAt = performance.now();
    let latencyMs: number | undefined;
    try {
      const outcome = this.#signal.aborted ? undefined : await this.#exchange(request, decode, startedAt);
      if (!outcome) {
        const { code, message } = this.#fatal ?? { code: "interrupted", message: "Interrupted." };
        throw new CallError(code, message, { isFatal: true, hadNoEffect });
      }
      if (outcome.kind === "ok") latencyMs = performance.now() - startedAt;
      if (outcome.kind === "rateLimited") pacer.refused(startedAt);
      this.#health.note(outcome, startedAt);
      return outcome;
    } finally {
      pacer.release(latencyMs);
    }
  }

  /** Undefined when the run ended before anything was sent. */
  async #exchange<Value>(
    request: ApiRequest,
    decode: Decoder<Value>,
    startedAt: number,
  ): Promise<Outcome<Decoded<Value>> | undefined> {
    const { tokens, transport } = this.service;
    const limits = { timeoutMs: this.policy.timeoutMs, signal: this.#signal, givenUp: this.#stop.signal };
    let response: Response | undefined;
    try {
      const token = await tokens.get(this.#signal);
      this.run.beforeCall?.();
      if (this.#signal.aborted) return undefined;
      response = await request.send(transport.callOptions(credentialHeaders(token, tokens.credentials), limits));
      if (response.status === 401) tokens.discard(token);
      const outcome = classify(response, !("decode" in request), this.#replies);
      // Decoded at once. Handed on through promises that have waited long, each parsed reply would outlive the young
      // generation, and collecting them would cost more than parsing them.
      return outcome.kind === "ok" ? { kind: "ok", body: decoded(request, decode, outcome.body) } : outcome;
    } catch (thrown) {
      return this.#outcomeOfThrown(thrown);
    } finally {
      this.run.onEvent?.({
        type: "call",
        method: response?.config.method ?? "-",
        path: response ? new URL(response.config.url).pathname : request.method,
        status: response?.status ?? 0,
        ms: Math.round(performance.now() - startedAt),
      });
    }
  }

  /** Undefined when the run has ended. */
  #outcomeOfThrown(thrown: unknown): Outcome<never> | undefined {
    // `googleapis` wraps what the transport throws.
    const error = thrown instanceof Error && thrown.cause instanceof EmmctlError ? thrown.cause : thrown;
    if (codeOf(error) === "interrupted") return undefined;
    if (error instanceof ReplyTooLarge) return { kind: "tooLarge" };
    if (error instanceof CallError) {
      this.giveUp(error.code, error.message);
      return undefined;
    }
    return { kind: "unreachable", text: codeOf(error) ?? messageOf(error), retryAfterMs: 0 };
  }
}

function decoded<Value>({ method }: ApiRequest, decode: Decoder<Value>, body: unknown): Decoded<Value> {
  try {
    return { value: decode(body) };
  } catch (error) {
    const message = `The reply to ${method} is not in the form that Google documents. Check for a proxy in between.`;
    return { error: error instanceof EmmctlError ? error : new CallError("google-reply", message, {}) };
  }
}

function describe(request: ApiRequest, { text, detail }: Refusal | TransientFailure): string {
  if (!detail || request.isSensitive) return text;
  return `${text}: ${request.secret === undefined ? detail : withoutSecret(detail, request.secret)}`;
}
