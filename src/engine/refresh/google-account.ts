// Finds the person behind a google account. The ids in the store count first, since an address can pass to someone
// else. The declared address is looked up when there are no ids yet, or to see whose it now is.

import type { GoogleReader } from "../../google/ports.js";
import { isFresh, isLinked } from "../../identity/account-row.js";
import type { AccountRow } from "../../model/applied.js";
import type { DeclaredAccount, DirectorySettings } from "../../model/declared.js";
import type { DirectoryUser, LiveAccount } from "../../model/live.js";
import type { AccountSides } from "../../model/sides.js";
import { once } from "../../util/collections.js";

/** From this many accounts on, a listing at 500 users a call costs less of the Directory's small quota. */
const LIST_FROM = 200;

interface Lookup<User> extends Pick<LiveAccount, "addressTakenBy" | "addressTakenById" | "isAlias"> {
  readonly user: User | null;
}

export class GoogleAccountReader {
  readonly #listing = once(async () => {
    const users = await (await this.google.directory()).listUsers({});
    return new Map(users.flatMap((user) => [user.id, user.email, ...user.aliases].map((key) => [key, user] as const)));
  });

  constructor(
    private readonly google: GoogleReader,
    private readonly directory: DirectorySettings | undefined,
    private readonly accountsToRead: number,
  ) {}

  async read({ declared, applied }: AccountSides): Promise<LiveAccount> {
    const own = applied?.type === "google" ? applied : undefined;
    const isRecent = own !== undefined && isFresh(own);
    const { play } = this.google;
    const byUserId = own?.userId ? await play.getUser({ userId: own.userId, isFresh: isRecent }) : null;
    const address = addressToLookUp(declared, own);
    const isNewAddress = isLinked(own) && address !== own?.email;
    if (!this.directory) return byIdOrAddress(byUserId, address, isNewAddress, (email) => play.findUser(email));

    const directoryKey = own?.directoryId ?? byUserId?.email;
    const byId = directoryKey ? await this.#person(directoryKey, isRecent) : await this.#halfCreated(own, address);
    const { user: person, ...aboutAddress } = await byIdOrAddress(byId, address, isNewAddress, (email) =>
      this.#person(email, false),
    );
    const user = person && (person === byId && byUserId ? byUserId : await play.findUser(person.email));
    return { user, directoryUser: person, ...aboutAddress };
  }

  async isSuspended(directoryId: string): Promise<boolean | undefined> {
    return (await this.#person(directoryId, false))?.suspended;
  }

  /** The user whom an unfinished creation made, if the manifest has changed the address since. */
  async #halfCreated(own: AccountRow | undefined, address: string | undefined): Promise<DirectoryUser | null> {
    if (!own?.email || own.insertedAt === null || isLinked(own) || own.email === address) return null;
    const person = await this.#person(own.email, false);
    return person?.createdByUs ? person : null;
  }

  /** A listing may lag behind, so a recent user and a miss are asked for singly. */
  async #person(key: string, isRecent: boolean): Promise<DirectoryUser | null> {
    const listed = this.accountsToRead >= LIST_FROM && !isRecent ? (await this.#listing()).get(key) : undefined;
    return listed ?? (await this.google.directory()).getUser(key, isRecent);
  }
}

/** A leaver's address may since have passed to someone else, so only an unfinished creation goes by its stored one. */
function addressToLookUp(declared: DeclaredAccount | undefined, own: AccountRow | undefined): string | undefined {
  if (declared?.type === "google") return declared.email;
  return isLinked(own) ? undefined : (own?.email ?? undefined);
}

/** The user with the stored id wins. The address is looked up only if it is not that user's, to see whose it is. */
async function byIdOrAddress<User extends { readonly id: string; readonly email?: string }>(
  byId: User | null,
  address: string | undefined,
  isNewAddress: boolean,
  find: (address: string) => Promise<User | null>,
): Promise<Lookup<User>> {
  if (address === undefined || byId?.email === address) return { user: byId };
  const byAddress = await find(address);
  const isSomeoneElses = byAddress !== null && (byId ? byAddress.id !== byId.id : isNewAddress);
  if (isSomeoneElses) return { user: byId, addressTakenBy: byAddress.email ?? address, addressTakenById: byAddress.id };
  return { user: byId ?? byAddress, isAlias: byAddress !== null && byAddress.email !== address };
}
