// The parts of Google's replies that we read. Enums are plain strings, so that a new value is no error.
// `schemas/internal/replies.schema.json` is generated from this, and only its types are imported at run time.
import * as S from "@effect/schema/Schema";

const text = S.optional(S.String);
const flag = S.optional(S.Boolean);
const id = S.String.pipe(S.pattern(/^[!-~]+$/));
const listOf = <A>(item: S.Schema<A>) => S.optional(S.Array(item));
/** Google's JSON may carry a number of any width as a string. */
const number = S.optional(S.Union(S.Number, S.String));

export interface WireProperty {
  readonly key: string;
  readonly valueBool?: boolean;
  readonly valueInteger?: number | string;
  readonly valueString?: string;
  readonly valueStringArray?: readonly string[];
  readonly valueBundle?: WireBundle;
  readonly valueBundleArray?: readonly WireBundle[];
}
export interface WireBundle {
  readonly managedProperty?: readonly WireProperty[];
}

const Bundle: S.Schema<WireBundle> = S.Struct({
  managedProperty: listOf(S.suspend(() => Property).annotations({ identifier: "Property" })),
});
const Property: S.Schema<WireProperty> = S.Struct({
  key: S.String,
  valueBool: flag,
  valueInteger: number,
  valueString: text,
  valueStringArray: listOf(S.String),
  valueBundle: S.optional(Bundle),
  valueBundleArray: listOf(Bundle),
});

const App = S.Struct({
  productId: S.String,
  autoUpdateMode: text,
  trackIds: listOf(S.String),
  tracks: listOf(S.String),
  managedConfiguration: S.optional(
    S.Struct({ managedProperty: listOf(Property), configurationVariables: S.optional(S.Struct({ mcmId: text })) }),
  ),
  autoInstallPolicy: S.optional(
    S.Struct({
      autoInstallMode: text,
      autoInstallPriority: number,
      minimumVersionCode: number,
      autoInstallConstraint: listOf(
        S.Struct({ networkTypeConstraint: text, chargingStateConstraint: text, deviceIdleStateConstraint: text }),
      ),
    }),
  ),
});
export type WireApp = typeof App.Type;

const Policy = S.Struct({
  productAvailabilityPolicy: text,
  deviceReportPolicy: text,
  autoUpdatePolicy: text,
  maintenanceWindow: S.optional(S.Struct({ startTimeAfterMidnightMs: number, durationMs: number })),
  productPolicy: listOf(App),
});
export type WirePolicy = typeof Policy.Type;

const User = S.Struct({
  id,
  accountIdentifier: text,
  accountType: text,
  managementType: text,
  displayName: text,
  primaryEmail: text,
});
export type WireUser = typeof User.Type;

const unchecked = S.optional(S.Unknown);
/** The report is left to `read-report.ts`, since an odd one must not fail the call. */
const Device = S.Struct({ androidId: id, policy: unchecked, report: unchecked });
export type WireDevice = typeof Device.Type;

const Product = S.Struct({
  productId: text,
  productPricing: text,
  appTracks: listOf(S.Struct({ trackId: text, trackAlias: text })),
  appVersion: listOf(S.Struct({ versionCode: number, trackId: listOf(S.String), isProduction: flag })),
});
export type WireProduct = typeof Product.Type;

export interface WireRestriction {
  readonly key?: string;
  readonly restrictionType?: string;
  readonly entryValue?: readonly string[];
  readonly nestedRestriction?: readonly WireRestriction[];
}
const Restriction: S.Schema<WireRestriction> = S.Struct({
  key: text,
  restrictionType: text,
  entryValue: listOf(S.String),
  nestedRestriction: listOf(S.suspend(() => Restriction).annotations({ identifier: "Restriction" })),
});

const DirectoryUser = S.Struct({
  id,
  primaryEmail: S.String,
  aliases: listOf(S.String),
  name: S.optional(S.Struct({ givenName: text, familyName: text })),
  orgUnitPath: text,
  suspended: flag,
  archived: flag,
  externalIds: listOf(S.Struct({ customType: text, value: text })),
});
export type WireDirectoryUser = typeof DirectoryUser.Type;

export const Replies = S.Struct({
  policy: Policy,
  user: User,
  users: S.Struct({ user: listOf(User) }),
  device: Device,
  devices: S.Struct({ device: listOf(Device) }),
  deviceState: S.Struct({ accountState: text }),
  token: S.Struct({ token: S.NonEmptyString }),
  product: Product,
  restrictions: S.Struct({ restrictions: listOf(Restriction) }),
  enterprise: S.Struct({
    id,
    name: text,
    enterpriseType: text,
    primaryDomain: text,
    administrator: listOf(S.Struct({ email: text })),
  }),
  directoryUser: DirectoryUser,
  directoryUsers: S.Struct({ users: listOf(DirectoryUser), nextPageToken: text }),
  members: S.Struct({ members: listOf(S.Struct({ id: text })), nextPageToken: text }),
});
export type Replies = typeof Replies.Type;
