import { expect, test } from "vitest";
import { findUnknownTracks, findUnmetMinimum } from "../../src/policy/releases.js";

const version = (code, ...trackIds) => ({ code, trackIds, isProduction: trackIds.length === 0 });
const POS = {
  tracks: [{ id: "47", alias: "Beta" }, { id: "48" }],
  versions: [version(500), version(505, "48"), version(510, "47")],
};
const BLANK = { tracks: [], versions: [] };
const texts = (...parts) => parts.map((part) => expect.stringContaining(part));

test.each([
  ["ids that the app has", ["47", "48"], POS, []],
  ["an alias", ["Beta"], POS, ['Write "47" in tracks']],
  ["an alias in another letter case", ["bETA"], POS, ['Write "47" in tracks']],
  [
    "an alias with a twin in case",
    ["b"],
    {
      ...BLANK,
      tracks: [
        { id: "1", alias: "B" },
        { id: "2", alias: "b" },
      ],
    },
    ['"2"'],
  ],
  ["production", ["production"], POS, ["Take it out"]],
  ["an unknown id", ["47", "49"], POS, ['no track "49". Play lists 47 ("Beta"), 48 for']],
  ["an app with versions, but no tracks", ["47"], { ...BLANK, versions: [version(1)] }, ["can take hours"]],
  ["an app with tracks, but no versions", ["49"], { ...POS, versions: [] }, ['no track "49"']],
  ["an app of which Play lists neither", ["47"], BLANK, []],
  ["a track that only a version names", ["47"], { ...BLANK, versions: [version(1, "47")] }, []],
])("tracks: %s", (_, tracks, product, parts) => {
  expect(findUnknownTracks({ tracks }, product)).toEqual(texts(...parts));
});

test.each([
  ["that production has", 500, [], POS, []],
  ["between two versions", 503, ["48"], POS, []],
  ["that its own track has", 510, ["47"], POS, []],
  ["that only another track has", 510, [], POS, ['is 500, in production. Version 510 is in the track 47 ("Beta")']],
  ["above its own track", 510, ["48"], POS, ["is 505, in the track 48. Version 510"]],
  ["in a track that is named by its alias", 510, ["Beta"], POS, ["is 500, in production"]],
  ["that nothing has", 511, ["47"], POS, ['is 510, in the track 47 ("Beta"). Publish that version, or lower']],
  ["of an app that is only in a track", 1, [], { ...POS, versions: [version(9, "48")] }, ["can see no version at all"]],
  ["that is not set", 0, [], { ...POS, versions: [version(9, "48")] }, []],
  ["of an app of which Play lists no version", 510, [], { ...POS, versions: [] }, []],
])("a minimumVersion %s", (_, minimumVersion, tracks, product, parts) => {
  expect(findUnmetMinimum({ minimumVersion, tracks }, product)).toEqual(texts(...parts));
});
