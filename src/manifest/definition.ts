// The one definition of the manifest. `schemas/manifest.schema.json` is generated from it, and only its types are
// imported at run time. A `title` completes the sentence "... is not", in error messages.
import * as S from "@effect/schema/Schema";
import { ANDROID_ID } from "../model/android-id.js";
import { ACCOUNT_TYPES, EMAIL, ENTERPRISE_ID } from "../model/declared.js";
import { DURATION } from "../policy/window.js";
import { LENGTH_OF_TIME } from "../util/duration.js";

const INT32_MAX = 2 ** 31 - 1;

const optional = <A>(schema: S.Schema<A>, description: string) => S.optional(schema).annotations({ description });
const required = <A>(schema: S.Schema<A>, description: string) =>
  S.propertySignature(schema).annotations({ description });
const mapOf = <A>(value: S.Schema<A>) => S.Record({ key: S.String, value });
const matching = (pattern: RegExp, title: string) => S.String.pipe(S.pattern(pattern, { title }));
const between = (least: number, most: number) =>
  S.Int.pipe(S.between(least, most, { title: `a whole number from ${least} to ${most}` }));

const Text = S.String.pipe(S.minLength(1, { title: "a text of one character or more" }));
const TextOrList = S.Union(Text, S.Array(Text)).annotations({ title: "a name or a list of names" });

// It is read as typed. Numbers and booleans are listed only so that an editor does not ask for quotes.
const Cell = S.Union(S.String, S.Number, S.Boolean).annotations({ title: "a value" });
const CellOrList = S.Union(Cell, S.Array(Cell)).annotations({ title: "a value or a list of values" });

export type JsonInput = null | boolean | number | string | readonly JsonInput[] | JsonMap;
export interface JsonMap {
  readonly [key: string]: JsonInput;
}

const Json: S.Schema<JsonInput> = S.suspend(() =>
  S.Union(S.Literal(null), S.Boolean, S.Number, S.String, S.Array(Json), mapOf(Json)),
).annotations({ identifier: "Json" });

interface ConfigEntries {
  readonly [key: string]: ConfigInput;
}

/** A map with one of these keys is one value. `manifest/value-forms.ts` checks the rest of it. */
const valueForms = {
  $env: optional(Cell, "A secret, read from the environment variable of this name."),
  $var: optional(
    Cell,
    "The variable of this name. Add as: integer or as: boolean to convert it, and default: for when it is missing.",
  ),
  $template: optional(Cell, "A text in which each variable's name, in braces after a $, is filled in. $$ is one $."),
  $json: optional(Json, "This value as compact JSON text. It may hold $var and $template."),
  $file: optional(Cell, "The text of a file inside the manifest's folder. The path is relative to the YAML file."),
};

export type ConfigMap = ConfigEntries & {
  readonly $env?: typeof Cell.Type;
  readonly $var?: typeof Cell.Type;
  readonly $template?: typeof Cell.Type;
  readonly $json?: JsonInput;
  readonly $file?: typeof Cell.Type;
};
export type ConfigInput = boolean | number | string | ConfigMap | readonly (string | ConfigMap)[];

const ConfigMap: S.Schema<ConfigMap> = S.suspend(() =>
  S.Struct(valueForms, { key: S.String, value: ConfigInput }),
).annotations({ identifier: "ConfigMap" });
const ConfigInput: S.Schema<ConfigInput> = S.Union(
  S.Boolean,
  S.Int,
  S.String,
  ConfigMap,
  S.Array(S.Union(S.String, ConfigMap).annotations({ title: "a text, a map or { $env: NAME }" })),
).annotations({
  title: "true, false, a whole number, a text, a list, a map or { $env: NAME }",
  description: "A configuration value, or one of the forms $env, $var, $template, $json and $file.",
});

