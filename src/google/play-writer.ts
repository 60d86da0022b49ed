import type { DeviceState, LivePolicy, PlayUser, Restriction } from "../model/live.js";
import type { Policy } from "../model/policy.js";
import { hasEmptyList, secretNamesOf } from "../policy/config.js";
import type { Secrets } from "../policy/secrets.js";
import { cached } from "../util/collections.js";
import { decode } from "./decode.js";
import { retriesWhileNew } from "./enterprise-client.js";
import { CallError, isRefusal, orNull } from "./http/call-error.js";
import { PlayReadClient, toUser } from "./play-reader.js";
import type { DeviceRef, EnrollmentTokenRequest, PlayAccess, PlayWriter, UserRef } from "./ports.js";
import { ACCOUNT_TYPE, productIdOf } from "./vocabulary.js";
import { type AppSchemas, PolicyWriter } from "./write-policy.js";

const STATE_ADVICE =
  "Most likely, third-party Android management is off for the user's organisational unit: turn it on in the Admin " +
  "console. It also needs an enterprise of the type managed Google domain.";

/** Adds the calls that change something. */
export class PlayWriteClient extends PlayReadClient implements PlayWriter, PlayAccess {
  readonly #schemas = new Map<string, Promise<Restriction[] | null>>();
  readonly #writers = new WeakMap<Secrets, PolicyWriter>();

  insertUser(identifier: string, type: string, displayName: string | null): Promise<PlayUser> {
    const requestBody = {
      accountIdentifier: identifier,
      accountType: ACCOUNT_TYPE.write(type),
      displayName: displayName ?? undefined,
    };
    return this.enterprise.request({
      method: "users.insert",
      send: (options) => this.api.users.insert({ enterpriseId: this.enterprise.enterpriseId, requestBody }, options),
      decode: (body) => toUser(decode.user(body)),
    });
  }

  setDisplayName(user: UserRef, displayName: string): Promise<void> {
    const params = { ...this.enterprise.user(user), requestBody: { displayName } };
    return this.enterprise.send({
      method: "users.update",
      send: (options) => this.api.users.update(params, options),
      retryWhileNew: retriesWhileNew(user),
    });
  }

  async deleteUser(user: UserRef): Promise<void> {
    const params = this.enterprise.user(user);
    await orNull(
      this.enterprise.send({
        method: "users.delete",
        send: (options) => this.api.users.delete(params, options),
        retryWhileNew: retriesWhileNew(user),
      }),
    );
  }

  async setPolicy(device: DeviceRef, policy: Policy, asRead: LivePolicy | null, secrets: Secrets): Promise<void> {
    const schemas = await this.#schemasForEmptyLists(policy);
    const written = cached(this.#writers, secrets, () => new PolicyWriter(secrets)).write(policy, asRead?.raw, schemas);
    const requestBody = { policy: uncopied(written) };
    // No `updateMask`: only without one does Google say that the policy is replaced, and not merged into.
    const params = { ...this.enterprise.device(device), requestBody };
    const holdsOthersConfig = asRead?.policy.apps.some(
      (app) => app.config.length > 0 && policy.ignored.includes(app.package),
    );
    return this.enterprise.send({
      method: "devices.update",
      send: (options) => this.api.devices.update(params, options),
      retryWhileNew: retriesWhileNew(device),
      isSensitive: holdsOthersConfig || secretNamesOf(policy).length > 0,
    });
  }

  uninstall(device: DeviceRef, packageName: string): Promise<void> {
    const params = { ...this.enterprise.device(device), installId: productIdOf(packageName) };
    return this.enterprise.send({
      method: "installs.delete",
      send: (options) => this.api.installs.delete(params, options),
      retryWhileNew: retriesWhileNew(device),
    });
  }

  async setState(device: DeviceRef, state: DeviceState): Promise<void> {
    const params = { ...this.enterprise.device(device), requestBody: { accountState: state } };
    try {
      await this.enterprise.send({
        method: "devices.setState",
        send: (options) => this.api.devices.setState(params, options),
        retryWhileNew: retriesWhileNew(device),
      });
    } catch (error) {
      if (!isRefusal(error, 400, 403, 412) || !(error instanceof CallError)) throw error;
      throw new CallError("state-ignored", `${error.message}. ${STATE_ADVICE}`, error.facts);
    }
    if (await this.enterprise.becomesVisible(async () => (await this.getState(device)) === state)) return;
    throw new CallError(
      "state-ignored",
      `Google ignored devices.setState: the device is not ${state}. ${STATE_ADVICE}`,
      {},
    );
  }

  generateToken(user: UserRef): Promise<string> {
    const params = this.enterprise.user(user);
    return this.enterprise.request({
      method: "users.generateAuthenticationToken",
      send: (options) => this.api.users.generateAuthenticationToken(params, options),
      decode: (body) => decode.token(body).token,
      retryWhileNew: retriesWhileNew(user),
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
    return this.enterprise.request({
      method: "enrollmentTokens.create",
      send: (options) =>
        this.api.enrollmentTokens.create({ enterpriseId: this.enterprise.enterpriseId, requestBody }, options),
      decode: (body) => decode.token(body).token,
    });
  }

  revokeDevices(user: UserRef): Promise<void> {
    const params = this.enterprise.user(user);
    return this.enterprise.send({
      method: "users.revokeDeviceAccess",
      send: (options) => this.api.users.revokeDeviceAccess(params, options),
      retryWhileNew: retriesWhileNew(user),
    });
  }

  /** Only an app's schema says what an empty list is a list of. */
  async #schemasForEmptyLists({ apps }: Policy): Promise<AppSchemas> {
    const schemas = new Map<string, readonly Restriction[]>();
    for (const { package: name } of apps.filter((app) => hasEmptyList(app.config))) {
      const schema = await cached(this.#schemas, name, () => this.getRestrictions(name));
      schemas.set(name, schema ?? []);
    }
    return schemas;
  }
}

/** The same JSON. `googleapis` copies a request's plain data several times over, which costs more than sending it. */
function uncopied(data: object): object {
  return { toJSON: () => data };
}
