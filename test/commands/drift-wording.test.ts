// Drift is told as what happened at Google. Its JSON still holds what an apply would do.
import { expect, test } from "vitest";
import { CHAT, CHROME, fleet } from "../support/fleet.js";

const EMAIL = "chen@example.com";
const REMOTE = "com.example.remote";
const MANIFEST = {
  enterprise: { displayName: "Shop" },
  directory: { mode: "manage" },
  productSets: { base: { apps: { [CHROME]: { install: "forced", config: { on: true } }, [CHAT]: {} } } },
  accounts: {
    ana: { productSet: "base" },
    ben: { productSet: "base", devices: {} },
    chen: { type: "google", email: EMAIL, givenName: "Chen", familyName: "Li", productSet: "base" },
  },
};

async function appliedFleet() {
  const f = await fleet();
  await f.givenApplied(MANIFEST, { ana: "a1", ben: "b1" });
  return f;
}

test.each([
  ["ana", { do: "addApp", package: REMOTE }, `~ changed at Google: device ana/a1, product set base\n    + ${REMOTE}`],
  [
    "ana",
    { do: "removeApp", package: CHROME },
    `~ changed at Google: device ana/a1, product set base\n    - ${CHROME}\n    ! This device has lost ${CHROME}.`,
  ],
  [
    "ana",
    { do: "addApp", package: CHROME },
    `~ changed at Google: device ana/a1, product set base\n    ~ ${CHROME}\n        ~ install: "forced" -> "available"\n        - config.on: true`,
  ],
  [
    "ana",
    { do: "setDisplayName", displayName: "Other" },
    '~ changed at Google: account ana\n    ~ displayName: "Shop" -> "Other"',
  ],
  [
    "ana",
    { do: "deleteAccount" },
    "- deleted at Google: account ana\n    ! Its devices are cut off from work apps, and have to enrol again.",
  ],
  [
    "ana",
    { do: "enroll", androidId: "a2" },
    "+ newly enrolled: device ana/a2, product set base\n    It will be set up by the next apply.",
  ],
  [
    "ben",
    { do: "enroll", androidId: "b2" },
    "! enrolled, and not locked out: device ben/b2\n    The next apply makes the lock-out.",
  ],
  [
    "ben",
    { do: "addApp", package: REMOTE },
    `! not locked out: device ben/b1\n    It has ${REMOTE}.\n    The next apply makes the lock-out.`,
  ],
  [
    EMAIL,
    { do: "editUser", givenName: "Other" },
    '~ changed at Google: directory user chen\n    ~ givenName: "Chen" -> "Other"',
  ],
  [
    EMAIL,
    { do: "deleteAccount" },
    "- deleted at Google: directory user chen\n    ! Its devices are cut off from work apps, and have to enrol again.",
  ],
])("%s %j", async (name, action, told) => {
  const f = await appliedFleet();
  await f.tamper(name, action);
  expect((await f.run("drift")).stdout.split("\n\n")[0]).toBe(told);
});

test("a Google user who is only linked, and has gone, is told as deleted", async () => {
  const f = await fleet();
  f.act({ do: "addUser", email: EMAIL });
  await f.givenApplied({ accounts: { chen: { type: "google", email: EMAIL } } });
  await f.tamper(EMAIL, { do: "deleteAccount" });
  expect((await f.run("drift")).stdout).toMatch(/^- deleted at Google: account chen\n/);
});

test("an added app is added in every format for people, and the JSON and a plan still remove it", async () => {
  const f = await appliedFleet();
  await f.tamper("ana", { do: "addApp", package: REMOTE });
  const { stdout: markdown } = await f.run("drift --format markdown");
  expect(markdown).toContain(`\n+   ${REMOTE}\n`);
  expect(markdown).toContain("drift --as-yaml");
  expect(markdown).not.toMatch(/away|lose/);
  expect((await f.run("drift --format html")).stdout).toContain(`>+ ${REMOTE}\n`);
  expect((await f.expectDrift()).changes).toMatchObject([
    { fields: [{ path: ["apps", REMOTE], op: "remove" }], losesApps: [REMOTE] },
  ]);
  expect((await f.run("plan")).stdout).toContain(`    - ${REMOTE}\n`);
});
