// Checks an app's `tracks` and `minimumVersion` against the tracks and versions that Play lists for it.

import type { LiveProduct, ProductTrack, ProductVersion } from "../model/live.js";
import type { AppSettings } from "../model/policy.js";
import { aFew, printable, quote } from "../util/text.js";

const MOST_TRACKS_SHOWN = 5;

/** A few sentences for each track that the app does not have. */
export function findUnknownTracks({ tracks }: Pick<AppSettings, "tracks">, product: LiveProduct): string[] {
  // Play leaves an empty list out. So only a reply with versions in it shows that the app has no tracks.
  if (product.tracks.length === 0 && product.versions.length === 0) return [];
  const known = tracksOf(product);
  return tracks.filter((name) => !known.some(({ id }) => id === name)).map((name) => explainTrack(name, known));
}

/** A track that only a version names exists too. */
function tracksOf({ tracks, versions }: LiveProduct): ProductTrack[] {
  const ids = new Set([...tracks.map(({ id }) => id), ...versions.flatMap(({ trackIds }) => trackIds)]);
  return [...ids].map((id) => tracks.find((track) => track.id === id) ?? { id });
}

function explainTrack(name: string, known: readonly ProductTrack[]): string {
  const meant =
    known.find(({ alias }) => alias === name) ?? known.find(({ alias }) => alias?.toLowerCase() === name.toLowerCase());
  if (meant) return `${quote(name)} is a track's alias, but Play takes only ids. Write ${quote(meant.id)} in tracks.`;
  if (name.toLowerCase() === "production") {
    return `${quote(name)} is no track's id, and every device sees production anyway. Take it out of tracks.`;
  }
  const others = known.length > 0 ? aFew(known.map(describeTrack), MOST_TRACKS_SHOWN) : "none";
  return (
    `the app has no track ${quote(name)}. Play lists ${others} for this enterprise. ` +
    "Correct the id, or share the track with the enterprise. A new track can take hours to show."
  );
}

/** A few sentences, if no version that a device can see is high enough. It sees production and its own tracks. */
export function findUnmetMinimum(
  { minimumVersion, tracks }: Pick<AppSettings, "minimumVersion" | "tracks">,
  product: LiveProduct,
): string[] {
  const { versions } = product;
  if (minimumVersion === 0 || versions.length === 0) return [];
  const highest = versions.findLast(
    ({ isProduction, trackIds }) => isProduction || trackIds.some((id) => tracks.includes(id)),
  );
  if (highest && highest.code >= minimumVersion) return [];

  const fault = highest
    ? `the highest version that its devices can see is ${highest.code}, in ${placeOf(highest, product, tracks)}`
    : "its devices can see no version at all";
  const elsewhere = versions.find(({ code, trackIds }) => code >= minimumVersion && trackIds.length > 0);
  const remedy = elsewhere
    ? `Version ${elsewhere.code} is in ${placeOf(elsewhere, product)}: add that id to tracks, or release it to production.`
    : `Publish that version${highest ? ", or lower minimumVersion" : ""}.`;
  return [`minimumVersion is ${minimumVersion}, but ${fault}. ${remedy}`];
}

function placeOf(version: ProductVersion, product: LiveProduct, among = version.trackIds): string {
  const track = tracksOf(product).find(({ id }) => version.trackIds.includes(id) && among.includes(id));
  return version.isProduction || !track ? "production" : `the track ${describeTrack(track)}`;
}

function describeTrack({ id, alias }: ProductTrack): string {
  return alias === undefined ? printable(id) : `${printable(id)} (${quote(alias)})`;
}
