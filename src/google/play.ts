import { androidenterprise_v1 } from "googleapis/build/src/apis/androidenterprise/index.js";
import { cached } from "../model/collections.js";
import { ACCOUNT_TYPES } from "../model/declared.js";
import { codeOf, messageOf } from "../model/errors.js";
import type { DeviceState, LiveDevice, LivePolicy, PlayUser, Restriction } from "../model/live.js";
import { type Policy, variablesOf } from "../model/policy.js";
import type { Secrets } from "../model/secrets.js";
import { CallError, factsOf, isRefusal, orNull } from "./call-error.js";
import type { Call, Caller, Query } from "./caller.js";
import type {
  DeviceRef,
  EnrollmentTokenRequest,
  EnterpriseInfo,
  PlayAccess,
  PlayReader,
  PlayWriter,
  UserRef,
} from "./ports.js";
import { readPolicy } from "./read-policy.js";
import { decode, type WireRestriction, type WireUser } from "./replies.js";
import { ACCOUNT_TYPE, DEVICE_STATE, productIdOf } from "./vocabulary.js";
import { writePolicy } from "./write-policy.js";

export type PlayApi = androidenterprise_v1.Androidenterprise;

export function playApi(rootUrl: string | undefined): PlayApi {
  return new androidenterprise_v1.Androidenterprise({ rootUrl });
}

const READS_FOR_A_WRITE = 4;
const STATE_ADVICE =
  "Most likely, third-party Android management is off for the user's organisational unit: turn it on in the Admin " +
  "console. It also needs an enterprise of the type managed Google domain.";

export class Play implements PlayReader, PlayWriter, PlayAccess {
  /** Devices with the same policy share one decoded object. */
  readonly #policies = new Map<string, LivePolicy>();
  #running?: Promise<unknown>;
  #queued?: Promise<unknown>;

  constructor(
    private readonly api: PlayApi,
    private readonly caller: Caller,
    private readonly enterpriseId: string,
  ) {}

