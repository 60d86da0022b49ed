import type { DeviceRow } from "../../model/applied.js";
import type { DeclaredState, LayerName } from "../../model/declared.js";
import { appliedLayersOf } from "../../model/layers.js";
import type { FieldChange, LayerBehind } from "../../model/report.js";

/**
 * The layers that bring a device's change: those that state what changes, and those that it gains or loses.
 * Undefined for a device that has had only one at a time, where `productSet` says it all.
 */
export function layersBehind(
  fields: readonly FieldChange[],
  applied: DeviceRow | undefined,
  target: DeviceRow,
  { statedBy }: Pick<DeclaredState, "statedBy">,
): LayerBehind[] | undefined {
  if (target.productSet === null || (!target.layers && !applied?.layers)) return undefined;
  const [before, after] = [appliedLayersOf(applied), appliedLayersOf(target)];
  if (before.length === 0) return [...after];
  const changed = fields.map(({ path }) => path[1] ?? path[0]);
  const statesChange = ({ productSet }: LayerName): boolean =>
    statedBy.get(productSet)?.some((name) => changed.includes(name)) ?? false;
  const moves = [
    ...after.filter((layer) => !hasSet(before, layer)).map((layer): LayerBehind => ({ ...layer, move: "joins" })),
    ...before.filter((layer) => !hasSet(after, layer)).map((layer): LayerBehind => ({ ...layer, move: "leaves" })),
  ];
  const stating = after.filter((layer) => hasSet(before, layer) && statesChange(layer));
  const behind = [...stating, ...moves];
  // An app that was taken out of a set is stated by none.
  return behind.length > 0 ? behind : [...after];
}

function hasSet(layers: readonly LayerName[], { productSet }: LayerName): boolean {
  return layers.some((layer) => layer.productSet === productSet);
}
