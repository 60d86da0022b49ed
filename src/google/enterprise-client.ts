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

/** Calls on one enterprise. It tells a refusal of one thing from the loss of the enterprise or of our rights to it. */
export class EnterpriseClient {
  #running?: Promise<unknown>;
  #queued?: Promise<unknown>;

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

  /** A write may not be visible to the very next read. */
  async comesToShow(isShown: () => Promise<boolean>): Promise<boolean> {
    for (let round = 1; !(await isShown()); round++) {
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
    return this.client.request(request).catch((error) => this.#blame(error));
  }

  send(request: ApiRequest): Promise<void> {
    return this.client.send(request).catch((error) => this.#blame(error));
  }

  /** A refusal is about this account only if the enterprise answers afterwards. */
  async #blame(error: unknown): Promise<never> {
    if (isRefusal(error, 403, 404)) {
      await this.#confirmEnterprise().catch((cause) => {
        const facts = { isFatal: factsOf(cause).isFatal, hadNoEffect: factsOf(error).hadNoEffect };
        throw new CallError(codeOf(cause) ?? "google-failed", messageOf(cause), facts);
      });
    }
    throw error;
  }

  /** Refusals share a check, but never one that began before they came. */
  #confirmEnterprise(): Promise<unknown> {
    if (!this.#running) {
      this.#running = this.getEnterprise().finally(() => {
        this.#running = undefined;
      });
      return this.#running;
    }
    this.#queued ??= this.#running
      .finally(() => {
        this.#queued = undefined;
      })
      .then(() => this.#confirmEnterprise());
    return this.#queued;
  }
}

export function retriesWhileNew({ isFresh }: UserRef): ApiRequest["retryWhileNew"] {
  return isFresh ? { statuses: [404], times: 3 } : undefined;
}
