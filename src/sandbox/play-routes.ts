import { randomBytes } from "node:crypto";
import { invalid, notFound, Refusal, type Request, type Route, route } from "./api.js";
import { checkPolicy, merged, readBack } from "./policy-rules.js";
import { isKnownProduct, showProduct } from "./products.js";
import {
  DeviceBody,
  type DeviceRecord,
  EnrollmentTokenBody,
  reader,
  StateBody,
  UserBody,
  type UserRecord,
} from "./records.js";
import { dropReport, hasReportsOn, showReport } from "./reports.js";
import type { World } from "./world.js";

const readUser = reader(UserBody);
const readDevice = reader(DeviceBody);
const readState = reader(StateBody);
const readEnrollmentToken = reader(EnrollmentTokenBody);

/** Android 14, for every device. */
const SDK_VERSION = 34;

/** One request's view of an enterprise. Any enterprise id exists until it is deleted. */
class Scope {
  readonly world: World;
  readonly enterprise: string;
  readonly id: string;
  readonly androidId: string;
  readonly key: string;

  constructor(readonly request: Request) {
    this.world = request.world;
    [this.enterprise = "", this.id = "", this.androidId = ""] = request.params;
    this.key = `${this.enterprise}/${this.id}`;
    if (this.world.facts.get(`enterprise/${this.enterprise}`) === "deleted") notFound("enterprise");
  }

  get person() {
    const person = this.world.people.get(this.id);
    return person?.deleted ? undefined : person;
  }

  requireUser(): void {
    if (!this.world.users.get(this.key) && !this.person) notFound("user");
  }

  requireManagedUser(): UserRecord {
    if (this.person) invalid("This works only with EMM-managed users.");
    return this.world.users.get(this.key) ?? notFound("user");
  }

  requireDevice(devices = this.world.devices.get(this.key)): DeviceRecord {
    this.requireUser();
    return devices?.find((device) => device.androidId === this.androidId) ?? notFound("device");
  }

  showDevice(androidId: string, { withPolicy = true, withReport = true } = {}): object {
    const { world } = this;
    const key = world.policyKey(this.enterprise, this.id, androidId);
    const policy = withPolicy ? world.policies.read(key) : undefined;
    return {
      androidId,
      managementType: "managedDevice",
      sdkVersion: SDK_VERSION,
      policy: policy && readBack(world, policy),
      report: withReport ? showReport(world, key) : undefined,
    };
  }
}

function play(name: string, verb: string, path: string, handle: (scope: Scope) => object | undefined): Route {
  return route(name, verb, `/androidenterprise/v1/enterprises/{}${path}`, (request) => handle(new Scope(request)));
}

function showUser(user: UserRecord): object {
  return { ...user, managementType: "emmManaged" };
}

function showPerson(id: string, primaryEmail: string): object {
  return { id, primaryEmail, accountType: "userAccount", managementType: "googleManaged" };
}

function insertUser({ world, enterprise, request }: Scope): object {
  const { accountIdentifier, accountType, displayName } = readUser(request.body) ?? {};
  if (!accountIdentifier || (accountType !== "userAccount" && accountType !== "deviceAccount")) {
    return invalid("accountIdentifier and accountType are required.");
  }
  const old = world.users.get(`${enterprise}/${world.userIds.get(`${enterprise}/${accountIdentifier}`)}`);
  if (old && old.accountType !== accountType) {
    return world.is("insertOtherType", "refused") ? invalid("Only displayName can be changed.") : showUser(old);
  }
  const user = {
    id: old?.id ?? world.nextId(),
    accountIdentifier,
    accountType,
    displayName: displayName ?? old?.displayName,
  };
  world.users.write(`${enterprise}/${user.id}`, user);
  if (!old) world.userIds.set(`${enterprise}/${accountIdentifier}`, user.id);
  return showUser(user);
}

function updateDevice(scope: Scope): object {
  const { world, enterprise, id, androidId, request } = scope;
  scope.requireUser();
  if (world.is("updateBeforeEnrolment", "notFound")) scope.requireDevice();
  const { policy: sent = {} } = readDevice(request.body) ?? invalid("The body is no device.");
  checkPolicy(world, sent);
  const key = world.policyKey(enterprise, id, androidId);
  const isMerge = request.query.has("updateMask") && world.is("updateWithMask", "merges");
  const policy = isMerge ? merged(world.policies.get(key) ?? {}, sent) : sent;
  if (!hasReportsOn(policy) || !hasReportsOn(world.policies.get(key))) dropReport(world, key);
  world.policies.write(key, policy);
  return { androidId, policy: readBack(world, policy) };
}

function setState(scope: Scope): object {
  const { world, key, person } = scope;
  const device = scope.requireDevice();
  const { accountState } = readState(scope.request.body) ?? invalid("accountState is required.");
  if (person && world.facts.get(`ignoresState/${person.orgUnitPath}`) === undefined) {
    const changed = { ...device, enabled: accountState === "enabled" };
    world.devices.write(
      key,
      world.devices.get(key)?.map((each) => (each === device ? changed : each)),
    );
  } else if (world.is("ineffectiveSetState", "refused")) {
    invalid("Third-party Android management is not enabled for this user.");
  }
  return { accountState };
}

function requireProduct({ world, id }: Scope): string {
  return isKnownProduct(world, id) ? id : notFound("product");
}

