import { expect, test } from "vitest";
import { CHAT, CHROME, fleet, googleError } from "../support/fleet.js";

const CHEN = "chen@example.com";
const ACCOUNTS = { ana: { productSet: "base" }, chen: { type: "google", email: CHEN, productSet: "base" } };
const NOT_FOUND = googleError(404, "notFound");
const EMPTY = { status: 200, body: {} };

async function givenPhones(options = {}) {
  const f = await fleet(options);
  f.act({ do: "addUser", email: CHEN });
  await f.givenApplied({ accounts: ACCOUNTS }, { ana: "a1", [CHEN]: "c1" });
  return f;
}

const answer = (f, method, reply) => f.intercept((call) => (call.name === method ? reply : undefined));
const isRevoked = async (f, name) => (await f.json(`show ${name}`)).accounts[0].devices[0].revoked;

test.each([
  ["a 404", NOT_FOUND, 1],
  ["a refusal", googleError(400), 1],
  ["an empty list", EMPTY, 0],
])("where Play answers a google account's list with %s, the stored device is disabled", async (_, reply, code) => {
  const f = await givenPhones();
  answer(f, "devices.list", reply);
  expect((await f.run("revoke chen --auto-approve")).code).toBe(code);
  expect(f.isEnabled(CHEN, "c1")).toBe(false);
  expect(await isRevoked(f, "chen")).toBe(true);
  f.intercept(undefined);
  await f.expectSuccess("revoke chen --undo --auto-approve");
  expect(f.isEnabled(CHEN, "c1")).toBe(true);
});

test.each([
  ["a 404", NOT_FOUND, 1],
  ["an empty list", EMPTY, 0],
])("where Play answers the lists with %s, --only still locks the stored device out", async (_, reply, code) => {
  const f = await givenPhones();
  answer(f, "devices.list", reply);
  expect((await f.run("revoke --android-id a1 --only --auto-approve")).code).toBe(code);
  expect(f.apps("a1")).toEqual([]);
});

test("a declared device that no apply has seen is locked out, though Play refuses its account's list", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ana: { productSet: "base", devices: { phone: { androidId: "a1" } } } } });
  await f.enroll("ana", "a1");
  await f.tamper("ana", { do: "addApp", package: CHAT });
  answer(f, "devices.list", googleError(403));
  await f.expectSuccess("revoke --android-id a1 --only --auto-approve");
  expect(f.apps("a1")).toEqual([]);
});

test("a Play account is signed out without its list", async () => {
  const f = await givenPhones();
  answer(f, "devices.list", NOT_FOUND);
  expect(await f.json("revoke ana --auto-approve")).toMatchObject({ devices: ["a1"] });
  expect(f.writes()).toEqual(["users.revokeDeviceAccess"]);
});

test.each([
  ["users.revokeDeviceAccess", "ana"],
  ["devices.getState", "chen"],
  ["devices.setState", "chen"],
  ["devices.update", "--android-id a1 --only"],
])("a 404 for %s is no success of revoke %s", async (method, whom) => {
  const f = await givenPhones();
  answer(f, method, NOT_FOUND);
  expect(await f.run(`revoke ${whom} --auto-approve`)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Run the same command again"),
  });
});

test("an account that is really gone is revoked all the same", async () => {
  const f = await givenPhones();
  await f.tamper("ana", { do: "deleteAccount" });
  await f.expectSuccess("revoke ana --auto-approve");
  expect(await f.expectRefusal("enroll ana --renew --android-id a1")).toContain("was revoked");
});

test("every command reads a 404 for the list of an account that exists in the same way", async () => {
  const f = await givenPhones();
  const other = f.addUser("made-elsewhere");
  answer(f, "devices.list", NOT_FOUND);
  for (const line of ["plan", "drift", "status", "enroll ana", `import zoe --user-id ${other}`]) {
    expect(await f.expectRefusal(line), line).toMatch(/Play has the account \d+, but answers 404 for its devices/);
  }
});

test("a device that is cut off with its account gets no new policy until it is let back in", async () => {
  const f = await givenPhones({ switches: { devicesAfterRevoke: "listed" } });
  for (const name of ["ana", "chen"]) await f.expectSuccess(`revoke ${name} --auto-approve`);
  f.declare({ accounts: { ana: { productSet: "lean" }, chen: { ...ACCOUNTS.chen, productSet: "lean" } } });
  expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
  await f.expectNoDrift();
  expect(f.apps("c1")).toEqual([CHROME, CHAT]);
  await f.expectSuccess("revoke chen --undo --auto-approve");
  expect(await f.applyAndExpectEmptyPlan("--refresh changed")).toEqual({ writes: ["devices.update c1"] });
});

test("the plan says that a declared device was revoked, and not that it is undeclared", async () => {
  const f = await fleet();
  await f.givenApplied(
    { accounts: { ana: { productSet: "base", devices: { phone: { androidId: "a1" } } } } },
    { ana: "a1" },
  );
  await f.expectSuccess("revoke --android-id a1 --only --auto-approve");
  await f.tamper("ana", { do: "addApp", package: CHAT });
  const { stdout } = await f.run("plan");
  expect(stdout).toMatch(/lock out device ana\/phone[^!]*It was revoked[^!]*! This device loses all apps/);
  expect(stdout).not.toContain("Not declared");
});
