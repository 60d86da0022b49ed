import { describe, expect, test } from "vitest";
import { EXIT } from "../support/exit-codes.js";
import { CHAT, CHROME, codes, fleet, googleError } from "../support/fleet.js";
import { WORLDS } from "../support/switches.js";

const TOKEN = "users.generateAuthenticationToken";
const OPEN = { accounts: { ana: { productSet: "base" }, ben: {} } };

describe.each(WORLDS)("with %s", (_, switches) => {
  test("enroll creates a declared account, tries the policy first, and makes one token", async () => {
    const f = await fleet({ switches });
    f.declare({ accounts: { ana: { productSet: "base" } } });
    const result = await f.json("enroll ana --android-id 0xA1");
    expect(f.calls.filter((call) => call.verb !== "GET").map((call) => call.name)).toEqual([
      "users.insert",
      "devices.update",
      TOKEN,
    ]);
    const policy = switches.updateBeforeEnrolment ? "set" : "deviceUnknown";
    expect(result).toEqual({
      account: "ana",
      userId: await f.userId("ana"),
      token: expect.stringMatching(/^sandbox-token/),
      step: "created",
      policy,
    });
    expect(await f.plan()).toEqual([]);
    expect((await f.json("show --android-id a1")).accounts).toMatchObject([{ name: "ana" }]);
    const history = (await f.run("history ana --format json")).stdout;
    expect(history).toContain('"action": "token"');
    expect(history).not.toContain(result.token);

    await f.enroll("ana", "a1");
    f.world.showAllWrites();
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: policy === "set" ? [] : ["devices.update a1"] });
    expect(f.apps("a1")).toEqual([CHROME, CHAT]);
  });

  test("a renewal retires the refused account, which is deleted once its devices have moved", async () => {
    const f = await fleet({ switches });
    await f.givenApplied(OPEN, { ana: ["a1", "a2"] });
    const old = await f.userId("ana");
    expect(await f.json("enroll --renew --android-id a1")).toMatchObject({
      account: "ana",
      userId: old,
      step: "existing",
    });
    expect(f.writes()).toEqual([TOKEN]);

    await f.tamper("ana", { do: "refuseTokens" });
    expect((await f.run("enroll ana")).stderr).toContain("add --renew");
    const renewed = await f.json(`enroll --renew --user-id ${old}`);
    expect(renewed.step).toBe("renewed");
    expect((await f.json("show ana")).accounts).toMatchObject([
      { userId: renewed.userId, status: "active", generation: 2 },
      { userId: old, status: "retired" },
    ]);
    expect(await f.json(`enroll --renew --user-id ${old}`)).toMatchObject({ userId: renewed.userId, step: "existing" });

    await f.enroll("ana", "a1");
    expect((await f.applyAndExpectEmptyPlan()).writes).not.toContain("users.delete");
    expect((await f.json("plan")).warnings).toMatchObject([
      { code: "retired-kept", message: expect.stringContaining("until a2 has enrolled") },
    ]);
    await f.enroll("ana", "a2");
    f.declare({ accounts: { ...OPEN.accounts, ana: { productSet: "base", generation: 2 } } });
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: ["users.delete"] });
    expect(await f.userId("ana")).toBe(renewed.userId);
  });

  test("revoke says what it does, asks, and cuts off every device with one call", async () => {
    const f = await fleet({ switches });
    await f.givenApplied(OPEN, { ana: ["a1", "a2"] });
    expect(await f.expectRefusal("revoke ana")).toMatch(/cuts off all devices of "ana": a1, a2[\s\S]*--auto-approve/);
    expect(await f.expectRefusal("revoke ana", { answer: "no" })).toContain("Cancelled");
    expect(await f.json("revoke ana", { answer: "yes" })).toEqual({
      account: "ana",
      type: "user",
      devices: ["a1", "a2"],
    });
    expect(f.writes()).toEqual(["users.revokeDeviceAccess"]);
    expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
    expect(await f.expectRefusal("revoke ana --undo --auto-approve")).toContain("cannot be undone");
  });
});

test.each([401, 429, 500, 503])("a %i never leads to a new account", async (status) => {
  const f = await fleet();
  await f.givenApplied(OPEN);
  f.intercept((call) => (call.name === TOKEN ? googleError(status) : undefined));
  expect((await f.run("enroll ana --renew")).code).toBe(EXIT.failure);
  expect(f.count(TOKEN)).toBeLessThanOrEqual(6);
  expect(f.users()).toHaveLength(2);
});

test("a renewal replaces a deleted account, and says so when the enterprise is gone", async () => {
  const f = await fleet();
  await f.givenApplied(OPEN);
  await f.tamper("ana", { do: "deleteAccount" });
  expect((await f.json("enroll ana --renew --android-id a1")).step).toBe("renewed");
  f.act({ do: "setEnterprise", state: "deleted" });
  expect(await f.expectRefusal("enroll ana --renew")).toContain("the device has to be unenrolled");
});

