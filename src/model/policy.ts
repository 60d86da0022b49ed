/** A value that stands in an environment variable. Only the name travels. */
export interface Secret {
  readonly env: string;
}

export type ConfigText = string | Secret;

/** `null` is a property with no value, which is how Play may return a false, a zero or an empty one. */
export type ConfigValue =
  | null
  | boolean
  | number
  | ConfigText
  | { readonly list: readonly ConfigText[] }
  | { readonly bundle: Config }
  | { readonly bundles: readonly Config[] };

/** Sorted by key. A list and not an object, so that any text can be a key. */
export type Config = readonly { readonly key: string; readonly value: ConfigValue }[];

/** The words are the manifest's. They are plain strings because Play may answer with one that we do not know. */
export interface AppPolicy {
  readonly package: string;
  readonly install: string;
  readonly update: string;
  readonly priority: number;
  readonly minimumVersion: number;
  readonly tracks: readonly string[];
  readonly network: string;
  readonly charging: boolean;
  readonly idle: boolean;
  readonly config: Config;
}

export interface MaintenanceWindow {
  readonly startMs: number;
  readonly durationMs: number;
}

/** The one form of a declared, a stored and a live policy. */
export interface Policy {
  readonly availability: string;
  readonly apps: readonly AppPolicy[];
  /** Packages that each device is asked to uninstall. */
  readonly removed: readonly string[];
  /** Packages whose entries another system owns. */
  readonly ignored: readonly string[];
  /** In a declared policy, these two are left alone when absent. */
  readonly maintenanceWindow?: MaintenanceWindow;
  readonly reports?: boolean;
}
