import { ACCOUNT_TYPES } from "../model/declared.js";
import type { DeviceState, LiveDevice, LivePolicy, LiveProduct, PlayUser, Restriction } from "../model/live.js";
import { normalName } from "../util/text.js";
import { decode } from "./decode.js";
import { type EnterpriseClient, type PlayApi, retriesWhileNew } from "./enterprise-client.js";
import type { DeviceRef, EnterpriseInfo, ListDevicesOptions, PlayReader, UserRef } from "./ports.js";
import { PolicyReader } from "./read-policy.js";
import { readProduct } from "./read-product.js";
import { readReport } from "./read-report.js";
import type { WireDevice, WireRestriction, WireUser } from "./replies.js";
import { ACCOUNT_TYPE, DEVICE_STATE, productIdOf } from "./vocabulary.js";

export class PlayReadClient implements PlayReader {
  protected readonly api: PlayApi;
  readonly #policies = new PolicyReader();

  constructor(protected readonly enterprise: EnterpriseClient) {
    this.api = enterprise.api;
  }

  getEnterprise(): Promise<EnterpriseInfo> {
    return this.enterprise.getEnterprise();
  }

  getUser(user: UserRef): Promise<PlayUser | null> {
    const params = this.enterprise.user(user);
    return this.enterprise.find({
      method: "users.get",
      send: (options) => this.api.users.get(params, options),
      decode: (body) => toUser(decode.user(body)),
      retryWhileNew: retriesWhileNew(user),
    });
  }

  showsDeletion({ userId }: UserRef): Promise<boolean> {
    return this.enterprise.becomesVisible(async () => (await this.getUser({ userId })) === null);
  }

  async findUser(email: string): Promise<PlayUser | null> {
    const found = await this.enterprise.find({
      method: "users.list",
      send: (options) => this.api.users.list({ enterpriseId: this.enterprise.enterpriseId, email }, options),
      decode: (body) => decode.users(body).user?.map(toUser) ?? [],
    });
    return found?.[0] ?? null;
  }

  listDevices(user: UserRef, { withReports }: ListDevicesOptions = {}): Promise<LiveDevice[] | null> {
    const params = this.enterprise.user(user);
    return this.enterprise.find({
      method: "devices.list",
      send: (options) => this.api.devices.list(params, options),
      decode: (body) =>
        (decode.devices(body).device ?? []).map((wire) => ({
          androidId: wire.androidId,
          policy: wire.policy === undefined || wire.policy === null ? undefined : this.#policies.read(wire.policy),
          ...(withReports && { report: readReport(wire.report, wire.androidId) }),
        })),
      retryWhileNew: retriesWhileNew(user),
    });
  }

  getDevice(device: DeviceRef): Promise<LiveDevice | null> {
    return this.#readDevice(device, (wire) => ({
      androidId: wire.androidId,
      policy: this.#policies.read(wire.policy ?? {}),
      report: readReport(wire.report, wire.androidId),
    }));
  }

  getPolicy(device: DeviceRef): Promise<LivePolicy | null> {
    return this.#readDevice(device, (wire) => this.#policies.read(wire.policy ?? {}));
  }

  getState(device: DeviceRef): Promise<DeviceState | null> {
    const params = this.enterprise.device(device);
    return this.enterprise.find({
      method: "devices.getState",
      send: (options) => this.api.devices.getState(params, options),
      decode: (body) =>
        DEVICE_STATE.read(decode.deviceState(body).accountState) === "enabled" ? "enabled" : "disabled",
      retryWhileNew: retriesWhileNew(device),
    });
  }

  getProduct(packageName: string): Promise<LiveProduct | null> {
    const params = { enterpriseId: this.enterprise.enterpriseId, productId: productIdOf(packageName) };
    return this.enterprise.find({
      method: `products.get of ${packageName}`,
      send: (options) => this.api.products.get(params, options),
      decode: (body) => readProduct(decode.product(body)),
    });
  }

  getRestrictions(packageName: string): Promise<Restriction[] | null> {
    const params = { enterpriseId: this.enterprise.enterpriseId, productId: productIdOf(packageName) };
    return this.enterprise.find({
      method: `products.getAppRestrictionsSchema of ${packageName}`,
      send: (options) => this.api.products.getAppRestrictionsSchema(params, options),
      decode: (body) => toRestrictions(decode.restrictions(body).restrictions),
    });
  }

  #readDevice<Value>(device: DeviceRef, read: (wire: WireDevice) => Value): Promise<Value | null> {
    const params = this.enterprise.device(device);
    return this.enterprise.find({
      method: "devices.get",
      send: (options) => this.api.devices.get(params, options),
      decode: (body) => read(decode.device(body)),
      retryWhileNew: retriesWhileNew(device),
    });
  }
}

export function toUser(user: WireUser): PlayUser {
  const word = user.primaryEmail ? "google" : ACCOUNT_TYPE.read(user.accountType);
  return {
    id: user.id,
    type: ACCOUNT_TYPES.find((type) => type === word),
    identifier: user.accountIdentifier || undefined,
    displayName: normalName(user.displayName),
    email: user.primaryEmail?.toLowerCase(),
  };
}

function toRestrictions(restrictions: readonly WireRestriction[] = []): Restriction[] {
  return restrictions.map(({ key = "", restrictionType = "", entryValue = [], nestedRestriction }) => ({
    key,
    // Google's documents spell it both ways.
    type: restrictionType === "bundle_array" ? "bundleArray" : restrictionType,
    choices: entryValue,
    nested: toRestrictions(nestedRestriction),
  }));
}
