import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { RunOptions } from "../../model/events.js";
import { codeOf, messageOf } from "../../util/errors.js";
import { CallError } from "./call-error.js";
import { Health } from "./health.js";
import { classify, type Outcome, type PassingFailure } from "./outcome.js";
import type { Pacer } from "./pacer.js";
import { backoffMs, type RetryPolicy } from "./retry-policy.js";
import type { Tokens } from "./tokens.js";
import { type Response, transportOptions } from "./transport.js";

/** What every run against one API shares. */
interface Service {
  readonly name: string;
  readonly pacer: Pacer;
  readonly tokens: Tokens;
}

export interface ApiRequest {
  /** The API's name for the method. */
  readonly method: string;
  readonly send: (options: object) => Promise<Response>;
  /** Statuses that are tried again a few times, because the thing was only just created. */
  readonly retryWhileNew?: { readonly statuses: readonly number[]; readonly times: number };
  /** The request holds a secret, which Google's message might repeat. */
  readonly isSensitive?: boolean;
}

/** A call whose reply we read. `decode` throws on one of another form. */
export interface ApiQuery<Value> extends ApiRequest {
  readonly decode: (body: unknown) => Value;
}

/** What has happened to one call so far. */
interface Attempts {
  faults: number;
  unauthenticated: number;
  doubts: number;
  hadNoEffect: boolean;
  quietSince: number;
}

/** Makes one run's calls to one API: paced, timed and retried. */
export class RetryingClient {
  readonly #stop = new AbortController();
  readonly #signal: AbortSignal;
  #fatal?: CallError;
  readonly #health: Health;

  constructor(
    private readonly service: Service,
    private readonly policy: RetryPolicy,
    private readonly run: RunOptions,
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

  async #retry<Value>(request: ApiRequest, decode: (body: unknown) => Value): Promise<Value> {
    const attempts: Attempts = {
      faults: 0,
      unauthenticated: 0,
      doubts: 0,
      hadNoEffect: true,
      quietSince: performance.now(),
    };
    for (;;) {
      const outcome = await this.#attempt(request, attempts.hadNoEffect);
      if (outcome.kind === "ok") return this.#decode(request, decode, outcome.body);

      const said = outcome.detail && !request.isSensitive ? `${outcome.text}: ${outcome.detail}` : outcome.text;
      if (outcome.kind === "refused") {
        const { status } = outcome;
        if (!request.retryWhileNew?.statuses.includes(status) || ++attempts.doubts > request.retryWhileNew.times) {
          const withheld = request.isSensitive ? "; its message is withheld, since it may quote a secret" : "";
          throw new CallError("google-refused", `Google refused ${request.method} (${said}${withheld})`, {
            status,
            hadNoEffect: attempts.hadNoEffect,
          });
        }
        await this.pause(attempts.doubts);
      } else if (outcome.kind === "unauthenticated") {
        if (++attempts.unauthenticated > 5) this.#rejectCredentials();
      } else {
        attempts.hadNoEffect &&= outcome.kind === "rateLimited";
        await this.#backOff(outcome, attempts, `${request.method}: ${said}`);
      }
    }
  }

  #decode<Value>(request: ApiRequest, decode: (body: unknown) => Value, body: unknown): Value {
    try {
      return decode(body);
    } catch {
      const message = `The reply to ${request.method} is not in the form that Google documents. Check for a proxy in between.`;
      throw new CallError("google-reply", message, {});
    }
  }

  #rejectCredentials(): void {
    const { name, tokens } = this.service;
    this.giveUp(
      "credentials",
      `${name} does not accept the credentials in ${tokens.credentials.source} (401). They may have expired: set valid ones.`,
    );
  }

  async #backOff(failure: PassingFailure, attempts: Attempts, said: string): Promise<void> {
    const { policy, service } = this;
    const isRateLimit = failure.kind === "rateLimited";
    const isExhausted = ++attempts.faults >= policy.attempts || failure.retryAfterMs > policy.longestRetryAfterMs;
    // Not from the first failure, since calls that were in flight then may still be answered.
    if (attempts.faults === 3) attempts.quietSince = performance.now();

    if (this.#health.isDown(failure, isExhausted ? attempts.quietSince : undefined)) {
      const advice = isRateLimit
        ? "The quota is used up: try later, with a lower --rate."
        : "Check the network, and run again.";
      this.giveUp("google-unavailable", `${service.name} is not answering (${said}). ${advice}`);
    } else if (isExhausted) {
      throw new CallError("google-failed", `Google kept failing (${said}). Run again later.`, {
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

  async #attempt(request: ApiRequest, hadNoEffect: boolean): Promise<Outcome> {
    const { pacer } = this.service;
    await pacer.acquire(this.#signal);
    const startedAt = performance.now();
    let latencyMs: number | undefined;
    try {
      const outcome = this.#signal.aborted ? undefined : await this.#exchange(request, startedAt);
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
  async #exchange(request: ApiRequest, startedAt: number): Promise<Outcome | undefined> {
    const { tokens } = this.service;
    let response: Response | undefined;
    try {
      const token = await tokens.get();
      if (this.#signal.aborted) return undefined;
      response = await request.send(transportOptions(token, this.policy.timeoutMs));
      if (response.status === 401) tokens.discard(token);
      return classify(response, !("decode" in request));
    } catch (error) {
      if (error instanceof CallError) return void this.giveUp(error.code, error.message);
      const text = codeOf(error) ?? messageOf(error);
      return { kind: "unreachable", text, retryAfterMs: 0 };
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
}
