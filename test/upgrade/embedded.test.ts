import { describe, expect, test } from "vitest";
import { MIGRATIONS } from "../../src/store/migrations.js";
import { describeAnyStore } from "./any-store.js";
import { today } from "./commands.js";
import { RELEASES } from "./releases.js";
import { open, stagesOf } from "./stages.js";

describe.each(RELEASES)("the embedded store of release $version", (release) => {
  const stages = stagesOf(release, "embedded");
  describeAnyStore(stages);

  test("is migrated by state migrate, and by no command that reads", async () => {
    const emmctl = today(await open(stages.applied));
    for (const line of ["plan", "drift", "show", "history", "state export", "doctor"]) await emmctl.expectSuccess(line);
    expect(await emmctl.expectJson("state migrate")).toMatchObject({ from: release.schema, to: MIGRATIONS.length });
  });
});
