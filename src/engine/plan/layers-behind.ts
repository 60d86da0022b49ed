import type { DeviceRow } from "../../model/applied.js";
import type { DeclaredState, LayerName } from "../../model/declared.js";
import { appliedLayersOf } from "../../model/layers.js";
import type { FieldChange, LayerBehind } from "../../model/report.js";

/**
 * The layers that bring a device's change: those that it gains or loses, and the highest that states each field.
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
  const left = before.filter((layer) => !hasSet(after, layer));
  const authors = fields.map(({ path }) => {
    const changed = path[0] === "uninstall" ? ["apps", ...path.slice(1)] : path;
    const states = ({ productSet }: LayerName): boolean =>
      statedBy.get(productSet)?.some((stated) => stated.every((key, index) => key === changed[index])) ?? false;
    return left.find(states) ?? after.findLast(states);
  });
  const behind = [
    ...after.flatMap((layer): LayerBehind[] => {
      if (!hasSet(before, layer)) return [{ ...layer, move: "joins" }];
      return authors.includes(layer) ? [layer] : [];
    }),
    ...left.map((layer): LayerBehind => ({ ...layer, move: "leaves" })),
  ];
  // An app that was taken out of a set is stated by none.
  return behind.length > 0 ? behind : [...after];
}

function hasSet(layers: readonly LayerName[], { productSet }: LayerName): boolean {
  return layers.some((layer) => layer.productSet === productSet);
}
