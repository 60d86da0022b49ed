import { factsOf } from "../../google/http/call-error.js";
import type { GoogleReader, PlayReader } from "../../google/ports.js";
import { forEachConcurrently } from "../../util/concurrency.js";
import { EmmctlError } from "../../util/errors.js";
import type { Product, ProductToCheck } from "../plan/products.js";

export async function readProducts(
  { play, concurrency }: GoogleReader,
  toCheck: readonly ProductToCheck[],
  isSandbox: boolean,
): Promise<Product[]> {
  const products: Product[] = [];
  await forEachConcurrently([...toCheck.entries()], concurrency, async ([index, product]) => {
    try {
      products[index] = await readProduct(play, product, isSandbox);
    } catch (error) {
      if (!product.isApplied || !(error instanceof EmmctlError) || factsOf(error).isFatal) throw error;
      products[index] = { ...product, exists: true, failure: error.message };
    }
  });
  return products;
}

async function readProduct(play: PlayReader, product: ProductToCheck, isSandbox: boolean): Promise<Product> {
  const { packageName, configs } = product;
  const [exists, schema] = await Promise.all([
    play.hasProduct(packageName),
    configs.length > 0 ? play.getRestrictions(packageName) : null,
  ]);
  // The sandbox knows only the schemas that it was given, so an empty one says nothing.
  const saysNothing = schema === null || (isSandbox && schema.length === 0);
  return { ...product, exists, restrictions: saysNothing ? undefined : schema };
}
