// What the sandbox keeps, and what it accepts over HTTP. Policies keep fields that it does not know.
import * as S from "@effect/schema/Schema";

const text = S.optional(S.String);
const Rest = S.Record({ key: S.String, value: S.Unknown });

const Entry = S.Struct({ productId: S.String }, Rest);
export const PolicyRecord = S.Struct({ productPolicy: S.optional(S.Array(Entry)) }, Rest);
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
  suspended: S.optional(S.Boolean),
  password: text,
  hashFunction: S.optional(S.Literal("MD5", "SHA-1", "crypt")),
  externalIds: S.optional(S.Unknown),
});

const account = { enterprise: S.String, user: S.String };
const action = <Name extends string, Fields extends S.Struct.Fields>(name: Name, fields: Fields) =>
  S.Struct({ do: S.Literal(name), ...fields });

/** What happens outside the API: what a device does, or a change that an admin makes. `user` is an id or an address. */
export const Action = S.Union(
  action("enroll", { ...account, androidId: S.String }),
  action("enrollIfWaiting", { ...account, androidId: S.String }),
  action("addApp", { ...account, androidId: text, package: S.String }),
  action("removeApp", { ...account, androidId: text, package: S.String }),
  action("removeDevice", { ...account, androidId: text }),
  action("setState", { ...account, androidId: text, enabled: S.Boolean }),
  action("setDisplayName", { ...account, displayName: S.String }),
  action("deleteAccount", account),
  action("refuseTokens", account),
  action("addUser", { email: S.String, aliases: S.optional(S.Array(S.String)), groups: S.optional(S.Array(S.String)) }),
  action("editUser", { user: S.String, suspended: S.optional(S.Boolean), email: text, orgUnit: text, givenName: text }),
  action("unpublish", { package: S.String }),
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
