import { randomBytes } from "node:crypto";
import { admin_directory_v1 } from "googleapis/build/src/apis/admin/directory_v1.js";
import type { DirectoryPatch, DirectoryProfile, PasswordHash } from "../model/declared.js";
import type { DirectoryUser } from "../model/live.js";
import { normalName } from "../util/text.js";
import { decode } from "./decode.js";
import { CallError, factsOf, isRefusal, orNull, UserRefusal } from "./http/call-error.js";
import type { Pacer } from "./http/pacer.js";
import type { ApiRequest, RetryingClient } from "./http/retrying-client.js";
import type { DirectoryReader, DirectorySearch, DirectoryWriter, UserRef } from "./ports.js";
import type { WireDirectoryUser } from "./replies.js";

/** The external id that marks a user as ours. It proves so even after a lost reply or a lost store. */
const CREATOR_TAG = "emmctl";
const AFTER_CREATION: ApiRequest["retryWhileNew"] = { statuses: [403, 404, 412], times: 7 };
const NEVER_ABORTED = new AbortController().signal;

export class Directory implements DirectoryReader, DirectoryWriter {
  readonly #api: admin_directory_v1.Admin;
  #access?: Promise<void>;

  constructor(
    rootUrl: string | undefined,
    private readonly client: RetryingClient,
    private readonly creationPacer: Pacer,
    private readonly enterpriseId: string,
    private readonly signal: AbortSignal = NEVER_ABORTED,
  ) {
    this.#api = new admin_directory_v1.Admin({ rootUrl });
  }

