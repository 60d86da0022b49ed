import type { GoogleReader } from "../../google/ports.js";
import { forEachConcurrently } from "../../util/concurrency.js";
import type { Product, ProductToCheck } from "../plan/products.js";

export async function readProducts(
  { play, concurrency }: GoogleReader,
  toCheck: readonly ProductToCheck[],
  isSandbox: boolean,
): Promise<Product[]> {
  const products: Product[] = [];
  await forEachConcurrently([...toCheck.entries()], concurrency, async ([index, { packageName, configs }]) => {
    const [exists, schema] = await Promise.all([
      play.hasProduct(packageName),
      configs.length > 0 ? play.getRestrictions(packageName) : null,
    ]);
    // The sandbox knows no app's schema, so its empty ones say nothing.
    const saysNothing = schema === null || (isSandbox && schema.length === 0);
    products[index] = { packageName, configs, exists, restrictions: saysNothing ? undefined : schema };
  });
  return products;
}
