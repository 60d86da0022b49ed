import { androidenterprise_v1 } from "googleapis/build/src/apis/androidenterprise/index.js";
import { codeOf, messageOf } from "../util/errors.js";
import { decode } from "./decode.js";
import { CallError, factsOf, isRefusal, orNull } from "./http/call-error.js";
import type { ApiQuery, ApiRequest, RetryingClient } from "./http/retrying-client.js";
import type { DeviceRef, EnterpriseInfo, UserRef } from "./ports.js";

export type PlayApi = androidenterprise_v1.Androidenterprise;

export function playApi(rootUrl: string | undefined): PlayApi {
  return new androidenterprise_v1.Androidenterprise({ rootUrl });
}

const READS_FOR_A_WRITE = 4;

/**
 * Makes Play's calls on one enterprise. Play gives the same 403 or 404 when one account is gone as when the whole
 * enterprise is, or our right to it. So after such a refusal, this asks for the enterprise before it passes it on.
 */
export class EnterpriseClient {
  #runningCheck?: Promise<unknown>;
  #nextCheck?: Promise<unknown>;

  constructor(
    readonly api: PlayApi,
    private readonly client: RetryingClient,
    readonly enterpriseId: string,
  ) {}

  async getEnterprise(): Promise<EnterpriseInfo> {
    const { enterpriseId } = this;
    try {
      const { id, name, enterpriseType, primaryDomain, administrator } = await this.client.request({
        method: "enterprises.get",
        send: (options) => this.api.enterprises.get({ enterpriseId }, options),
        decode: decode.enterprise,
      });
      return {
        id,
        name,
        type: enterpriseType,
        primaryDomain,
        administrators: administrator?.flatMap(({ email }) => email ?? []) ?? [],
      };
    } catch (error) {
      if (isRefusal(error, 404)) {
        throw this.client.giveUp(
          "enterprise-gone",
          `Play does not know the enterprise ${enterpriseId}. Check its id, and that the credentials are its EMM's; or it was deleted.`,
        );
      }
      if (!isRefusal(error, 400, 403) || !(error instanceof CallError)) throw error;
      throw this.client.giveUp(
        "credentials",
        `${error.message} for ${enterpriseId}. Check that the credentials are those of the EMM that manages this enterprise.`,
      );
    }
  }

  /** Asks a few times, since a write may not be visible to the very next read. */
  async becomesVisible(isVisible: () => Promise<boolean>): Promise<boolean> {
    for (let round = 1; !(await isVisible()); round++) {
      if (round === READS_FOR_A_WRITE) return false;
      await this.client.pause(round);
    }
    return true;
  }

  user({ userId }: UserRef): { enterpriseId: string; userId: string } {
    return { enterpriseId: this.enterpriseId, userId };
  }

  device({ userId, androidId }: DeviceRef): { enterpriseId: string; userId: string; deviceId: string } {
    return { enterpriseId: this.enterpriseId, userId, deviceId: androidId };
  }

  find<Value>(request: ApiQuery<Value>): Promise<Value | null> {
    return orNull(this.request(request));
  }

  request<Value>(request: ApiQuery<Value>): Promise<Value> {
    return this.client.request(request).catch((error) => this.#rethrowAfterCheck(error));
  }

  send(request: ApiRequest): Promise<void> {
    return this.client.send(request).catch((error) => this.#rethrowAfterCheck(error));
  }

  async #rethrowAfterCheck(error: unknown): Promise<never> {
    if (isRefusal(error, 403, 404)) {
      await this.#confirmEnterprise().catch((cause) => {
        const facts = { isFatal: factsOf(cause).isFatal, hadNoEffect: factsOf(error).hadNoEffect };
        throw new CallError(codeOf(cause) ?? "google-failed", messageOf(cause), facts);
      });
    }
    throw error;
  }

  /** Many refusals share one check. One that comes during a check waits for the next, as that answer may be too old. */
  #confirmEnterprise(): Promise<unknown> {
    if (!this.#runningCheck) {
      this.#runningCheck = this.getEnterprise().finally(() => {
        this.#runningCheck = undefined;
      });
      return this.#runningCheck;
    }
    this.#nextCheck ??= this.#runningCheck
      .finally(() => {
        this.#nextCheck = undefined;
      })
      .then(() => this.#confirmEnterprise());
    return this.#nextCheck;
  }
}

export function retriesWhileNew({ isFresh }: UserRef): ApiRequest["retryWhileNew"] {
  return isFresh ? { statuses: [404], times: 3 } : undefined;
}