const App = S.Struct({
  merge: optional(
    S.Boolean,
    "true: change only the keys stated here, in the app's entry from an earlier product set. false: replace that entry, without a warning.",
  ),
  install: optional(
    S.Literal("available", "once", "forced", "removed"),
    "available (default): offered in Play. once: installed one time. forced: kept installed. removed: taken out of the policy, and each device is asked once to uninstall it.",
  ),
  update: optional(
    S.Literal("default", "postponed", "highPriority"),
    "default: when the device is idle, charging and on an unmetered network. postponed: after up to 90 days. highPriority: as soon as possible.",
  ),
  priority: optional(between(0, INT32_MAX), "The order of automatic installs; a lower number goes first."),
  minimumVersion: optional(
    between(0, INT32_MAX),
    "The lowest version code to allow: a device with an older one is updated at once. At most 20 apps of a product set may have one.",
  ),
  tracks: optional(S.Array(Text), "Ids of the testing tracks that the device may see."),
  installWhen: optional(
    S.Struct({
      network: optional(S.Literal("any", "unmetered"), "The network that an install needs. Default: any."),
      charging: optional(S.Boolean, "Install only while charging. Default: false."),
      idle: optional(S.Boolean, "Install only while the device is idle. Default: false."),
    }),
    "Conditions for an automatic install.",
  ),
  config: optional(
    mapOf(ConfigInput),
    "The app's managed configuration. Write { $env: NAME } in place of a secret value.",
  ),
});
export type AppInput = typeof App.Type;

const ProductSet = S.Struct({
  extends: optional(
    TextOrList,
    "Product sets to start from. Later ones win, and this set wins over all; an app's entry is replaced whole, unless it has merge: true.",
  ),
  availability: optional(
    S.Literal("listed", "all"),
    "listed (default): only the apps named here. all: the whole public store as well.",
  ),
  maintenanceWindow: optional(
    S.Struct({
      start: required(
        matching(/^([01]?\d|2[0-3]):[0-5]\d$/, 'a time of day such as "02:00"'),
        "The start, as HH:MM on the device's clock.",
      ),
      duration: required(
        matching(DURATION, "a length such as 3h, 90m or 1h30m"),
        "The length, from 30m to 24h, such as 3h or 1h30m.",
      ),
    }),
    "When apps in the foreground may be updated. Left out, the device's window is left alone.",
  ),
  reports: optional(
    S.Boolean,
    "Whether devices report their apps' health and errors, for status and gates. Left out, the setting is left alone.",
  ),
  apps: optional(
    mapOf(S.Union(App, S.Literal(false)).annotations({ title: "a map of settings, {} or false" })),
    "The apps, by package name. {} takes the defaults, and false drops an inherited app.",
  ),
});
export type ProductSetInput = typeof ProductSet.Type;

const Device = S.Struct({
  androidId: required(
    matching(ANDROID_ID, "an Android id (up to 16 hexadecimal digits)"),
    "The device's Google Play Services Android id, in hexadecimal.",
  ),
  productSet: optional(TextOrList, "This device's product sets, in place of the account's. Later ones win."),
  vars: optional(mapOf(Cell), "This device's variables. They win over the account's."),
});
export type DeviceInput = typeof Device.Type;

