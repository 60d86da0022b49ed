// A *holder* is the person or device that a manifest entry stands for. The store has no row for one that is present: it
// is the account rows that share a `lineage`. When its account ends, a `Leaver` keeps what was known of it.

import type { AccountRow, AppliedState, HolderFacts, Leaver } from "../model/applied.js";
import type { Holder } from "../model/holder.js";
import { cached, groupBy, once } from "../util/collections.js";
import { compareText } from "../util/text.js";
import { canBeDeclared, isActive, isIncoming, isRenewed, STATES } from "./lifecycle.js";

type StoredHolders = Pick<AppliedState, "accounts" | "leavers">;

const holdersByState = new WeakMap<StoredHolders, Holders>();

export function holdersOf(appliedState: StoredHolders): Holders {
  return cached(holdersByState, appliedState, () => new Holders(appliedState));
}

/** The store's holders, by all that can point to one. Each index is built on first use. */
export class Holders {
  readonly #byId = new Map<string, Holder>();
  readonly #presentByName = new Map<string, Holder>();
  /** Each holder under the names that it had and does not hold now. */
  readonly #byPastName = once(() =>
    this.#index(({ standing, facts }) => (standing === "present" ? facts.formerNames : namesOf(facts))),
  );
  readonly #bySourceId = once(() => this.#index(({ facts }) => facts.sourceIds));
  readonly #byAddress = once(() => this.#index(({ facts }) => (facts.email === null ? [] : [facts.email])));
  readonly #byOwnIdentifier = once(() => this.#index(({ rows }) => rows.flatMap((row) => row.identifier ?? [])));
  readonly #byFormerIdentifier = once(() => this.#index(({ rows }) => rows.flatMap(formerIdentifiersOf)));
  readonly #byGoogleId = once(() => this.#index(({ rows, facts }) => [facts, ...rows].flatMap(googleIdsOf)));

  constructor({ accounts, leavers }: StoredHolders) {
    const leaversById = new Map(leavers.map((leaver) => [leaver.lineage, leaver]));
    for (const [id, rows] of groupBy(accounts, (row) => row.lineage)) this.#add(toHolder(rows, leaversById.get(id)));
    // The latest first, so that a name or an id leads to the last holder who had it.
    for (const leaver of leavers.toSorted((a, b) => compareText(b.leftAt, a.leftAt))) {
      if (!this.#byId.has(leaver.lineage)) this.#add(toHolder([], leaver));
    }
  }

  withId(id: string): Holder | undefined {
    return this.#byId.get(id);
  }

  /** The present holder who has the name. */
  named(name: string): Holder | undefined {
    return this.#presentByName.get(name);
  }

  onceNamed(name: string): readonly Holder[] {
    return this.#byPastName().get(name) ?? [];
  }

  everNamed(name: string): Holder[] {
    return [this.named(name) ?? [], this.onceNamed(name)].flat();
  }

  withSourceId(sourceId: string | undefined): readonly Holder[] {
    return (sourceId !== undefined && this.#bySourceId().get(sourceId)) || [];
  }

  withAddress(email: string | undefined): readonly Holder[] {
    return (email !== undefined && this.#byAddress().get(email)) || [];
  }

  /** An identifier stays its holder's after a renewal, even once the retired account is deleted. */
  withIdentifier(identifier: string): Holder | undefined {
    return (this.#byOwnIdentifier().get(identifier) ?? this.#byFormerIdentifier().get(identifier))?.[0];
  }

  /** By a `userId` in Play or an id in the Directory. */
  withGoogleId(id: string | undefined): Holder | undefined {
    return id === undefined ? undefined : this.#byGoogleId().get(id)?.[0];
  }

  /** The id for a new holder whose first account has this key. Racing callers arrive at the same one. */
  newId(key: string): string {
    for (let attempt = 1; ; attempt++) {
      const id = attempt === 1 ? key : `${key}#${attempt}`;
      const other = this.#byId.get(id);
      if (!other || other.standing === "arriving") return id;
    }
  }

  #add(holder: Holder | undefined): void {
    if (!holder) return;
    this.#byId.set(holder.id, holder);
    if (holder.standing === "present") this.#presentByName.set(holder.facts.name, holder);
  }

  #index(keysOf: (holder: Holder) => readonly string[]): Map<string, Holder[]> {
    const index = new Map<string, Holder[]>();
    for (const holder of this.#byId.values()) {
      for (const key of keysOf(holder)) {
        const holders = cached(index, key, () => []);
        if (holders.at(-1) !== holder) holders.push(holder);
      }
    }
    return index;
  }
}

const BY_PRECEDENCE = Object.values(STATES);

function byPrecedence(a: AccountRow, b: AccountRow): number {
  const precedence = (row: AccountRow): number => BY_PRECEDENCE.indexOf(STATES[row.status]);
  // Of several forgotten rows, the one that was active has been through the most renewals.
  return precedence(a) - precedence(b) || b.renewedFrom.length - a.renewedFrom.length;
}

function toHolder(rows: readonly AccountRow[], leaver: Leaver | undefined): Holder | undefined {
  const first = rows.length > 1 ? rows.toSorted(byPrecedence)[0] : rows[0];
  const standing = first && STATES[first.status].standing;
  if (first && standing) {
    return { id: first.lineage, standing, facts: first, account: canBeDeclared(first) ? first : undefined, rows };
  }
  if (leaver) return { id: leaver.lineage, standing: "left", facts: leaver, rows };
  return first && { id: first.lineage, standing: isIncoming(first) ? "arriving" : "left", facts: first, rows };
}

function formerIdentifiersOf({ pin, renewedFrom }: AccountRow): readonly string[] {
  return pin === null ? renewedFrom : [pin, ...renewedFrom];
}

function googleIdsOf({ userId, directoryId }: HolderFacts): string[] {
  return [userId, directoryId].filter((id) => id !== null);
}

export function isPresent(holder: Holder): boolean {
  return holder.standing === "present";
}

/** The oldest first. */
export function namesOf({ name, formerNames }: HolderFacts): string[] {
  return [...formerNames, name];
}

/** The active account, and those that its renewals retired. A replaced account is not the holder's any more. */
export function accountsInUse({ account, rows }: Holder): AccountRow[] {
  if (!account || !isActive(account)) return [];
  return [account, ...rows.filter((row) => isRenewed(row) && account.renewedFrom.includes(row.key))];
}

/** What to remember of a holder whose row is about to be dropped. */
export function leaverOf(facts: HolderFacts): Leaver {
  return {
    lineage: facts.lineage,
    key: facts.key,
    name: facts.name,
    formerNames: facts.formerNames,
    sourceIds: facts.sourceIds,
    renewedFrom: facts.renewedFrom,
    type: facts.type,
    generation: facts.generation,
    declaredGeneration: facts.declaredGeneration,
    email: facts.email,
    userId: facts.userId,
    directoryId: facts.directoryId,
    leftAt: new Date().toISOString(),
  };
}
