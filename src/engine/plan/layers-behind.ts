import type { DeviceRow } from "../../model/applied.js";
import type { DeclaredState, LayerName } from "../../model/declared.js";
import { appliedLayersOf } from "../../model/layers.js";
import type { FieldChange, LayerBehind } from "../../model/report.js";
import { cached } from "../../util/collections.js";

export class LayersBehind {
  /** Not by field, since with a variable each device has a field of its own. */
  readonly #setsByPath = new Map<FieldChange["path"], readonly string[]>();

  constructor(private readonly statedBy: DeclaredState["statedBy"]) {}

  /**
   * The layers that bring a device's change: those that it gains or loses, and the highest that states each field.
   * Undefined for a device that has had only one at a time, where `productSet` says it all.
   */
  behind(fields: readonly FieldChange[], applied: DeviceRow | undefined, target: DeviceRow): LayerBehind[] | undefined {
    if (target.productSet === null || (!target.layers && !applied?.layers)) return undefined;
    const [before, after] = [appliedLayersOf(applied), appliedLayersOf(target)];
    if (before.length === 0) return [...after];
    const left = before.filter((layer) => !hasSet(after, layer));
    const authors = fields.map(({ path }) => {
      const sets = cached(this.#setsByPath, path, () => this.#setsStating(path));
      const states = ({ productSet }: LayerName): boolean => sets.includes(productSet);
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

  #setsStating(path: FieldChange["path"]): string[] {
    const changed = path[0] === "uninstall" ? ["apps", ...path.slice(1)] : path;
    const covers = (stated: readonly string[]): boolean => stated.every((key, index) => key === changed[index]);
    return [...this.statedBy].filter(([, paths]) => paths.some(covers)).map(([productSet]) => productSet);
  }
}

function hasSet(layers: readonly LayerName[], { productSet }: LayerName): boolean {
  return layers.some((layer) => layer.productSet === productSet);
}
