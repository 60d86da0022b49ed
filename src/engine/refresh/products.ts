import { factsOf } from "../../google/http/call-error.js";
import type { GoogleReader, PlayReader } from "../../google/ports.js";
import type { LiveProduct } from "../../model/live.js";
import { forEachConcurrently } from "../../util/concurrency.js";
import { EmmctlError } from "../../util/errors.js";
import type { Product, ProductToCheck } from "../plan/products.js";

interface LookUpOptions {
  readonly isStandIn: boolean;
  /** The run needs no call after these, and so can outlive an outage. */
  readonly isLastRead?: boolean;
}

export async function readProducts(
  { play, concurrency }: GoogleReader,
  toCheck: readonly ProductToCheck[],
  options: LookUpOptions,
): Promise<Product[]> {
  const products: Product[] = [];
  await forEachConcurrently([...toCheck.entries()], concurrency, async ([index, product]) => {
    products[index] = await readProduct(play, product, options);
  });
  return products;
}

async function readProduct(
  play: PlayReader,
  product: ProductToCheck,
  { isStandIn, isLastRead }: LookUpOptions,
): Promise<Product> {
  const { packageName, uses } = product;
  let live: LiveProduct | null | undefined;
  try {
    live = await play.getProduct(packageName);
    const isConfigured = uses.some(({ app }) => app.config.length > 0);
    const schema = live && isConfigured ? await play.getRestrictions(packageName) : null;
    // The sandbox knows only the schemas that it was given, so an empty one says nothing.
    const saysNothing = schema === null || (isStandIn && schema.length === 0);
    return { ...product, live, restrictions: saysNothing ? undefined : schema };
  } catch (error) {
    if (!(error instanceof EmmctlError) || error.code === "interrupted") throw error;
    // A new app may be misspelt, so it must not go out unchecked.
    if (!product.isGivenOut || (factsOf(error).isFatal && !isLastRead)) throw error;
    return { ...product, live, failure: error.message };
  }
}
