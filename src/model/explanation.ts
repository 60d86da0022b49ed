import type { AccountType } from "./declared.js";

/** By variable, the value that it must have, or a list of which it must have one. Letter case is ignored. */
export type WhereFilter = Readonly<Record<string, string | readonly string[]>>;

/** A value of an app's configuration, filled in. A secret is `{ env: NAME }`. */
export type ExplainedValue = null | boolean | number | string | readonly ExplainedValue[] | ExplainedConfig;

export interface ExplainedConfig {
  readonly [key: string]: ExplainedValue;
}

/** One entry for an app in a product set. */
export interface AppSource {
  /** The set that holds the entry, which may be one that the device's set extends. */
  readonly productSet: string;
  /** The assignment that brings it, unless it comes with the device's own sets. */
  readonly assignment?: string;
  /** From the manifest's folder. */
  readonly file: string;
  readonly line: number;
}

/** Every setting under the manifest's name for it, defaults too. */
export interface ExplainedApp {
  readonly install: string;
  readonly update: string;
  readonly priority: number;
  readonly minimumVersion: number;
  readonly tracks: readonly string[];
  readonly installWhen: { readonly network: string; readonly charging: boolean; readonly idle: boolean };
  readonly config: ExplainedConfig;
  /** The entry that gives the app, and then those that merge into it. */
  readonly from: readonly AppSource[];
}

/** With no `productSets`, emmctl leaves the policy alone. It also leaves alone a setting that is absent. */
export interface ExplainedPolicy {
  /** The layers, the lowest first: its own product sets, and then those of `assignments`. */
  readonly productSets: readonly string[];
  readonly assignments: readonly string[];
  /** A device's include its account's. The built-in ones are left out. */
  readonly vars: Readonly<Record<string, string>>;
  /** Variables that the policy needs, and that have no usable value. An apply would fail on such a device. */
  readonly missingVars?: readonly string[];
  readonly availability?: string;
  readonly maintenanceWindow?: { readonly start: string; readonly duration: string };
  readonly reports?: boolean;
  /** By package, with those that have `install: removed`. */
  readonly apps: Readonly<Record<string, ExplainedApp>>;
}

export interface ExplainedDevice extends ExplainedPolicy {
  /** Absent among an account's `exceptions`. */
  readonly name?: string;
  readonly androidId: string;
}

/** An open account's policy is that of any of its devices. A closed account has no `apps`: its `devices` do. */
export interface ExplainedAccount extends ExplainedPolicy {
  readonly name: string;
  readonly type: AccountType;
  readonly email?: string;
  readonly open: boolean;
  readonly devices: readonly ExplainedDevice[];
  /** What the devices that an assignment names by id would get, if they enrolled under this open account. */
  readonly exceptions: readonly ExplainedDevice[];
}

/** What a manifest gives to whom. Accounts share the parts that they have in common, so change none of it. */
export interface Explanation {
  readonly format: 1;
  readonly enterprise: string;
  /** The packages that another system owns. */
  readonly ignoreApps: readonly string[];
  /** Sorted by name. */
  readonly accounts: readonly ExplainedAccount[];
}
