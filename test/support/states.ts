// Builders of the three sides that the planner compares: declared, applied and live. Each gives the usual case, so that
// a test states only what it is about.
import { newAccountRow } from "../../src/identity/account-row.js";
import { declaredIdentifier } from "../../src/identity/identifier.js";
import { saltDigestOf } from "../../src/identity/salt.js";
import { newDeviceRow } from "../../src/model/applied.js";
import { DEFAULT_GUARDS } from "../../src/model/declared.js";
import { APP_DEFAULTS, EMPTY_POLICY } from "../../src/policy/fields.js";
import { hashPolicy } from "../../src/policy/hash.js";
import { Secrets } from "../../src/policy/secrets.js";
import { groupBy } from "../../src/util/collections.js";

export const ENTERPRISE = { id: "LC1", identifierSalt: "0123456789abcdef", ignoreApps: [] };
export const secretsWith = (env = {}, passwords = {}) => new Secrets("key", env, new Map(Object.entries(passwords)));

export const config = (values) => Object.entries(values).map(([key, value]) => ({ key, value }));
export const app = (name, settings = {}) => ({ package: name, ...APP_DEFAULTS, ...settings });
export const policy = (apps, settings = {}) => ({ ...EMPTY_POLICY, apps, ...settings });
/** A policy whose one app, `chat`, has these configuration values. */
export const configured = (values) => policy([app("chat", { config: config(values) })]);

/** By hash, as in a store, which never deletes one. */
const policies = new Map();

export function productSet(name, content) {
  const hash = hashPolicy(content);
  policies.set(hash, content);
  return { name, hash };
}

export const CHAT = productSet("chat", policy([app("chat")]));
export const OFFICE = productSet("office", policy([app("chat"), app("mail")]));
export const NO_APPS = productSet(null, policy([]));

export const account = (name, fields = {}) => ({ name, type: "user", generation: 1, protect: false, ...fields });
export const googleAccount = (name, fields = {}) => account(name, { type: "google", email: `${name}@x.io`, ...fields });
export const device = (androidId, set = undefined) => ({ name: `phone-${androidId}`, androidId, productSet: set });
export const PROFILE = { givenName: "Ann", familyName: "Lee", orgUnit: "/Staff", suspended: false };

/** The row that an apply of this declaration leaves. */
export function rowOf(declared, fields = {}) {
  const { type, name, profile } = declared;
  const key = type === "google" ? `google:${name}` : declaredIdentifier(ENTERPRISE, declared);
  const directoryId = profile ? `person-${name}` : null;
  return { ...newAccountRow(key, declared), userId: `user-${name}`, directoryId, ...fields };
}

/** The row of a device that was given this product set, or none. */
export function deviceRow(declared, androidId, set, fields = {}) {
  const name = declared.devices?.find((each) => each.androidId === androidId)?.name ?? null;
  const assigned = set && { productSet: set.name, policyHash: set.hash };
  return { ...newDeviceRow(rowOf(declared).key, androidId), name, ...assigned, ...fields };
}

export const lockedOutRow = (declared, androidId, fields = {}) =>
  deviceRow(declared, androidId, NO_APPS, { lockedOut: true, ...fields });

/** A device that Play lists with the policy of this product set. */
export function liveDevice(androidId, set, state = undefined) {
  return { androidId, policy: { policy: policies.get(set.hash) }, state };
}

/** What Play has of an account. */
export function inPlay({ name, email }, devices = [], user = {}) {
  return { user: { id: `user-${name}`, email, ...user }, devices };
}

/** What Play and the Directory have of a google account. */
export function inDirectory(declared, person = {}) {
  const { name, email } = declared;
  return { ...inPlay(declared), directoryUser: { id: `person-${name}`, email, ...PROFILE, ...person } };
}

export const GONE = { user: null };
export const NOT_IN_DIRECTORY = { user: null, directoryUser: null };

export function statesOf({ accounts = [], rows = [], devices = [], revocations = [], leavers = [], ...manifest }) {
  return {
    declaredState: {
      enterprise: ENTERPRISE,
      guards: DEFAULT_GUARDS,
      policies,
      accounts,
      assignments: [],
      exceptions: new Map(),
      statedBy: new Map(),
      ...manifest,
    },
    appliedState: {
      enterprise: { saltDigest: saltDigestOf(ENTERPRISE), revision: null },
      accounts: rows,
      devices: groupBy(devices, (row) => row.accountKey),
      policies,
      revocations,
      leavers,
      tokenDevices: [],
      secretValues: [],
    },
  };
}