const defaultable = {
  type: optional(
    S.Literal(...ACCOUNT_TYPES),
    "user (default): a managed Google Play Account on up to 10 devices. device: one on a single device. google: a Google account, found by its address.",
  ),
  productSet: optional(
    TextOrList,
    "The product sets of the account's devices; later ones win. Left out, their policies are left alone.",
  ),
  protect: optional(
    S.Boolean,
    "Refuse to delete or replace the account until this key has been taken out, and that applied.",
  ),
  displayName: optional(Text, "Shown in Play's account switcher, in place of the enterprise's. No personal data."),
  orgUnit: optional(
    matching(/^\//, "a path that starts with /"),
    "With directory.mode: manage, the user's organisational unit. Left out, it is left alone.",
  ),
};

const Account = S.Struct({
  ...defaultable,
  devices: optional(
    mapOf(Device),
    "The account's devices, by a name of your choice. With this key, any other device is locked out: Play offers it no apps.",
  ),
  vars: optional(
    mapOf(Cell),
    "Variables, to use in an app's config and an assignment's where. Each is the text as typed.",
  ),
  renamedFrom: optional(TextOrList, "The account's former name, or a list of them with the oldest first."),
  identifier: optional(
    Text,
    "The account's accountIdentifier in Play, for one made elsewhere. Left out, emmctl derives one. No personal data.",
  ),
  generation: optional(between(1, 1_000_000), "Raise it to replace the account with a new one. Default: 1."),
  email: optional(matching(EMAIL, "an e-mail address"), "A google account's primary address."),
  givenName: optional(Text, "With directory.mode: manage, the user's given name: 60 characters at most."),
  familyName: optional(Text, "With directory.mode: manage, the user's family name: 60 characters at most."),
  suspended: optional(S.Boolean, "With directory.mode: manage, suspend the user."),
});
/** Only a roster can give the directory's ids. */
export type AccountInput = typeof Account.Type & { readonly sourceId?: string; readonly formerSourceId?: string };

const header = (column: string) => optional(Text, `The file's header for the column ${column}.`);
const Columns = S.Struct({
  name: header("name"),
  type: header("type"),
  email: header("email"),
  productSet: header("productSet"),
  device: header("device"),
  androidId: header("androidId"),
  deviceProductSet: header("deviceProductSet"),
  displayName: header("displayName"),
  identifier: header("identifier"),
  generation: header("generation"),
  protect: header("protect"),
  renamedFrom: header("renamedFrom"),
  givenName: header("givenName"),
  familyName: header("familyName"),
  orgUnit: header("orgUnit"),
  suspended: header("suspended"),
  sourceId: header("sourceId"),
  formerSourceId: header("formerSourceId"),
});
export type RosterColumn = keyof typeof Columns.Type;

const groupFields = {
  group: required(Text, "The group: its DN in LDAP, its address in the Google directory."),
  productSet: required(Text, "The product set of its members, or several as a + b."),
};
const ABOUT_GROUPS = "Maps groups to product sets. The first group that a person is in decides.";

const LdapGroup = S.Struct({
  ...groupFields,
  nested: optional(S.Boolean, "Also count the members of the groups in it, at any depth. Default: false."),
});
export type LdapGroupInput = typeof LdapGroup.Type;

const Ldap = S.Struct({
  url: required(
    matching(/^ldaps?:\/\/[^@\s]+$/, "an ldap:// or ldaps:// URL without a password"),
    "The server. Except on localhost, ldap:// is encrypted with StartTLS.",
  ),
  bindDn: optional(Text, "Who to sign in as. The password is read from EMMCTL_LDAP_PASSWORD."),
  caFile: optional(Text, "A PEM or DER file with the authority that signed the server's certificate."),
  base: required(Text, "The DN under which people are searched."),
  filter: optional(Text, "An LDAP filter for the people to include. Default: all persons, and no computers."),
  attributes: optional(
    S.Struct({
      sourceId: optional(
        Text,
        "A person's id, which stays when they are renamed. Default: objectGUID, or else entryUUID.",
      ),
      name: optional(Text, "The account's name. Default: sAMAccountName, or else uid."),
      email: optional(Text, "The address. Default: mail."),
      givenName: optional(Text, "The given name. Default: givenName."),
      familyName: optional(Text, "The family name. Default: sn."),
    }),
    "The attributes that fill the roster's columns.",
  ),
  vars: optional(mapOf(Text), "Variables of the roster, each with the attribute that fills it."),
  groups: optional(S.Array(LdapGroup), ABOUT_GROUPS),
});
export type LdapInput = typeof Ldap.Type;

const GoogleSource = S.Struct({
  domain: optional(Text, "Only this domain's users. Default: all of the customer's."),
  query: optional(Text, "A Directory API search, such as orgUnitPath=/Stores."),
  vars: optional(
    mapOf(Text),
    "Variables of the roster, each with the field that fills it, such as organizations.department.",
  ),
  groups: optional(S.Array(S.Struct(groupFields)), ABOUT_GROUPS),
});
export type GoogleSourceInput = typeof GoogleSource.Type;

const Roster = S.Struct({
  file: required(Text, "A CSV file, relative to this one, with a row for each account or device."),
  defaults: optional(S.Struct(defaultable), "Values for cells that are empty and columns that are absent."),
  columns: optional(Columns, "The file's own headers, where they differ from the column names."),
  vars: optional(mapOf(Text), "Variables, each with the header of the column that holds it."),
  ignoreColumns: optional(S.Array(Text), "Headers that have a column's name but mean something else in this file."),
  where: optional(
    mapOf(CellOrList),
    "For each header, the value or values that a row must have, in any letter case. Other rows are left out.",
  ),
  encoding: optional(Text, "A legacy code page such as windows-1252. UTF-8 and UTF-16 need no setting."),
  ldap: optional(Ldap, "The LDAP or Active Directory server from which `roster pull` writes the file."),
  google: optional(GoogleSource, "The part of the Google directory from which `roster pull` writes the file."),
});
export type RosterInput = typeof Roster.Type;

const Assignment = S.Struct({
  productSet: required(Text, "The product set to add to a device's own. Where they differ, this one wins."),
  where: optional(
    mapOf(CellOrList),
    "For each variable, the value or values that a device must have, in any letter case. Left out, all match.",
  ),
  priority: optional(between(-INT32_MAX, INT32_MAX), "Where two assignments disagree, the higher wins. Default: 0."),
  percent: optional(between(0, 100), "The share of the matching accounts that it reaches. Default: 100."),
  by: optional(Text, "A variable. Those with the same value, such as one shop's tills, are reached together."),
  gate: optional(
    S.Struct({
      maxFailingPercent: optional(
        between(0, 100),
        "Block if more than this share of the devices that have sent a report are failing. Default: 5.",
      ),
      minReportingPercent: optional(
        between(0, 100),
        "Block if less than this share of the devices are reporting. Default: 50.",
      ),
      soak: optional(
        matching(LENGTH_OF_TIME, "a length such as 30m, 12h or 2d"),
        "How long a device must have had its policy to count as reporting. Default: no time.",
      ),
    }),
    "Blocks a plan that gives the assignment to more devices while those that have it report errors, or too few report.",
  ),
});
export type AssignmentInput = typeof Assignment.Type;

export const ManifestDocument = S.Struct({
  version: optional(S.Literal(1), "The format's version. Give it in exactly one file."),
  enterprise: optional(
    S.Struct({
      id: required(matching(ENTERPRISE_ID, "an enterprise id such as LC01abcdef"), "The enterprise's id in Play."),
      displayName: optional(Text, "Every account's default name in Play's account switcher. No personal data."),
      identifierSalt: required(
        S.String.pipe(S.minLength(16, { title: "16 characters or more (`emmctl init` makes one)" })),
        "A random text from which each account's identifier in Play is derived: 16 characters or more. Never change it.",
      ),
      ignoreApps: optional(
        S.Array(Text),
        "Apps that another system manages, by package name. emmctl leaves them as they are.",
      ),
    }),
    "The organisation in Play that this manifest manages. Give it in exactly one file.",
  ),
  guards: optional(
    S.Struct({
      maxRemovals: optional(
        between(0, INT32_MAX),
        "Block a plan with more removals than this: accounts deleted, replaced, suspended or no longer managed, and devices locked out. Default: 25.",
      ),
      maxRemovalPercent: optional(
        between(0, 100),
        "Block three or more removals that are over this share of the accounts or devices. Default: 30.",
      ),
      maxDevicesLosingApps: optional(
        between(0, INT32_MAX),
        "Block a plan that takes apps from more devices than this. Default: no limit.",
      ),
    }),
    "Limits on what one plan may take away.",
  ),
  productSets: optional(mapOf(ProductSet), "Sets of apps and their settings to give to devices, by name."),
  accounts: optional(mapOf(Account), "The accounts, by a name that is never sent to Google."),
  assignments: optional(mapOf(Assignment), "Rules that add a product set to the devices that match, by name."),
  rosters: optional(S.Array(Roster), "CSV files with further accounts and devices."),
  directory: optional(
    S.Struct({
      mode: required(
        S.Literal("verify", "manage"),
        "verify: only read the Google directory. manage: create, update and suspend its users.",
      ),
      onRemove: optional(
        S.Literal("suspend", "delete", "keep"),
        "In manage mode, what happens to a user who leaves the manifest. Default: suspend.",
      ),
    }),
    "How google accounts relate to the Google directory.",
  ),
}).annotations({ title: "emmctl manifest", description: "One file of an emmctl manifest." });
export type ManifestDocument = typeof ManifestDocument.Type;
