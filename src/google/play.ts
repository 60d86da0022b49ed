import type { DeviceState, LivePolicy, PlayUser } from "../model/live.js";
import { type Policy, variablesOf } from "../model/policy.js";
import type { Secrets } from "../model/secrets.js";
import { CallError, isRefusal, orNull } from "./call-error.js";
import { decode } from "./decode.js";
import { doubtAbout } from "./play-calls.js";
import { PlayReads, toUser } from "./play-reads.js";
import type { DeviceRef, EnrollmentTokenRequest, PlayAccess, PlayWriter, UserRef } from "./ports.js";
import { ACCOUNT_TYPE, productIdOf } from "./vocabulary.js";
import { writePolicy } from "./write-policy.js";

const STATE_ADVICE =
  "Most likely, third-party Android management is off for the user's organisational unit: turn it on in the Admin " +
  "console. It also needs an enterprise of the type managed Google domain.";

/** Adds the calls that change something. */
export class Play extends PlayReads implements PlayWriter, PlayAccess {
  insertUser(identifier: string, type: string, displayName: string | null): Promise<PlayUser> {
    const requestBody = {
      accountIdentifier: identifier,
      accountType: ACCOUNT_TYPE.write(type),
      displayName: displayName ?? undefined,
    };
    return this.calls.call({
      method: "users.insert",
      send: (options) => this.api.users.insert({ enterpriseId: this.calls.enterpriseId, requestBody }, options),
      decode: (body) => toUser(decode.user(body)),
    });
  }

  setDisplayName(user: UserRef, displayName: string): Promise<void> {
    const params = { ...this.calls.user(user), requestBody: { displayName } };
    return this.calls.send({
      method: "users.update",
      send: (options) => this.api.users.update(params, options),
      doubt: doubtAbout(user),
    });
  }

  async deleteUser(user: UserRef): Promise<void> {
    const params = this.calls.user(user);
    await orNull(
      this.calls.send({
        method: "users.delete",
        send: (options) => this.api.users.delete(params, options),
        doubt: doubtAbout(user),
      }),
    );
  }

  setPolicy(device: DeviceRef, policy: Policy, asRead: LivePolicy | null, secrets: Secrets): Promise<void> {
    const requestBody = { policy: writePolicy(policy, asRead?.raw, secrets) };
    const params = { ...this.calls.device(device), updateMask: "policy", requestBody };
    const holdsOthersConfig = asRead?.policy.apps.some(
      (app) => app.config.length > 0 && policy.ignored.includes(app.package),
    );
    return this.calls.send({
      method: "devices.update",
      send: (options) => this.api.devices.update(params, options),
      doubt: doubtAbout(device),
      isSensitive: holdsOthersConfig || variablesOf(policy).length > 0,
    });
  }

  uninstall(device: DeviceRef, packageName: string): Promise<void> {
    const params = { ...this.calls.device(device), installId: productIdOf(packageName) };
    return this.calls.send({
      method: "installs.delete",
      send: (options) => this.api.installs.delete(params, options),
      doubt: doubtAbout(device),
    });
  }

  async setState(device: DeviceRef, state: DeviceState): Promise<void> {
    const params = { ...this.calls.device(device), requestBody: { accountState: state } };
    try {
      await this.calls.send({
        method: "devices.setState",
        send: (options) => this.api.devices.setState(params, options),
        doubt: doubtAbout(device),
      });
    } catch (error) {
      if (!isRefusal(error, 400, 403, 412) || !(error instanceof CallError)) throw error;
      throw new CallError("state-ignored", `${error.message}. ${STATE_ADVICE}`, error.facts);
    }
    if (await this.calls.comesToShow(async () => (await this.getState(device)) === state)) return;
    throw new CallError(
      "state-ignored",
      `Google ignored devices.setState: the device is not ${state}. ${STATE_ADVICE}`,
      {},
    );
  }

  generateToken(user: UserRef): Promise<string> {
    const params = this.calls.user(user);
    return this.calls.call({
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
    return this.calls.call({
      method: "enrollmentTokens.create",
      send: (options) =>
        this.api.enrollmentTokens.create({ enterpriseId: this.calls.enterpriseId, requestBody }, options),
      decode: (body) => decode.token(body).token,
    });
  }

  revokeDevices(user: UserRef): Promise<void> {
    const params = this.calls.user(user);
    return this.calls.send({
      method: "users.revokeDeviceAccess",
      send: (options) => this.api.users.revokeDeviceAccess(params, options),
      doubt: doubtAbout(user),
    });
  }
}
