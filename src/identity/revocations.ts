// What `revoke` has cut off. A revocation belongs to a holder, so it outlives renames, renewals and releases. Only a
// person lifts it.

import { deviceKey } from "../model/android-id.js";
import type { AppliedState, HolderFacts, Revocation } from "../model/applied.js";
import { cached, groupBy } from "../util/collections.js";

/** In place of an Android id: every device of a Play account, known or not. */
export const EVERY_DEVICE = "*";

const revocationsByList = new WeakMap<readonly Revocation[], Revocations>();

export function revocationsOf({ revocations }: Pick<AppliedState, "revocations">): Revocations {
  return cached(revocationsByList, revocations, () => new Revocations(revocations));
}

export class Revocations {
  readonly #byHolder: Map<string, Revocation[]>;
  readonly #byDevice: Map<string, Revocation[]>;

  constructor(all: readonly Revocation[]) {
    const latest = new Map(
      all.filter(({ androidId }) => androidId === EVERY_DEVICE).map((each) => [each.lineage, each.runId]),
    );
    // A device that was let back in is cut off again by the next revocation of its account.
    const standing = all.filter(({ kind, lineage, runId }) => kind !== "exception" || latest.get(lineage) === runId);
    this.#byHolder = groupBy(standing, ({ lineage }) => lineage);
    this.#byDevice = groupBy(standing, ({ androidId }) => deviceKey(androidId));
  }

  ofHolder(holderId: string | undefined): readonly Revocation[] {
    return (holderId !== undefined && this.#byHolder.get(holderId)) || [];
  }

  /** Under any holder. */
  ofDevice(androidId: string): readonly Revocation[] {
    return this.#byDevice.get(deviceKey(androidId)) ?? [];
  }

  /** Locked out by `revoke --only`. A lost device is lost under every account. */
  isLost(androidId: string): boolean {
    return this.ofDevice(androidId).some(({ kind }) => kind === "device");
  }

  coversEveryDevice(holderId: string | undefined): boolean {
    return this.ofHolder(holderId).some(({ androidId }) => androidId === EVERY_DEVICE);
  }

  /** Whether the account was cut off, and none of its devices has been let back in. */
  isWhollyRevoked(holderId: string | undefined): boolean {
    const kinds = this.ofHolder(holderId).map(({ kind }) => kind);
    return kinds.includes("account") && !kinds.includes("exception");
  }

  /** Whether the device was cut off with the holder's whole account, and has not been let back in. */
  isCutOff(holderId: string | undefined, androidId: string): boolean {
    const kinds = this.ofDevice(androidId)
      .filter(({ lineage }) => lineage === holderId)
      .map(({ kind }) => kind);
    return kinds.includes("account") || (this.coversEveryDevice(holderId) && !kinds.includes("exception"));
  }

  isRevoked(holderId: string | undefined, androidId: string): boolean {
    if (this.#byHolder.size === 0) return false;
    return this.isLost(androidId) || this.isCutOff(holderId, androidId);
  }

  /** The devices that were revoked under the holder, and still are. */
  devicesOf(holderId: string | undefined): string[] {
    const standing = this.ofHolder(holderId).filter(
      ({ kind, androidId }) => kind !== "exception" && androidId !== EVERY_DEVICE,
    );
    return [...new Set(standing.map(({ androidId }) => androidId))].sort();
  }
}

export function newRevocation(
  account: HolderFacts,
  androidId: string,
  kind: Revocation["kind"],
  runId: string | null,
): Revocation {
  return { accountKey: account.key, androidId, wasEnabled: false, lineage: account.lineage, kind, runId };
}

/** What a person's command takes away from the revocations that it has read, and the exceptions that it adds. */
export interface Lifting {
  readonly droppedRevocations?: readonly Revocation[];
  readonly revocations?: readonly Revocation[];
}

/** What will stand once the lifting is stored. That includes whatever has been revoked again in the meantime. */
export function afterLifting(stored: readonly Revocation[], lifting: Lifting): Revocations {
  const { droppedRevocations = [], revocations: added = [] } = lifting;
  const idOf = ({ lineage, androidId, kind, runId }: Revocation): string =>
    JSON.stringify([lineage, androidId, kind, runId]);
  const dropped = new Set(droppedRevocations.map(idOf));
  return new Revocations([...stored.filter((revocation) => !dropped.has(idOf(revocation))), ...added]);
}
