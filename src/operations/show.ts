import { isLinked } from "../identity/account-row.js";
import { isActive, STATES } from "../identity/lifecycle.js";
import { holderNamed, rowsWith, sidesNamed } from "../identity/lookup.js";
import { type Revocations, revocationsOf } from "../identity/revocations.js";
import { findDevice } from "../model/android-id.js";
import type { AccountRow, AppliedState } from "../model/applied.js";
import { newDeviceRow } from "../model/applied.js";
import type { DeclaredState } from "../model/declared.js";
import { appliedLayersOf } from "../model/layers.js";
import type { AccountSelector, MappedAccount, MappedDevice } from "../model/mapping.js";
import type { Store } from "../store/store.js";
import { groupBy } from "../util/collections.js";
import { normalName } from "../util/text.js";
import type { Surroundings } from "./session/identify.js";
import { readSurroundings } from "./session/identify.js";
import { declarerOf } from "./session/selector.js";

/** All accounts, or those of the selected holder. */
export async function show(
  store: Store,
  declaredState: DeclaredState,
  selector?: AccountSelector,
): Promise<MappedAccount[]> {
  if (!selector) {
    const appliedState = await store.load();
    return toMapping(appliedState, appliedState.accounts);
  }
  const surroundings = await readSurroundings(store, declaredState, selector);
  return toMapping(surroundings.appliedState, selectedRows(surroundings, declaredState, selector));
}

function selectedRows(
  { appliedState, holders, pairs }: Surroundings,
  declaredState: DeclaredState,
  selector: AccountSelector,
): AccountRow[] {
  const { account, userId, androidId = "" } = selector;
  if (account !== undefined) {
    const name = normalName(account);
    // An earlier holder's account is shown under its name for as long as it exists.
    const earlier = appliedState.accounts.filter((row) => row.name === name && !isActive(row));
    return [...new Set([...(holderNamed(holders, pairs, name)?.rows ?? []), ...earlier])];
  }
  const holderIds = rowsWith(appliedState, selector).map((row) => row.lineage);
  if (userId === undefined) {
    const declarer = declarerOf(declaredState, androidId);
    const declared = declarer && sidesNamed(pairs, declarer.name)?.applied;
    const revoked = revocationsOf(appliedState).ofDevice(androidId);
    holderIds.push(...[...revoked, ...(declared ? [declared] : [])].map(({ lineage }) => lineage));
  }
  return appliedState.accounts.filter((row) => holderIds.includes(row.lineage));
}

export function toMapping(appliedState: AppliedState, rows: readonly AccountRow[]): MappedAccount[] {
  const revocations = revocationsOf(appliedState);
  const sorted = [...groupBy(rows, (row) => row.name).values()].flatMap((namesakes) =>
    namesakes.toSorted((a, b) => Number(isActive(b)) - Number(isActive(a))),
  );
  return sorted.flatMap((row) => {
    const { shownAs } = STATES[row.status];
    if (!shownAs) return [];
    return {
      name: row.name,
      type: row.type,
      userId: row.userId,
      accountIdentifier: row.identifier,
      email: row.email,
      status: shownAs === "active" && !isLinked(row) ? "pending" : shownAs,
      displayName: row.displayName,
      generation: row.generation,
      protect: row.protect,
      revoked: revocations.isWhollyRevoked(row.lineage),
      devices: devicesOf(row, appliedState, revocations),
    };
  });
}

/** Play may stop listing a revoked device, and the next apply then drops its row. */
function devicesOf(row: AccountRow, { devices }: AppliedState, revocations: Revocations): MappedDevice[] {
  const recorded = devices.get(row.key) ?? [];
  const unlisted = (isActive(row) ? revocations.devicesOf(row.lineage) : [])
    .filter((androidId) => !findDevice(recorded, androidId))
    .map((androidId) => newDeviceRow(row.key, androidId));
  return [...recorded, ...unlisted].map((device) => ({
    androidId: device.androidId,
    name: device.name,
    productSet: device.productSet,
    productSets: appliedLayersOf(device).map(({ productSet }) => productSet),
    lockedOut: device.lockedOut,
    revoked: revocations.isRevoked(row.lineage, device.androidId),
  }));
}
