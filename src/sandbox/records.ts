// What the sandbox keeps, and what it accepts over HTTP. Policies keep fields that it does not know.
import * as S from "@effect/schema/Schema";
import { checkedOnce } from "../util/checked-once.js";

const text = S.optional(S.String);
const flag = S.optional(S.Boolean);
const listOf = <Item>(item: S.Schema<Item>) => S.optional(S.Array(item));
const Rest = S.Record({ key: S.String, value: S.Unknown });

const Entry = S.Struct({ productId: S.String }, Rest);
export const PolicyRecord = S.Struct({ productPolicy: S.optional(S.Array(checkedOnce(Entry))) }, Rest);
export type PolicyRecord = typeof PolicyRecord.Type;

export const UserRecord = S.Struct({
  id: S.String,
  accountType: S.String,
  accountIdentifier: text,
  displayName: text,
});
export type UserRecord = typeof UserRecord.Type;

export const DeviceRecord = S.Struct({ androidId: S.String, enabled: S.Boolean });
export type DeviceRecord = typeof DeviceRecord.Type;

const Severity = S.Literal("error", "info");
const StateRecord = S.Struct({
  package: S.String,
  key: S.String,
  severity: Severity,
  message: text,
  data: text,
  atMs: S.Number,
});
export type StateRecord = typeof StateRecord.Type;
export const ReportRecord = S.Struct({ atMs: S.Number, states: S.Array(StateRecord) });
export type ReportRecord = typeof ReportRecord.Type;

const Track = S.Struct({ id: S.String, alias: text });
export const ProductRecord = S.Struct({
  isWithdrawn: S.Boolean,
  tracks: S.Array(Track),
  versions: S.Array(S.Struct({ code: S.Number, isProduction: S.Boolean, trackIds: S.Array(S.String) })),
});
export type ProductRecord = typeof ProductRecord.Type;

export const PersonRecord = S.Struct({
  id: S.String,
  primaryEmail: S.String,
  aliases: S.Array(S.String),
  givenName: S.String,
  familyName: S.String,
  orgUnitPath: S.String,
  suspended: S.Boolean,
  deleted: S.Boolean,
  externalIds: S.optional(S.Unknown),
  /** Further fields of the user in Google's form, such as `organizations` and `customSchemas`. */
  fields: S.optional(S.Record({ key: S.String, value: S.Unknown })),
  groups: S.Array(S.String),
});
export type PersonRecord = typeof PersonRecord.Type;

export const UserBody = S.Struct({ accountIdentifier: text, accountType: text, displayName: text });
export const DeviceBody = S.Struct({ policy: S.optional(PolicyRecord) });
export const StateBody = S.Struct({ accountState: S.Literal("enabled", "disabled") });
export const EnrollmentTokenBody = S.Struct({
  enrollmentTokenType: S.Literal("userDevice", "userlessDevice"),
  duration: S.optional(S.String.pipe(S.pattern(/^\d+(\.\d+)?s$/))),
  googleAuthenticationOptions: S.optional(S.Struct({ authenticationRequirement: text, requiredAccountEmail: text })),
});
const PersonName = S.optional(S.String.pipe(S.minLength(1), S.maxLength(120)));
export const PersonBody = S.Struct({
  primaryEmail: text,
  name: S.optional(S.Struct({ givenName: PersonName, familyName: PersonName })),
  orgUnitPath: text,
  suspended: flag,
  password: text,
  hashFunction: S.optional(S.Literal("MD5", "SHA-1", "crypt")),
  externalIds: S.optional(S.Unknown),
});

/** The times are in ISO form. `at` is the state's, by default now. `reportedAt` is by default the latest `at` so far. */
const sentState = {
  androidId: text,
  package: S.String,
  key: text,
  severity: Severity,
  message: text,
  data: text,
  at: text,
  reportedAt: text,
};

/** One state, sent by the devices of `users`, or else of the whole enterprise. */
export const FleetReport = S.Struct({ enterprise: S.String, users: listOf(S.String), ...sentState });
export type FleetReport = typeof FleetReport.Type;

/** The ids of the devices that a `FleetReport` reached. `failing` are those of `reported` that now hold any error. */
export const ReportOutcome = S.Struct({
  reported: S.Array(S.String),
  failing: S.Array(S.String),
  skipped: S.Struct({ reportsOff: S.Array(S.String), appNotInPolicy: S.Array(S.String) }),
});
export type ReportOutcome = typeof ReportOutcome.Type;

/** What is not named stays, unless `reset` is set. A version with no tracks is by default in production. */
export const ProductEdit = S.Struct({
  package: S.String,
  reset: flag,
  removeTracks: listOf(S.String),
  removeVersions: listOf(S.Number),
  tracks: listOf(Track),
  versions: listOf(S.Struct({ code: S.Number, isProduction: flag, trackIds: listOf(S.String) })),
  restrictions: listOf(S.Unknown),
  isWithdrawn: flag,
});
export type ProductEdit = typeof ProductEdit.Type;

/** A product after an edit. `schemaKeys` counts the keys at the top of its schema. */
export const ProductSummary = S.Struct({
  package: S.String,
  isUnpublished: S.Boolean,
  ...ProductRecord.fields,
  schemaKeys: S.Number,
});
export type ProductSummary = typeof ProductSummary.Type;

const ConfigEdit = S.Struct({
  package: S.String,
  set: S.optional(S.Record({ key: S.String, value: S.Union(S.String, S.Number, S.Boolean) })),
  unset: listOf(S.String),
});
export type ConfigEdit = typeof ConfigEdit.Type;

const account = { enterprise: S.String, user: S.String };
const action = <Name extends string, Fields extends S.Struct.Fields>(name: Name, fields: Fields) =>
  S.Struct({ do: S.Literal(name), ...fields });

/** What happens outside the API: what a device does, or a change that an admin makes. `user` is an id or an address. */
export const Action = S.Union(
  action("enroll", { ...account, androidId: S.String }),
  action("enrollIfWaiting", { ...account, androidId: S.String }),
  action("addApp", { ...account, androidId: text, package: S.String }),
  action("removeApp", { ...account, androidId: text, package: S.String }),
  action("editConfig", { ...account, androidId: text, ...ConfigEdit.fields }),
  action("report", { ...account, ...sentState }),
  action("removeDevice", { ...account, androidId: text }),
  action("setState", { ...account, androidId: text, enabled: S.Boolean }),
  action("setDisplayName", { ...account, displayName: S.String }),
  action("deleteAccount", account),
  action("refuseTokens", account),
  action("addUser", { email: S.String, aliases: listOf(S.String), groups: listOf(S.String) }),
  action("editUser", { user: S.String, suspended: flag, email: text, orgUnit: text, givenName: text }),
  action("unpublish", { package: S.String }),
  action("editProduct", ProductEdit.fields),
  action("setSchema", { package: S.String, restrictions: S.Array(S.Unknown) }),
  action("ignoreState", { orgUnit: S.String }),
  action("setEnterprise", { enterprise: S.String, state: S.Literal("deleted", "playAccountsOnly") }),
  action("setSwitch", { name: S.String, setting: S.String }),
);
export type Action = typeof Action.Type;

export const Text = S.String;
export const Devices = S.Array(DeviceRecord);
export const Restrictions = S.Array(S.Unknown);

/** A function that returns the value in its type, or undefined if it is of another. */
export function reader<Value>(schema: S.Schema<Value>): (data: unknown) => Value | undefined {
  const is = S.is(schema);
  return (data) => (is(data) ? data : undefined);
}
