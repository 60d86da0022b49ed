import { describe, expect, test } from "vitest";
import { released, today } from "./commands.js";
import { SANDBOXED, VARIABLES } from "./manifests.js";
import { RELEASES } from "./releases.js";
import { emptyFleet, lazily, snapshotOf } from "./snapshots.js";
import { open } from "./stages.js";

async function writeSandboxFolder(release) {
  const f = await emptyFleet("embedded");
  const old = released(release, f);
  Object.assign(f.env, VARIABLES);
  f.declare(SANDBOXED);
  await old.expectSuccess("apply --sandbox --auto-approve");
  await old.expectSuccess("sandbox enroll --waiting --sandbox");
  await old.expectSuccess("apply --sandbox --auto-approve");
  return { shown: await old.expectJson("show --sandbox"), snapshot: snapshotOf(f) };
}

describe.each(RELEASES)("the --sandbox folder of release $version", (release) => {
  const written = lazily(() => writeSandboxFolder(release));

  test("holds an account of each type, with a device", async () => {
    expect((await written()).shown.accounts).toMatchObject([
      { type: "google", devices: [{ androidId: "e1" }] },
      { type: "user", devices: [{ androidId: "a1" }] },
      { type: "device", devices: [{ androidId: "b1" }] },
    ]);
  });

  // A device that the sandbox had lost would be no change: it would be waiting, with a warning.
  test("plans nothing, and waits for no device", async () => {
    const emmctl = today(await open(written));
    expect(await emmctl.expectJson("plan --sandbox")).toMatchObject({ changes: [], waiting: [], warnings: [] });
  });

  test("shows the accounts and devices that the release showed", async () => {
    const emmctl = today(await open(written));
    expect(await emmctl.expectJson("show --sandbox")).toMatchObject((await written()).shown);
  });

  test("gives a new account an id that none of the release's has", async () => {
    const taken = (await written()).shown.accounts.map((account) => account.userId);
    const emmctl = today(await open(written));
    const { userId } = await emmctl.expectJson("enroll walk-in --create --product-set base --sandbox");
    expect(taken).not.toContain(userId);
  });
});
