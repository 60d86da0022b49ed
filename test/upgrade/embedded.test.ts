import { describe } from "vitest";
import { describeAnyStore } from "./any-store.js";
import { RELEASES } from "./releases.js";
import { stagesOf } from "./stages.js";

describe.each(RELEASES)("the embedded store of release $version", (release) => {
  describeAnyStore(stagesOf(release, "embedded"));
});
