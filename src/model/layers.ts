import type { DeviceRow } from "./applied.js";
import type { LayerName, ProductSetRef } from "./declared.js";

/** Between the names of several product sets, in a roster's cell and wherever they are shown as one text. */
export const SET_SEPARATOR = " + ";

export function declaredLayersOf({ name, layers }: ProductSetRef): readonly LayerName[] {
  return layers ?? [{ productSet: name }];
}

export function appliedLayersOf(row: DeviceRow | undefined): readonly LayerName[] {
  if (!row?.productSet) return [];
  return row.layers ?? [{ productSet: row.productSet }];
}

/** Without those of assignments. */
export function ownSetsOf(ref: ProductSetRef): string[] {
  return declaredLayersOf(ref).flatMap(({ productSet, assignment }) => (assignment === undefined ? productSet : []));
}

export function setNamesOf(ref: ProductSetRef): string[] {
  return declaredLayersOf(ref).map(({ productSet }) => productSet);
}

/** Undefined for a lock-out, and for a device that is left alone. */
export function appliedRefOf({
  productSet: name,
  policyHash: hash,
  layers,
  policyValues,
}: DeviceRow): ProductSetRef | undefined {
  if (name === null || hash === null) return undefined;
  return { name, hash, layers: layers ?? undefined, values: policyValues ?? undefined };
}