test("a renewal whose insert got no answer is kept in sight, and taken up by the next", async () => {
  const f = await fleet();
  await f.givenApplied(OPEN);
  await f.tamper("ana", { do: "refuseTokens" });
  f.intercept((call) => (call.name === "users.insert" ? "lostReply" : undefined));
  expect((await f.run("enroll ana --renew")).code).toBe(EXIT.failure);
  f.intercept(undefined);
  expect(await f.json("plan")).toMatchObject({ changes: [], warnings: [{ code: "renewal-unfinished" }] });
  await f.expectSuccess("enroll ana --renew");
  expect((await f.accounts()).map((account) => account.userId).sort()).toEqual(f.users().map((user) => user.id));
});

test("--create makes an undeclared account, which plans describe and never delete", async () => {
  const f = await fleet();
  await f.givenApplied(OPEN);
  expect(await f.expectRefusal("enroll zoe")).toContain("does not declare");
  expect(await f.expectRefusal("enroll zoe --create --product-set bsae")).toContain('did you mean "base"?');
  const { userId } = await f.json("enroll zoe --create --type device --product-set base");
  expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
  expect((await f.run("plan")).stdout).toContain('  "zoe": { type: device, productSet: "base" }');
  f.declare({ accounts: { ...OPEN.accounts, zoe: { type: "device", productSet: "base" } } });
  expect(await f.applyAndExpectEmptyPlan()).toEqual({ writes: [] });
  expect(await f.userId("zoe")).toBe(userId);
  expect(codes((await f.json("plan")).warnings)).toEqual([]);
  f.declare(OPEN);
  expect(await f.expectRefusal("enroll zoe --create --product-set base")).toContain("has left the manifest");
});

test("enroll refuses an undeclared device, an eleventh, a google account, and a device account in use", async () => {
  const f = await fleet();
  const accounts = {
    shut: { devices: { one: { androidId: "c1" } } },
    full: {},
    till: { type: "device" },
    chen: { type: "google", email: "chen@example.com" },
  };
  await f.givenApplied({ accounts }, { full: Array.from({ length: 10 }, (_, index) => `f${index}`), till: "d1" });
  expect(await f.expectRefusal("enroll shut --android-id c2")).toContain("would be locked out");
  expect(await f.expectRefusal("enroll full --android-id ff")).toContain("Google's limit");
  expect(await f.expectRefusal("enroll chen")).toContain("signs in on the device");
  expect(await f.expectRefusal("enroll till --android-id d2")).toContain("add --move");
  for (const line of ["full --android-id f3", "till --android-id d2 --move"]) {
    await f.expectSuccess(`enroll ${line}`);
    expect(f.writes()).toEqual([TOKEN]);
  }
});

test("enroll follows a rename that is not applied yet, and never hands over a renamed account", async () => {
  const f = await fleet();
  await f.givenApplied(OPEN);
  const ben = await f.userId("ben");
  f.declare({ accounts: { ana: {}, benedikt: { renamedFrom: "ben" }, ben: { generation: 2 } } });
  expect(await f.json("enroll benedikt")).toMatchObject({ userId: ben, step: "existing" });
  expect(await f.expectRefusal("enroll ben")).toContain("Apply the rename first");
  f.declare({ accounts: { ana: {}, benedikt: { renamedFrom: "ben" } } });
  await f.applyAndExpectEmptyPlan();
  f.declare({ accounts: { ana: {}, benedikt: {} } });
  expect(await f.expectRefusal("enroll ben --create --product-set base")).toContain("would take over the identifier");
});

test("enrollment-token passes its options on, and caps the duration", async () => {
  const f = await fleet();
  await f.givenApplied(OPEN);
  expect((await f.run("enrollment-token --type user --duration 30m --email chen@example.com")).stdout).toMatch(
    /^sandbox-enrollment-\w+\n$/,
  );
  expect(f.calls[0].body).toEqual({
    enrollmentTokenType: "userDevice",
    duration: "1800s",
    googleAuthenticationOptions: { authenticationRequirement: "required", requiredAccountEmail: "chen@example.com" },
  });
  await f.expectSuccess("enrollment-token --type userless");
  expect(f.calls[0].body).toEqual({ enrollmentTokenType: "userlessDevice", duration: "3600s" });
  expect(await f.expectRefusal("enrollment-token --type user --duration 8d")).toContain("cannot be revoked");
});

test("show gives the enterprise on request, and a CSV that a spreadsheet will neither run nor round", async () => {
  const name = '=HYPERLINK("x"),y';
  const f = await fleet();
  await f.givenApplied({ accounts: { [name]: { productSet: "base" } } }, { [name]: "12e4567890123456" });
  expect((await f.json("show --enterprise")).enterprise).toMatchObject({
    name: "Sandbox enterprise",
    type: "managedGoogleDomain",
    administrators: ["admin@example.com"],
  });
  const [{ userId, accountIdentifier }] = await f.accounts();
  expect((await f.run("show --format csv")).stdout.split("\n")[1]).toBe(
    `"'=HYPERLINK(""x""),y",user,active,'${userId},${accountIdentifier},,,'12e4567890123456,base,`,
  );
  expect(f.calls).toEqual([]);
});

test("before any apply, drift sees the new device of a declared account that enroll made, but not of an undeclared one", async () => {
  const f = await fleet();
  f.declare(OPEN);
  await f.expectSuccess("enroll ana");
  await f.expectSuccess("enroll zoe --create --product-set base");
  await f.enroll("ana", "a1");
  await f.enroll("zoe", "b1");
  expect((await f.expectDrift()).changes).toMatchObject([{ androidId: "a1" }]);
});
