// Reading and writing are separate, so that planning can be handed no means of writing.

import type { DirectoryPatch, DirectoryProfile, PasswordHash } from "../model/declared.js";
import type {
  DeviceState,
  DirectoryUser,
  LiveDevice,
  LivePolicy,
  LiveProduct,
  PlayUser,
  Restriction,
} from "../model/live.js";
import type { Policy } from "../model/policy.js";
import type { Secrets } from "../policy/secrets.js";

/** `isFresh`: only just created, so that a 404 is not believed at once. */
export interface UserRef {
  readonly userId: string;
  readonly isFresh?: boolean;
}

export interface DeviceRef extends UserRef {
  readonly androidId: string;
}

export interface EnterpriseInfo {
  readonly id: string;
  readonly name?: string;
  /** `managedGoogleDomain` or `managedGooglePlayAccountsEnterprise`. */
  readonly type?: string;
  readonly primaryDomain?: string;
  readonly administrators: readonly string[];
}

export interface EnrollmentTokenRequest {
  readonly type: "user" | "userless";
  readonly seconds: number;
  readonly googleAuthentication?: "optional" | "required";
  readonly requiredEmail?: string;
}

export interface ListDevicesOptions {
  /** Keep each device's report. They take much memory in a large fleet. */
  readonly withReports?: boolean;
}

/** Null always means a 404 while the enterprise itself still answers. */
export interface PlayReader {
  getEnterprise(): Promise<EnterpriseInfo>;
  getUser(user: UserRef): Promise<PlayUser | null>;
  /** Whether a deleted account comes to answer 404 within a few seconds. */
  showsDeletion(user: UserRef): Promise<boolean>;
  findUser(email: string): Promise<PlayUser | null>;
  /** The list may carry no policies and no reports. Only `getDevice` can say that a device has none. */
  listDevices(user: UserRef, options?: ListDevicesOptions): Promise<LiveDevice[] | null>;
  /** With its policy, and its report if it has one. */
  getDevice(device: DeviceRef): Promise<LiveDevice | null>;
  getPolicy(device: DeviceRef): Promise<LivePolicy | null>;
  getState(device: DeviceRef): Promise<DeviceState | null>;
  getProduct(packageName: string): Promise<LiveProduct | null>;
  getRestrictions(packageName: string): Promise<Restriction[] | null>;
}

export interface PlayWriter {
  /** An upsert on the identifier, so a repeat is safe. */
  insertUser(identifier: string, type: string, displayName: string | null): Promise<PlayUser>;
  setDisplayName(user: UserRef, displayName: string): Promise<void>;
  /** Succeeds when the account is already gone. */
  deleteUser(user: UserRef): Promise<void>;
  setPolicy(device: DeviceRef, policy: Policy, asRead: LivePolicy | null, secrets: Secrets): Promise<void>;
  uninstall(device: DeviceRef, packageName: string): Promise<void>;
  /** Fails unless the state can be read back. */
  setState(device: DeviceRef, state: DeviceState): Promise<void>;
}

/** Apart from the writer, since an apply never makes a token. */
export interface PlayAccess {
  generateToken(user: UserRef): Promise<string>;
  createEnrollmentToken(request: EnrollmentTokenRequest): Promise<string>;
  revokeDevices(user: UserRef): Promise<void>;
}

export interface DirectorySearch {
  readonly domain?: string;
  readonly query?: string;
  /** Keep each user's `fields`. They take much memory in a large directory. */
  readonly withFields?: boolean;
  /** The custom schemas to read too. */
  readonly customSchemas?: readonly string[];
}

export interface DirectoryReader {
  /** By id, primary address or alias. */
  getUser(key: string, isFresh?: boolean): Promise<DirectoryUser | null>;
  listUsers(search: DirectorySearch): Promise<DirectoryUser[]>;
  listMemberIds(group: string): Promise<string[]>;
  checkAccess(): Promise<void>;
}

export interface DirectoryWriter {
  createUser(email: string, profile: DirectoryProfile, password: PasswordHash | undefined): Promise<DirectoryUser>;
  /** By id, since an address may be someone else's alias. */
  updateUser(user: UserRef, patch: DirectoryPatch, password?: PasswordHash): Promise<void>;
  deleteUser(user: UserRef): Promise<void>;
}

/** The Directory is opened on first use, since most enterprises have no credentials for it. */
export interface GoogleReader {
  readonly play: PlayReader;
  directory(): Promise<DirectoryReader>;
  /** How many accounts to work on at once. The pacer decides how many of their calls are in flight. */
  readonly concurrency: number;
}

export interface GoogleWriter extends GoogleReader {
  readonly play: PlayReader & PlayWriter;
  directory(): Promise<DirectoryReader & DirectoryWriter>;
}

export interface Google extends GoogleWriter {
  readonly play: PlayReader & PlayWriter & PlayAccess;
}
