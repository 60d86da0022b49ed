import { sha256 } from "./identifier.js";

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

export const APP_DEFAULTS: Omit<AppPolicy, "package"> = {
  install: "available",
  update: "default",
  priority: 0,
  minimumVersion: 0,
  tracks: [],
  network: "any",
  charging: false,
  idle: false,
  config: [],
};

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

/** The `kind` that Play gives a configuration in its own JSON. */
export const PLAY_JSON_KIND = "androidenterprise#managedConfiguration";

export function lockOutPolicy(ignored: readonly string[]): Policy {
  return { availability: "listed", apps: [], removed: [], ignored };
}

export function hashPolicy(policy: Policy): string {
  return sha256(JSON.stringify(policy)).slice(0, 32);
}

/** Play's integers have 32 bits. */
export function isInt32(value: number): boolean {
  return value === (value | 0);
}

export function isSecret(value: unknown): value is Secret {
  return typeof value === "object" && value !== null && "env" in value;
}

/** The names of the variables that a policy reads, sorted. */
export function variablesOf(policy: Policy): string[] {
  const inValue = (value: ConfigValue): string[] => {
    if (value === null || typeof value !== "object") return [];
    if ("env" in value) return [value.env];
    if ("list" in value) return value.list.flatMap(inValue);
    return ("bundle" in value ? value.bundle : value.bundles.flat()).flatMap((property) => inValue(property.value));
  };
  return [...new Set(policy.apps.flatMap((app) => inValue({ bundle: app.config })))].sort();
}

const MINUTE_MS = 60_000;

export function formatClock(ms: number): string {
  const minutes = Math.floor(ms / MINUTE_MS);
  const pad = (part: number): string => String(part).padStart(2, "0");
  return `${pad(Math.floor(minutes / 60))}:${pad(minutes % 60)}${leftoverSeconds(ms)}`;
}

export function formatDuration(ms: number): string {
  const minutes = Math.floor(ms / MINUTE_MS);
  const hours = minutes >= 60 ? `${Math.floor(minutes / 60)}h` : "";
  return `${hours}${minutes % 60 > 0 || minutes === 0 ? `${minutes % 60}m` : ""}${leftoverSeconds(ms)}`;
}

function leftoverSeconds(ms: number): string {
  return ms % MINUTE_MS === 0 ? "" : ` ${(ms % MINUTE_MS) / 1000}s`;
}

export const DURATION = /^(?=\d)(?:(\d{1,4})h)?(?:(\d{1,5})m)?$/;

/** Milliseconds for `3h`, `90m` or `1h30m`. */
export function parseDuration(text: string): number | undefined {
  const match = DURATION.exec(text);
  return match ? (Number(match[1] ?? 0) * 60 + Number(match[2] ?? 0)) * MINUTE_MS : undefined;
}