  checkAccess(): Promise<void> {
    this.#access ??= this.#listPage({}, 1).then(
      () => undefined,
      (error) => {
        if (!isRefusal(error, 400, 403, 404) || !(error instanceof CallError)) throw error;
        throw this.client.giveUp(
          "credentials",
          `${error.message}. Check that the account, or EMMCTL_DIRECTORY_SUBJECT under domain-wide delegation, is an ` +
            "administrator who may read users.",
        );
      },
    );
    return this.#access;
  }

  async getUser(userKey: string, isFresh = false): Promise<DirectoryUser | null> {
    const request = this.client.request({
      method: "directory.users.get",
      send: (options) => this.#api.users.get({ userKey }, options),
      decode: (body) => this.#toUser(decode.directoryUser(body)),
      retryWhileNew: isFresh ? AFTER_CREATION : undefined,
    });
    try {
      return await this.#orGone(request, userKey);
    } catch (error) {
      // A group's address gets a 400, and one outside the customer's domains a 403.
      if (!isRefusal(error, 400, 403) || !(error instanceof CallError)) throw error;
      await this.checkAccess();
      throw new UserRefusal(error.code, error.message, error.facts);
    }
  }

  async listUsers(search: DirectorySearch): Promise<DirectoryUser[]> {
    const pages = await allPages((pageToken) => this.#listPage(search, 500, pageToken));
    const users = pages.flatMap((page) => page.users ?? []);
    return users.map((user) => ({ ...this.#toUser(user), ...(search.withFields && { fields: user }) }));
  }

  async listMemberIds(groupKey: string): Promise<string[]> {
    const pages = await allPages((pageToken) =>
      this.client.request({
        method: `directory.members.list of ${groupKey}`,
        send: (options) => this.#api.members.list({ groupKey, pageToken, includeDerivedMembership: true }, options),
        decode: decode.members,
      }),
    );
    return pages.flatMap((page) => page.members ?? []).flatMap((member) => member.id ?? []);
  }

  async createUser(
    email: string,
    profile: DirectoryProfile,
    password: PasswordHash | undefined,
  ): Promise<DirectoryUser> {
    const requestBody = {
      ...toBody({ ...profile, email }, password),
      password: password?.hash ?? randomBytes(32).toString("base64url"),
      externalIds: [{ type: "custom", customType: CREATOR_TAG, value: this.enterpriseId }],
    };
    // Creations have a quota of their own. This pacer only spaces them; the client's own counts calls in flight.
    await this.creationPacer.acquire(this.signal);
    this.creationPacer.release();
    try {
      return await this.client.request({
        method: "directory.users.insert",
        send: (options) => this.#api.users.insert({ requestBody }, options),
        decode: (body) => this.#toUser(decode.directoryUser(body)),
        secret: requestBody.password,
      });
    } catch (error) {
      if (!isRefusal(error, 409)) throw error;
      return this.#userAfterConflict(email, factsOf(error).hadNoEffect === true);
    }
  }

  updateUser({ userId, isFresh }: UserRef, patch: DirectoryPatch, password?: PasswordHash): Promise<void> {
    const params = { userKey: userId, requestBody: toBody(patch, password) };
    return this.client.send({
      method: "directory.users.update",
      send: (options) => this.#api.users.update(params, options),
      retryWhileNew: isFresh ? AFTER_CREATION : undefined,
      secret: password?.hash,
    });
  }

  async deleteUser({ userId, isFresh }: UserRef): Promise<void> {
    const deletion = this.client.send({
      method: "directory.users.delete",
      send: (options) => this.#api.users.delete({ userKey: userId }, options),
      retryWhileNew: isFresh ? AFTER_CREATION : undefined,
    });
    await this.#orGone(deletion, userId);
  }

  /** A 409 follows our own insert when its reply was lost. */
  async #userAfterConflict(email: string, wasFirstAttempt: boolean): Promise<DirectoryUser> {
    const user = await this.getUser(email, true);
    if (user?.email === email && (user.createdByUs || !wasFirstAttempt)) return user;
    const cause = user
      ? `it belongs to ${user.email}, whom emmctl did not create. Plan again`
      : "an unmanaged Google account or a group has it. Transfer that account in the Admin console, or use another address";
    throw new CallError("google-refused", `Google cannot create ${email} (409): ${cause}.`, {
      status: 409,
      hadNoEffect: true,
    });
  }

  /** A 412 is given for a deleted user and for one still being created; only the list of deleted users tells which. */
  async #orGone<Value>(request: Promise<Value>, userKey: string): Promise<Value | null> {
    try {
      const value = await orNull(request);
      if (value === null) await this.checkAccess();
      return value;
    } catch (error) {
      if (isRefusal(error, 403)) await this.checkAccess();
      if (!isRefusal(error, 412)) throw error;
      const pages = await allPages((pageToken) => this.#listPage({}, 500, pageToken, "true"));
      const deleted = pages.flatMap((page) => page.users ?? []);
      if (deleted.some((user) => user.id === userKey || user.primaryEmail.toLowerCase() === userKey)) return null;
      throw error;
    }
  }

  #listPage(search: DirectorySearch, maxResults: number, pageToken?: string, showDeleted?: "true") {
    const { domain, query, customSchemas = [] } = search;
    const params = {
      ...(domain ? { domain } : { customer: "my_customer" }),
      ...(customSchemas.length > 0 && { projection: "custom", customFieldMask: customSchemas.join(",") }),
      query,
      maxResults,
      pageToken,
      showDeleted,
    };
    return this.client.request({
      method: "directory.users.list",
      send: (options) => this.#api.users.list(params, options),
      decode: decode.directoryUsers,
    });
  }

  #toUser(user: WireDirectoryUser): DirectoryUser {
    return {
      id: user.id,
      email: user.primaryEmail.toLowerCase(),
      aliases: user.aliases?.map((alias) => alias.toLowerCase()) ?? [],
      givenName: normalName(user.name?.givenName) ?? "",
      familyName: normalName(user.name?.familyName) ?? "",
      orgUnit: normalName(user.orgUnitPath) ?? "/",
      suspended: user.suspended === true || user.archived === true,
      suspendedBy: suspenderOf(user),
      createdByUs:
        user.externalIds?.some((id) => id.customType === CREATOR_TAG && id.value === this.enterpriseId) ?? false,
    };
  }
}

/** The reasons are not documented. An admin's is known to be `ADMIN`, and Google's own may have none. */
function suspenderOf({ suspended, suspensionReason, archived }: WireDirectoryUser): DirectoryUser["suspendedBy"] {
  if (archived) return "archiving";
  if (!suspended) return undefined;
  if (!suspensionReason) return "unknown";
  return suspensionReason === "ADMIN" ? "admin" : "google";
}

function toBody(patch: DirectoryPatch, password: PasswordHash | undefined): admin_directory_v1.Schema$User {
  const { givenName, familyName } = patch;
  return {
    primaryEmail: patch.email,
    name: givenName === undefined && familyName === undefined ? undefined : { givenName, familyName },
    orgUnitPath: patch.orgUnit,
    suspended: patch.suspended,
    password: password?.hash,
    hashFunction: password?.hashFunction,
  };
}

async function allPages<Page extends { readonly nextPageToken?: string }>(
  fetchPage: (pageToken?: string) => Promise<Page>,
): Promise<Page[]> {
  const pages: Page[] = [];
  let pageToken: string | undefined;
  do {
    const page = await fetchPage(pageToken);
    pages.push(page);
    pageToken = page.nextPageToken;
  } while (pageToken);
  return pages;
}