  async getEnterprise(): Promise<EnterpriseInfo> {
    const { enterpriseId } = this;
    try {
      const { id, name, enterpriseType, primaryDomain, administrator } = await this.caller.call({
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
        throw this.caller.giveUp(
          "enterprise-gone",
          `Play does not know the enterprise ${enterpriseId}. Check its id, and that the credentials are its EMM's; or it was deleted.`,
        );
      }
      if (!isRefusal(error, 400, 403) || !(error instanceof CallError)) throw error;
      throw this.caller.giveUp(
        "credentials",
        `${error.message} for ${enterpriseId}. Check that the credentials are those of the EMM that manages this enterprise.`,
      );
    }
  }

  getUser(user: UserRef): Promise<PlayUser | null> {
    const params = this.#user(user);
    return this.#find({
      method: "users.get",
      send: (options) => this.api.users.get(params, options),
      decode: (body) => toUser(decode.user(body)),
      doubt: doubtAbout(user),
    });
  }

  showsDeletion({ userId }: UserRef): Promise<boolean> {
    return this.#comesToShow(async () => (await this.getUser({ userId })) === null);
  }

  async findUser(email: string): Promise<PlayUser | null> {
    const found = await this.#find({
      method: "users.list",
      send: (options) => this.api.users.list({ enterpriseId: this.enterpriseId, email }, options),
      decode: (body) => decode.users(body).user?.map(toUser) ?? [],
    });
    return found?.[0] ?? null;
  }

  listDevices(user: UserRef): Promise<LiveDevice[] | null> {
    const params = this.#user(user);
    return this.#find({
      method: "devices.list",
      send: (options) => this.api.devices.list(params, options),
      decode: (body) =>
        (decode.devices(body).device ?? []).map(({ androidId, policy }) => ({
          androidId,
          policy: policy === undefined || policy === null ? undefined : this.#intern(policy),
        })),
      doubt: doubtAbout(user),
    });
  }

  getPolicy(device: DeviceRef): Promise<LivePolicy | null> {
    const params = this.#device(device);
    return this.#find({
      method: "devices.get",
      send: (options) => this.api.devices.get(params, options),
      decode: (body) => this.#intern(decode.device(body).policy ?? {}),
      doubt: doubtAbout(device),
    });
  }

  getState(device: DeviceRef): Promise<DeviceState | null> {
    const params = this.#device(device);
    return this.#find({
      method: "devices.getState",
      send: (options) => this.api.devices.getState(params, options),
      decode: (body) =>
        DEVICE_STATE.read(decode.deviceState(body).accountState) === "enabled" ? "enabled" : "disabled",
      doubt: doubtAbout(device),
    });
  }

  async hasProduct(packageName: string): Promise<boolean> {
    const params = { enterpriseId: this.enterpriseId, productId: productIdOf(packageName) };
    const product = await this.#find({
      method: "products.get",
      send: (options) => this.api.products.get(params, options),
      decode: decode.product,
    });
    return product !== null;
  }

  getRestrictions(packageName: string): Promise<Restriction[] | null> {
    const params = { enterpriseId: this.enterpriseId, productId: productIdOf(packageName) };
    return this.#find({
      method: "products.getAppRestrictionsSchema",
      send: (options) => this.api.products.getAppRestrictionsSchema(params, options),
      decode: (body) => toRestrictions(decode.restrictions(body).restrictions),
    });
  }

  insertUser(identifier: string, type: string, displayName: string | null): Promise<PlayUser> {
    const requestBody = {
      accountIdentifier: identifier,
      accountType: ACCOUNT_TYPE.write(type),
      displayName: displayName ?? undefined,
    };
    return this.#call({
      method: "users.insert",
      send: (options) => this.api.users.insert({ enterpriseId: this.enterpriseId, requestBody }, options),
      decode: (body) => toUser(decode.user(body)),
    });
  }

  setDisplayName(user: UserRef, displayName: string): Promise<void> {
    const params = { ...this.#user(user), requestBody: { displayName } };
    return this.#send({
      method: "users.update",
      send: (options) => this.api.users.update(params, options),
      doubt: doubtAbout(user),
    });
  }

  async deleteUser(user: UserRef): Promise<void> {
    const params = this.#user(user);
    await orNull(
      this.#send({
        method: "users.delete",
        send: (options) => this.api.users.delete(params, options),
        doubt: doubtAbout(user),
      }),
    );
  }

  setPolicy(device: DeviceRef, policy: Policy, asRead: LivePolicy | null, secrets: Secrets): Promise<void> {
    const requestBody = { policy: writePolicy(policy, asRead?.raw, secrets) };
    const params = { ...this.#device(device), updateMask: "policy", requestBody };
    const holdsOthersConfig = asRead?.policy.apps.some(
      (app) => app.config.length > 0 && policy.ignored.includes(app.package),
    );
    return this.#send({
      method: "devices.update",
      send: (options) => this.api.devices.update(params, options),
      doubt: doubtAbout(device),
      isSensitive: holdsOthersConfig || variablesOf(policy).length > 0,
    });
  }

  uninstall(device: DeviceRef, packageName: string): Promise<void> {
    const params = { ...this.#device(device), installId: productIdOf(packageName) };
    return this.#send({
      method: "installs.delete",
      send: (options) => this.api.installs.delete(params, options),
      doubt: doubtAbout(device),
    });
  }

  async setState(device: DeviceRef, state: DeviceState): Promise<void> {
    const params = { ...this.#device(device), requestBody: { accountState: state } };
    try {
      await this.#send({
        method: "devices.setState",
        send: (options) => this.api.devices.setState(params, options),
        doubt: doubtAbout(device),
      });
    } catch (error) {
      if (!isRefusal(error, 400, 403, 412) || !(error instanceof CallError)) throw error;
      throw new CallError("state-ignored", `${error.message}. ${STATE_ADVICE}`, error.facts);
    }
    if (await this.#comesToShow(async () => (await this.getState(device)) === state)) return;
    throw new CallError(
      "state-ignored",
      `Google ignored devices.setState: the device is not ${state}. ${STATE_ADVICE}`,
      {},
    );
  }

  generateToken(user: UserRef): Promise<string> {
    const params = this.#user(user);
    return this.#call({
      method: "users.generateAuthenticationToken",
      send: (options) => this.api.users.generateAuthenticationToken(params, options),
      decode: (body) => decode.token(body).token,
      doubt: doubtAbout(user),
    });
  }

  createEnrollmentToken({
    type,
    seconds,
    googleAuthentication,
    requiredEmail,
  }: EnrollmentTokenRequest): Promise<string> {
    const requestBody = {
      enrollmentTokenType: type === "user" ? "userDevice" : "userlessDevice",
      duration: `${seconds}s`,
      googleAuthenticationOptions: googleAuthentication && {
        authenticationRequirement: googleAuthentication,
        requiredAccountEmail: requiredEmail,
      },
    };
    return this.#call({
      method: "enrollmentTokens.create",
      send: (options) => this.api.enrollmentTokens.create({ enterpriseId: this.enterpriseId, requestBody }, options),
      decode: (body) => decode.token(body).token,
    });
  }

  revokeDevices(user: UserRef): Promise<void> {
    const params = this.#user(user);
    return this.#send({
      method: "users.revokeDeviceAccess",
      send: (options) => this.api.users.revokeDeviceAccess(params, options),
      doubt: doubtAbout(user),
    });
  }

  /** A write may not be visible to the very next read. */
  async #comesToShow(isShown: () => Promise<boolean>): Promise<boolean> {
    for (let round = 1; !(await isShown()); round++) {
      if (round === READS_FOR_A_WRITE) return false;
      await this.caller.pause(round);
    }
    return true;
  }

  #user({ userId }: UserRef): { enterpriseId: string; userId: string } {
    return { enterpriseId: this.enterpriseId, userId };
  }

  #device({ userId, androidId }: DeviceRef): { enterpriseId: string; userId: string; deviceId: string } {
    return { enterpriseId: this.enterpriseId, userId, deviceId: androidId };
  }

  #intern(raw: unknown): LivePolicy {
    return cached(this.#policies, JSON.stringify(raw), () => ({ raw, policy: readPolicy(decode.policy(raw)) }));
  }

  #find<Value>(call: Query<Value>): Promise<Value | null> {
    return orNull(this.#call(call));
  }

  #call<Value>(call: Query<Value>): Promise<Value> {
    return this.caller.call(call).catch((error) => this.#blame(error));
  }

  #send(call: Call): Promise<void> {
    return this.caller.send(call).catch((error) => this.#blame(error));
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

function doubtAbout({ isFresh }: UserRef): Call["doubt"] {
  return isFresh ? { statuses: [404], times: 3 } : undefined;
}

function toUser(user: WireUser): PlayUser {
  const word = user.primaryEmail ? "google" : ACCOUNT_TYPE.read(user.accountType);
  return {
    id: user.id,
    type: ACCOUNT_TYPES.find((type) => type === word),
    identifier: user.accountIdentifier || undefined,
    displayName: user.displayName?.normalize("NFC"),
    email: user.primaryEmail?.toLowerCase(),
  };
}

function toRestrictions(restrictions: readonly WireRestriction[] = []): Restriction[] {
  return restrictions.map(({ key = "", restrictionType = "", entryValue = [], nestedRestriction }) => ({
    key,
    type: restrictionType,
    choices: entryValue,
    nested: toRestrictions(nestedRestriction),
  }));
}
