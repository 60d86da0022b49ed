import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { fleet, summaryOf } from "../support/fleet.js";

const person = (name) => ({ type: "google", email: `${name}@example.com`, givenName: name, familyName: "Doe" });

test("drift tells of a leaver whom someone has restored, and no apply undoes that", async () => {
  const f = await fleet();
  const directory = { mode: "manage" };
  await f.givenApplied({ directory, accounts: { ana: person("ana"), ben: person("ben"), cy: person("cy") } });
  f.declare({ directory, accounts: { ana: person("ana") } });
  await f.applyAndExpectEmptyPlan("--allow-removals 2");
  await f.tamper("cy@example.com", { do: "deleteAccount" });
  await f.expectNoDrift();

  f.act({ do: "editUser", user: "ben@example.com", suspended: false });
  expect((await f.expectDrift()).changes.map(summaryOf)).toEqual(["directoryUser record ben drift"]);
  expect((await f.run("drift --target ben")).stdout).toMatch(
    /changed at Google: directory user ben\n.*suspended: true -> false/,
  );
  await f.expectSuccess("drift --target ana");
  expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
  await f.expectSuccess("forget ben");
  await f.expectNoDrift();
});

test("a pull keeps whom Google itself suspended, and says why it leaves anyone out", async () => {
  const f = await fleet();
  const names = ["admin", "archived", "gone", "google", "kept", "unknown"];
  for (const name of names) f.act({ do: "addUser", email: `${name}@example.com` });
  f.declare({ rosters: [{ file: "staff.csv", google: {} }] });
  await f.expectSuccess("roster pull");
  const edits = {
    admin: { suspended: true },
    archived: { fields: { archived: true } },
    gone: { deleted: true },
    google: { suspended: true, fields: { suspensionReason: "WEB_LOGIN_REQUIRED" } },
    unknown: { suspended: true, fields: { suspensionReason: "" } },
  };
  for (const [name, edit] of Object.entries(edits)) {
    const user = f.person(`${name}@example.com`);
    f.world.people.set(user.id, { ...user, ...edit });
  }
  const { stdout, stderr } = await f.run("roster pull");
  expect(stdout.split("\n").filter((line) => line.includes("left out"))).toEqual([
    "  1 left out (archived): archived@example.com",
    "  1 left out (no longer found by the search): gone@example.com",
    "  1 left out (suspended by an admin): admin@example.com",
    "  1 left out (suspended with no reason given, so check that an admin did it): unknown@example.com",
  ]);
  expect(stderr).toContain("Google itself has suspended 1 user, and they stay in the roster: google@example.com.");
  expect(readFileSync(f.path("staff.csv"), "utf8").match(/^\w+(?=@)/gm)).toEqual(["google", "kept"]);
});
