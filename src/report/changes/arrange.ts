// Sorts changes into those that read the same, and those again into the ones that differ only in their values.

import { appLostBy, type Change, type LayerBehind } from "../../model/report.js";
import { groupByText, type NonEmpty } from "../../util/text-map.js";
import { cutIntoPortions, type Portion } from "./combinations.js";
import { FieldLists } from "./values.js";
import type { Telling } from "./wording.js";

/** A whole change or, with `portion`, only some of its fields. */
export interface ShownChange extends Change {
  readonly portion?: Pick<Portion<Change>, "index" | "of">;
}

/** Changes that differ only in whom they reach. */
export type Alike = NonEmpty<ShownChange>;

export interface Arranged {
  /** In the order of their first changes. */
  readonly groups: readonly Alike[];
  /** The same groups, by what they do to which fields. */
  readonly byShape: readonly NonEmpty<Alike>[];
}

export function arrange(changes: readonly Change[], telling: Telling): Arranged {
  const lists = new FieldLists();
  const reduced = changes.map(telling.reduce).map((change) => ({ ...change, fields: lists.shared(change.fields) }));
  const groups = groupByText(withoutRepeats(reduced), (change) => {
    const removedAccount = change.removal && change.kind !== "device" ? [change.account, change.userId] : [];
    return JSON.stringify([headOf(change), removedAccount, lists.idOf(change.fields)]);
  });
  const byShape = groupByText(groups, ([change]) =>
    JSON.stringify([headOf(change), change.removal, change.losesApps, lists.shapeOf(change.fields)]),
  );
  return { groups, byShape };
}

function headOf({ kind, action, cause, note }: Change): unknown[] {
  return [kind, action, cause, note];
}

function withoutRepeats(changes: readonly Change[]): ShownChange[] {
  const ofPolicies = changes.filter(({ kind, fields }) => kind === "device" && fields.length > 0);
  const portions = groupByText(ofPolicies, (change) => JSON.stringify(headOf(change))).flatMap(
    (family) => cutIntoPortions(family, layersOf) ?? [],
  );
  const cut = new Set(portions.map(({ item }) => item));
  return [...changes.filter((change) => !cut.has(change)), ...portions.map(shownAs)];
}

function layersOf({ behind, productSet }: Change): readonly LayerBehind[] {
  return behind ?? (productSet === undefined ? [] : [{ productSet }]);
}

function shownAs({ item, fields, layers, index, of }: Portion<Change>): ShownChange {
  const takes = (app: string): boolean =>
    fields.some((field) => appLostBy(field) === app || (field.path[0] === "uninstall" && field.path[1] === app));
  const lost = item.losesApps?.filter(takes);
  const productSets = layers.length > 0 ? layers.map(({ productSet }) => productSet) : undefined;
  return {
    ...item,
    fields,
    behind: layers,
    productSets,
    losesApps: lost?.length ? lost : undefined,
    portion: { index, of },
  };
}