/** The methods that Google has turned off. */
const RETIRED: readonly [verb: string, path: string][] = [
  ["*", "/users/{}/(?:availableProductSet|entitlements|managedConfigurationsForUser)(?:/.*)?"],
  ["*", "/users/{}/devices/{}/managedConfigurationsForDevice(?:/.*)?"],
  ["GET", "/users/{}/devices/{}/installs(?:/{})?"],
  ["PUT", "/users/{}/devices/{}/installs/{}"],
  ["*", "/(?:groupLicenses|serviceAccountKeys)(?:/.*)?"],
  ["POST", "/products/{}/(?:approve|unapprove|generateApprovalUrl)"],
  ["GET", "/products"],
];

const USER = "/users/{}";
const DEVICE = `${USER}/devices/{}`;

export const PLAY_ROUTES: readonly Route[] = [
  play("users.get", "GET", USER, ({ world, key, id, person }) => {
    if (person) return showPerson(id, person.primaryEmail);
    const user = world.users.read(key) ?? notFound("user");
    return showUser(world.is("getCarriesDisplayName", "yes") ? user : { ...user, displayName: undefined });
  }),
  play("devices.list", "GET", `${USER}/devices`, (scope) => {
    scope.requireUser();
    const parts = {
      withPolicy: scope.world.is("listCarriesPolicy", "yes"),
      withReport: scope.world.is("listCarriesReport", "yes"),
    };
    const device = scope.world.devices.get(scope.key)?.map(({ androidId }) => scope.showDevice(androidId, parts));
    return device?.length ? { device } : {};
  }),
  play("devices.get", "GET", DEVICE, (scope) => scope.showDevice(scope.requireDevice().androidId)),
  play("devices.update", "PUT", DEVICE, updateDevice),
  play("users.insert", "POST", "/users", insertUser),
  play("users.update", "PUT", USER, (scope) => {
    const user = scope.requireManagedUser();
    const changed = { ...user, ...(readUser(scope.request.body) ?? invalid("The body is no user.")) };
    if (changed.accountType !== user.accountType || changed.accountIdentifier !== user.accountIdentifier)
      invalid("Only displayName can be changed.");
    scope.world.users.write(scope.key, changed);
    return showUser(changed);
  }),
  play("users.delete", "DELETE", USER, (scope) => {
    scope.requireManagedUser();
    scope.world.users.write(scope.key, undefined);
    scope.world.devices.set(scope.key, undefined);
    return undefined;
  }),
  play("users.list", "GET", "/users", ({ world, request }) => {
    const email = request.query.get("email") ?? invalid("email is required.");
    const person = world.people.get(world.personId(email));
    if (person && !person.deleted) return { user: [showPerson(person.id, person.primaryEmail)] };
    return world.is("listMiss", "empty") ? {} : notFound("user");
  }),
  play("users.generateAuthenticationToken", "POST", `${USER}/authenticationToken`, (scope) => {
    const user = scope.requireManagedUser();
    if (scope.world.facts.get(`refusesTokens/${scope.key}`))
      throw new Refusal(403, "forbidden", "This account can no longer be used.");
    if (user.accountType === "deviceAccount") scope.world.devices.set(scope.key, undefined);
    return { token: `sandbox-token-${randomBytes(12).toString("hex")}` };
  }),
  play("users.revokeDeviceAccess", "DELETE", `${USER}/deviceAccess`, (scope) => {
    scope.requireManagedUser();
    if (scope.world.is("devicesAfterRevoke", "unlisted")) scope.world.devices.set(scope.key, undefined);
    return undefined;
  }),
  play("devices.getState", "GET", `${DEVICE}/state`, (scope) => ({
    accountState: scope.requireDevice(scope.world.devices.read(scope.key)).enabled ? "enabled" : "disabled",
  })),
  play("devices.setState", "PUT", `${DEVICE}/state`, setState),
  play("installs.delete", "DELETE", `${DEVICE}/installs/{}`, (scope) => {
    scope.requireDevice();
    return undefined;
  }),
  play("products.get", "GET", "/products/{}", (scope) => showProduct(scope.world, requireProduct(scope))),
  play("products.getAppRestrictionsSchema", "GET", "/products/{}/appRestrictionsSchema", (scope) => ({
    restrictions: scope.world.schemas.get(requireProduct(scope)),
  })),
  play("enterprises.get", "GET", "", ({ world, enterprise }) => ({
    id: enterprise,
    name: "Sandbox enterprise",
    enterpriseType: world.facts.get(`enterprise/${enterprise}`)
      ? "managedGooglePlayAccountsEnterprise"
      : "managedGoogleDomain",
    administrator: [{ email: "admin@example.com" }],
  })),
  play("enrollmentTokens.create", "POST", "/enrollmentTokens", ({ request }) => {
    const body =
      readEnrollmentToken(request.body) ?? invalid("enrollmentTokenType is required, and a duration is in seconds.");
    const options = body.googleAuthenticationOptions;
    if (options?.requiredAccountEmail && options.authenticationRequirement !== "required")
      invalid("An address needs required authentication.");
    return { duration: "3600s", ...body, token: `sandbox-enrollment-${randomBytes(12).toString("hex")}` };
  }),
  ...RETIRED.map(([verb, path]) =>
    play("retired", verb, path, () => {
      throw new Refusal(403, "forbidden", "This method has been turned off.");
    }),
  ),
];
