import type { AccountType } from "./declared.js";
import type { Policy } from "./policy.js";

export interface PlayUser {
  readonly id: string;
  readonly type?: AccountType;
  readonly identifier?: string;
  /** Play may leave it out even when it is set. */
  readonly displayName?: string;
  readonly email?: string;
}

/** A setting of a device that no manifest can state, and that works against what one does state. */
export interface ForeignSetting {
  /** Play's name for it. */
  readonly field: "mcmId" | "tracks" | "autoUpdatePolicy";
  readonly value: string;
  /** The package. Absent for a setting of the whole device. */
  readonly app?: string;
}

export interface LivePolicy {
  readonly policy: Policy;
  readonly foreignSettings?: readonly ForeignSetting[];
  /** As Play sent it, so that what we do not manage can be written back. */
  readonly raw: unknown;
}

export type DeviceState = "enabled" | "disabled";

/** What an app last said under one key. The app wrote the texts, so they may hold markup or secrets. */
export interface AppState {
  readonly package: string;
  readonly key: string;
  readonly severity: "error" | "info";
  readonly message?: string;
  readonly data?: string;
  /** In ISO form. Absent when Play gave no usable time. */
  readonly at?: string;
}

/** It has a time, a state, or both. */
export interface DeviceReport {
  /** In ISO form. */
  readonly reportedAt?: string;
  /** Sorted by package and key. */
  readonly states: readonly AppState[];
}

export interface LiveDevice {
  /** In Play's own spelling. */
  readonly androidId: string;
  /** These two are absent when they were not read. */
  readonly policy?: LivePolicy;
  readonly state?: DeviceState;
  /** Absent when it was not asked for, or Play gave none. */
  readonly report?: DeviceReport;
}

export interface DirectoryUser {
  readonly id: string;
  readonly email: string;
  readonly aliases: readonly string[];
  readonly givenName: string;
  readonly familyName: string;
  readonly orgUnit: string;
  readonly suspended: boolean;
  /** Google itself suspends a user over a suspicious sign-in, for example. */
  readonly suspendedBy?: "admin" | "google" | "archiving" | "unknown";
  readonly createdByUs: boolean;
  /** The whole user as Google sent it, if that was asked for. */
  readonly fields?: unknown;
}

export interface LiveAccount {
  /** Null when Play does not have it. */
  readonly user: PlayUser | null;
  /** Absent when the Directory was not asked. */
  readonly directoryUser?: DirectoryUser | null;
  /** The declared address leads to another person than the stored id does: that person's primary address. */
  readonly addressTakenBy?: string;
  /** That other person's id. */
  readonly addressTakenById?: string;
  /** The declared address leads to this person, but is not their primary one. */
  readonly isAlias?: boolean;
  readonly devices?: readonly LiveDevice[];
}

export interface ProductTrack {
  readonly id: string;
  /** Its name in the Play Console, which can change. */
  readonly alias?: string;
}

export interface ProductVersion {
  readonly code: number;
  /** Production is not among them. */
  readonly trackIds: readonly string[];
  readonly isProduction: boolean;
}

export interface LiveProduct {
  /** False for an app that Play still knows, but that is no longer generally available. */
  readonly isAvailable: boolean;
  readonly tracks: readonly ProductTrack[];
  /** The lowest first. */
  readonly versions: readonly ProductVersion[];
}

/** One key of an app's restrictions schema. */
export interface Restriction {
  readonly key: string;
  readonly type: string;
  readonly choices: readonly string[];
  readonly nested: readonly Restriction[];
}
