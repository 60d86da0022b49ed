import type { LiveProduct } from "../model/live.js";
import type { WireProduct } from "./replies.js";
import { PRICING } from "./vocabulary.js";

/** A track with no id and a version with no code are left out, since no policy could name them. */
export function readProduct({ productPricing, appTracks = [], appVersion = [] }: WireProduct): LiveProduct {
  const versions = appVersion.map(({ versionCode, trackId = [], isProduction = false }) => ({
    code: Number(versionCode),
    trackIds: trackId,
    isProduction,
  }));
  return {
    isAvailable: PRICING.read(productPricing) !== "withdrawn",
    tracks: appTracks.flatMap(({ trackId, trackAlias }) =>
      trackId ? { id: trackId, alias: trackAlias || undefined } : [],
    ),
    versions: versions.filter(({ code }) => Number.isInteger(code)).sort((a, b) => a.code - b.code),
  };
}
