// What the sandbox knows of apps. Every app exists until it is unpublished, with only what it was given.
import { quote } from "../util/text.js";
import { invalid } from "./api.js";
import { checkPackage, isInt32 } from "./checks.js";
import type { ProductEdit, ProductRecord, ProductSummary } from "./records.js";
import type { World } from "./world.js";

type Tracks = ProductRecord["tracks"];
type Versions = ProductRecord["versions"];

const BLANK: ProductRecord = { isWithdrawn: false, tracks: [], versions: [] };

export function isKnownProduct(world: World, productId: string): boolean {
  return productId.startsWith("app:") && world.facts.get(`unpublished/${productId}`) === undefined;
}

/** In Play's form, which leaves out an empty list and a false flag. */
export function showProduct(world: World, productId: string): object {
  const product = world.products.get(productId);
  if (!product) return { productId };
  const versions = product.versions.map(({ code, isProduction, trackIds }) => ({
    versionCode: code,
    isProduction: isProduction || undefined,
    trackId: unlessEmpty(trackIds),
  }));
  return {
    productId,
    productPricing: product.isWithdrawn ? "unknown" : "free",
    appTracks: unlessEmpty(product.tracks.map(({ id, alias }) => ({ trackId: id, trackAlias: alias }))),
    appVersion: unlessEmpty(versions),
  };
}

/** An edit that is refused changes nothing. */
export function editProduct(world: World, edit: ProductEdit): ProductSummary {
  checkPackage(edit.package);
  const productId = `app:${edit.package}`;
  const old = edit.reset ? BLANK : (world.products.get(productId) ?? BLANK);
  const product = withAdditions(withRemovals(old, edit), edit);
  const isBlank = !product.isWithdrawn && product.tracks.length === 0 && product.versions.length === 0;
  world.products.set(productId, isBlank ? undefined : product);
  if (edit.reset || edit.restrictions) world.schemas.set(productId, edit.restrictions);
  if (edit.reset || edit.isWithdrawn !== undefined) world.facts.set(`unpublished/${productId}`, undefined);
  return {
    package: edit.package,
    isUnpublished: !isKnownProduct(world, productId),
    ...product,
    schemaKeys: world.schemas.get(productId)?.length ?? 0,
  };
}

/** A version that was only in a removed track goes with it. */
function withRemovals(product: ProductRecord, { removeTracks = [], removeVersions = [] }: ProductEdit): ProductRecord {
  const goneIds = removeTracks.map((name) => trackIdOf(product.tracks, name));
  const unknown = removeVersions.find((code) => !product.versions.some((version) => version.code === code));
  if (unknown !== undefined) invalid(`The app has no version ${unknown} to remove.`);
  const versions = product.versions
    .map((version) => ({ ...version, trackIds: version.trackIds.filter((id) => !goneIds.includes(id)) }))
    .filter((version) => isPublished(version) && !removeVersions.includes(version.code));
  return { ...product, tracks: product.tracks.filter(({ id }) => !goneIds.includes(id)), versions };
}

function withAdditions(product: ProductRecord, edit: ProductEdit): ProductRecord {
  const tracks = lastOfEach([...product.tracks, ...(edit.tracks ?? [])], ({ id }) => id);
  checkTracks(tracks);
  const added = (edit.versions ?? []).map(({ code, trackIds = [], isProduction = trackIds.length === 0 }) => ({
    code,
    isProduction,
    trackIds: [...new Set(trackIds.map((name) => trackIdOf(tracks, name)))],
  }));
  checkVersions(added);
  const versions = lastOfEach([...product.versions, ...added], ({ code }) => code).sort((a, b) => a.code - b.code);
  return { isWithdrawn: edit.isWithdrawn ?? product.isWithdrawn, tracks, versions };
}

function checkTracks(tracks: Tracks): void {
  for (const { id, alias } of tracks) {
    if (!/^[!-~]+$/.test(id)) invalid(`${quote(id)} is not a track id. Give one such as 4701234567890.`);
    if (id === "production" || alias === "production") invalid("Every app has production. Name the track otherwise.");
    const namesake = tracks.find((other) => other.id !== id && alias !== undefined && other.alias === alias);
    if (namesake) invalid(`The tracks ${id} and ${namesake.id} would have one alias. Give each its own.`);
  }
}

function checkVersions(versions: Versions): void {
  for (const version of versions) {
    const { code } = version;
    if (!isInt32(code) || code < 1) invalid(`${code} is not a version code. Give one from 1 to 2147483647.`);
    if (!isPublished(version)) invalid(`The version ${code} must be in production or in a track.`);
  }
}

function trackIdOf(tracks: Tracks, idOrAlias: string): string {
  const track = tracks.find(({ id }) => id === idOrAlias) ?? tracks.find(({ alias }) => alias === idOrAlias);
  if (track) return track.id;
  const known = tracks.map(({ id, alias }) => (alias ? `${id} (${alias})` : id)).join(", ") || "none";
  return invalid(`The app has no track ${quote(idOrAlias)}. It has ${known}; --track ID=ALIAS adds one.`);
}

function isPublished({ isProduction, trackIds }: Versions[number]): boolean {
  return isProduction || trackIds.length > 0;
}

function lastOfEach<Item>(items: readonly Item[], keyOf: (item: Item) => string | number): Item[] {
  return [...new Map(items.map((item) => [keyOf(item), item])).values()];
}

function unlessEmpty<Item>(list: readonly Item[]): readonly Item[] | undefined {
  return list.length > 0 ? list : undefined;
}
