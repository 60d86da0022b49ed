import type { WhereFilter } from "./explanation.js";

export type Health = "ok" | "failing" | "unknown";

/** How many devices have each health. */
export type HealthCounts = Readonly<Record<Health, number>>;

/** What an app last said under one key. The app wrote the texts: escape them wherever they are shown. */
export interface ReportedState {
  readonly package: string;
  readonly key: string;
  readonly severity: "error" | "info";
  /** With each `$env` value masked. */
  readonly message?: string;
  /** Only with `reveal`, and masked too. */
  readonly data?: string;
  readonly at?: string;
  /** The message and the data are left out, since they may hold a secret that is not at hand to mask. */
  readonly hidden?: true;
  /** An error that no longer counts: the device has reported on a newer policy, lost the app, or has reports off. */
  readonly earlier?: true;
}

export interface DeviceName {
  readonly account: string;
  readonly androidId: string;
  /** Its name in the manifest, as last applied. */
  readonly device?: string;
}

export interface DeviceStatus extends DeviceName {
  /** `unknown` with no report, `failing` with an error that counts, and else `ok`. */
  readonly health: Health;
  /** Whether its policy at Google has reports on. */
  readonly reports: boolean;
  readonly reportedAt?: string;
  /** When an apply last changed its policy, if that is known. */
  readonly policyChangedAt?: string;
  /** As last applied. */
  readonly assignments: readonly string[];
  readonly states: readonly ReportedState[];
}

/** What the devices report. */
export interface Status {
  readonly format: 1;
  readonly enterprise: string;
  readonly checkedAt: string;
  /** Absent where nothing was left out. */
  readonly filter?: { readonly app?: string; readonly where?: WhereFilter; readonly targets?: readonly string[] };
  /** Of `devices`. */
  readonly counts: HealthCounts;
  /** As a gate counts: a report from before a device's last policy change is `unknown`. */
  readonly assignments: readonly ({ readonly assignment: string } & HealthCounts)[];
  /** A device is `ok` only where that app itself has sent a state. */
  readonly apps: readonly ({ readonly package: string } & HealthCounts)[];
  /** Those with reports on that have sent none since their last policy change. */
  readonly silent: readonly DeviceName[];
  readonly reportsOff: readonly DeviceName[];
  /** Those that the store has and Play no longer lists. They are `unknown` in `assignments`, and not in `devices`. */
  readonly unlisted: readonly DeviceName[];
  /** Sorted by account and id. */
  readonly devices: readonly DeviceStatus[];
}
