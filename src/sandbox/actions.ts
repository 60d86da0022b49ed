import { invalid, notFound } from "./api.js";
import { devicesWith, isSameDevice } from "./devices.js";
import { newPerson, requirePerson, savePerson } from "./directory-routes.js";
import { editConfig } from "./edit-config.js";
import { editProduct } from "./products.js";
import type { Action, DeviceRecord, PolicyRecord } from "./records.js";
import { dropReport, sendReports } from "./reports.js";
import { switchFault } from "./switches.js";
import type { World } from "./world.js";

type UnconditionalAction = Exclude<Action, { do: "enrollIfWaiting" | "report" }>;
type AccountAction = Extract<UnconditionalAction, { enterprise: string; user: string }>;

/** Changes the sandbox's state as a device or an admin would, with no API call. False when there was nothing to do. */
export function act(world: World, action: Action): boolean {
  if (action.do === "report") return sendReports(world, { ...action, users: [action.user] }).reported.length > 0;
  if (action.do !== "enrollIfWaiting") {
    perform(world, action);
    return true;
  }
  const id = world.personId(action.user);
  const key = `${action.enterprise}/${id}`;
  const exists = world.users.get(key) !== undefined || world.people.get(id)?.deleted === false;
  if (!exists || world.devices.get(key)?.some((device) => isSameDevice(device, action.androidId))) return false;
  return act(world, { ...action, do: "enroll" });
}

function perform(world: World, action: UnconditionalAction): void {
  switch (action.do) {
    case "addUser": {
      const { email, aliases = [], groups = [] } = action;
      savePerson(world, { ...newPerson(world, email), aliases, groups }, "set");
      return;
    }
    case "editUser": {
      const old = requirePerson(world, action.user);
      const {
        suspended = old.suspended,
        email = old.primaryEmail,
        orgUnit = old.orgUnitPath,
        givenName = old.givenName,
      } = action;
      savePerson(world, { ...old, suspended, primaryEmail: email, orgUnitPath: orgUnit, givenName }, "set");
      return;
    }
    case "unpublish":
      world.facts.set(`unpublished/app:${action.package}`, "yes");
      return;
    case "editProduct":
      editProduct(world, action);
      return;
    case "setSchema":
      world.schemas.set(`app:${action.package}`, action.restrictions);
      return;
    case "ignoreState":
      world.facts.set(`ignoresState/${action.orgUnit}`, "yes");
      return;
    case "setEnterprise":
      world.facts.set(`enterprise/${action.enterprise}`, action.state);
      return;
    case "setSwitch": {
      const fault = switchFault(action.name, action.setting);
      if (fault) invalid(fault);
      world.facts.set(`switch/${action.name}`, action.setting);
      return;
    }
    default:
      actOnAccount(world, action);
      return;
  }
}

function actOnAccount(world: World, action: AccountAction): void {
  const id = world.personId(action.user);
  const key = `${action.enterprise}/${id}`;
  const user = world.users.get(key);
  const person = user ? undefined : requirePerson(world, id);
  const devices = world.devices.get(key) ?? [];
  const chosen = (androidId: string | undefined): DeviceRecord[] => {
    const matches = devicesWith(devices, androidId);
    return matches.length > 0 ? matches : notFound("enrolled device");
  };
  const policyKeys = (androidId: string | undefined): string[] =>
    chosen(androidId).map((device) => world.policyKey(action.enterprise, id, device.androidId));
  const editApps = (
    androidId: string | undefined,
    name: string,
    added: NonNullable<PolicyRecord["productPolicy"]>,
  ): void => {
    for (const policyKey of policyKeys(androidId)) {
      const policy = world.policies.get(policyKey);
      const others = policy?.productPolicy?.filter((entry) => entry.productId !== `app:${name}`) ?? [];
      world.policies.set(policyKey, { ...policy, productPolicy: [...others, ...added] });
    }
  };

  switch (action.do) {
    case "enroll": {
      const others =
        user?.accountType === "deviceAccount" ? [] : devices.filter((device) => device.androidId !== action.androidId);
      if (others.length >= 10) invalid("An account can be on at most 10 devices.");
      const known = devices.find((device) => device.androidId === action.androidId);
      world.devices.set(key, [...others, known ?? { androidId: action.androidId, enabled: false }]);
      return;
    }
    case "addApp":
      editApps(action.androidId, action.package, [{ productId: `app:${action.package}` }]);
      return;
    case "removeApp":
      editApps(action.androidId, action.package, []);
      return;
    case "editConfig":
      editConfig(world, policyKeys(action.androidId), action);
      return;
    case "removeDevice": {
      for (const policyKey of policyKeys(action.androidId)) dropReport(world, policyKey);
      const gone = chosen(action.androidId);
      world.devices.set(
        key,
        devices.filter((device) => !gone.includes(device)),
      );
      return;
    }
    case "setState": {
      const changed = chosen(action.androidId);
      world.devices.set(
        key,
        devices.map((device) => (changed.includes(device) ? { ...device, enabled: action.enabled } : device)),
      );
      return;
    }
    case "setDisplayName":
      world.users.set(
        key,
        user ? { ...user, displayName: action.displayName } : invalid("A Google account has no display name in Play."),
      );
      return;
    case "refuseTokens":
      world.facts.set(`refusesTokens/${key}`, "yes");
      return;
    case "deleteAccount":
      if (person) savePerson(world, { ...person, deleted: true }, "set");
      world.users.set(key, undefined);
      world.devices.set(key, undefined);
      return;
  }
}
