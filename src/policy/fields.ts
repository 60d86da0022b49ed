// Every field of a policy, but an app's configuration. The hash, the diff, saved plans and `import` all go by these
// tables, and the compiler asks for a row when a field is added to `model/policy.ts`.

import type { AppPolicy, AppSettings, DeviceSettings, Policy } from "../model/policy.js";
import type { Shown } from "../model/report.js";
import { type Complete, isSameData } from "../util/collections.js";
import { describeWindow, windowAsTyped } from "./window.js";

/** The availability of a device whose policy was never set. */
export const UNSET = "unset";

// The order of the keys in these two is the order in which they are hashed, and hashes are stored. Add a field at
// the end, as `undefined`, so that a policy without it keeps its hash.
export const EMPTY_POLICY: Complete<Policy> = {
  availability: "listed",
  apps: [],
  removed: [],
  ignored: [],
  maintenanceWindow: undefined,
  reports: undefined,
};

export const APP_DEFAULTS: Complete<Omit<AppPolicy, "package">> = {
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

interface DeviceField {
  /** As a plan shows and compares it. Undefined where the policy does not state it. */
  readonly shown: (policy: DeviceSettings) => Shown | undefined;
  /** As `import` writes it. Undefined for a default, and for what a manifest cannot express. */
  readonly typed: (policy: DeviceSettings) => unknown;
}

/** By their names in a product set. */
export const DEVICE_FIELDS: Record<keyof DeviceSettings, DeviceField> = {
  availability: {
    shown: ({ availability }) => (availability === UNSET ? undefined : availability),
    typed: ({ availability }) => (availability === "all" ? availability : undefined),
  },
  maintenanceWindow: {
    shown: ({ maintenanceWindow }) => maintenanceWindow && describeWindow(maintenanceWindow),
    typed: ({ maintenanceWindow }) => maintenanceWindow && windowAsTyped(maintenanceWindow),
  },
  reports: {
    shown: ({ reports }) => reports,
    typed: ({ reports }) => reports || undefined,
  },
};

export interface AppSetting {
  /** Its keys in an app's entry. */
  readonly path: readonly string[];
  readonly value: boolean | number | string | readonly string[] | undefined;
}

/** An app's settings under the manifest's names, always in this order. */
export function settingsOf(app: Partial<AppSettings>): AppSetting[] {
  const settings: Record<keyof AppSettings, AppSetting> = {
    install: { path: ["install"], value: app.install },
    update: { path: ["update"], value: app.update },
    priority: { path: ["priority"], value: app.priority },
    minimumVersion: { path: ["minimumVersion"], value: app.minimumVersion },
    tracks: { path: ["tracks"], value: app.tracks },
    network: { path: ["installWhen", "network"], value: app.network },
    charging: { path: ["installWhen", "charging"], value: app.charging },
    idle: { path: ["installWhen", "idle"], value: app.idle },
  };
  return Object.values(settings);
}

/** The settings of `app` that differ from those of `base`, each with the value that `base` has. */
export function changedSettings(base: AppSettings, app: AppSettings): (AppSetting & { before: AppSetting["value"] })[] {
  const before = settingsOf(base);
  return settingsOf(app)
    .map((setting, index) => ({ ...setting, before: before[index]?.value }))
    .filter((setting) => !isSameData(setting.before, setting.value));
}
