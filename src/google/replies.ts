// The parts of Google's replies that we read. Enums are plain strings, so that a new value is no error.
// `schemas/internal/replies.schema.json` is generated from this, and only its types are imported at run time.
import * as S from "@effect/schema/Schema";

const text = S.optional(S.String);
const flag = S.optional(S.Boolean);
const id = S.String.pipe(S.pattern(/^[!-~]+$/));
const listOf = <A>(item: S.Schema<A>) => S.optional(S.Array(item));
/** Google's JSON may carry a number of any width as a string. */
const number = S.optional(S.Union(S.Number, S.String));

const unchecked = S.optional(S.Unknown);

// A policy is checked level by level as `read-policy.ts` reads it, so that what devices share is checked once.
const Bundle = S.Struct({ managedProperty: listOf(S.Unknown) });
const Property = S.Struct({
  key: S.String,
  valueBool: flag,
  valueInteger: number,
  valueString: text,
  valueStringArray: listOf(S.String),
  valueBundle: unchecked,
  valueBundleArray: listOf(S.Unknown),
});
export type WireProperty = typeof Property.Type;

const App = S.Struct({
  productId: S.String,
  autoUpdateMode: text,
  trackIds: listOf(S.String),
  tracks: listOf(S.String),
  managedConfiguration: S.optional(S.Struct({ configurationVariables: S.optional(S.Struct({ mcmId: text })) })),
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
  productPolicy: listOf(S.Unknown),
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
  suspensionReason: text,
  archived: flag,
  externalIds: listOf(S.Struct({ customType: text, value: text })),
});
export type WireDirectoryUser = typeof DirectoryUser.Type;

export const Replies = S.Struct({
  policy: Policy,
  app: App,
  bundle: Bundle,
  property: Property,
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
