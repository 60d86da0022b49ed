import { expect, test } from "vitest";
import { FAULTS, Quota, randomFaults } from "../../src/sandbox/faults.js";
import { federated } from "../support/credentials.js";
import { EXIT } from "../support/exit-codes.js";
import { fleet, googleError, manyAccounts } from "../support/fleet.js";

const idsInStore = async (f) =>
  (await f.accounts())
    .filter((account) => account.type !== "google")
    .map((account) => account.userId)
    .sort();
const idsInPlay = (f) =>
  f
    .users()
    .map((user) => user.id)
    .sort();

test.each([1, 2, 3])("with one call in five failing, an apply converges (seed %i)", async (seed) => {
  const f = await fleet();
  Object.assign(f.env, federated(f), { EMMCTL_CALL_TIMEOUT: "0.5" });
  const chooseFault = randomFaults(0.2, FAULTS, seed);
  const faults = new Set();
  const flakyApply = async (accounts) => {
    f.declare({ directory: { mode: "manage" }, accounts });
    f.intercept(() => {
      const fault = chooseFault();
      faults.add(fault);
      return fault;
    });
    await f.expectSuccess("apply --auto-approve --allow-removals 99");
    f.intercept(undefined);
    expect(await f.plan()).toEqual([]);
    expect(await idsInStore(f)).toEqual(idsInPlay(f));
  };
  const people = (amount) =>
    Object.fromEntries(
      Object.keys(manyAccounts(amount)).map((name) => [
        `g${name}`,
        { type: "google", email: `${name}@example.com`, givenName: "A", familyName: "B" },
      ]),
    );

  await flakyApply({ ...manyAccounts(40, () => ({ productSet: "base" })), ...people(8) });
  for (const [index, { userId }] of (await f.accounts()).entries())
    f.act({ do: "enroll", user: userId, androidId: `a${index}` });
  await flakyApply({
    ...manyAccounts(30, (number) => ({ productSet: "base", generation: number > 20 ? 2 : 1 })),
    ...people(4),
  });
  expect(f.users()).toHaveLength(30);
  expect([...f.world.people.entries()]).toHaveLength(8);
  expect(faults.size).toBe(FAULTS.length + 1);
});

test("a refusal of one device fails that change alone, and the run exits 1 with a list", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ana: { productSet: "base" }, ben: {}, cy: {} } }, { ana: ["a1", "a2"] });
  f.declare({ accounts: { ana: { productSet: "lean" }, ben: {} } });
  f.intercept((call) => (call.params[2] === "a1" ? googleError(403, "forbidden", "No.\x1b[2J") : undefined));
  const { code, stdout } = await f.run("apply --auto-approve");
  expect(code).toBe(EXIT.failure);
  expect(stdout.split("\n").slice(-3, -1)).toEqual([
    "Failed: ana/a1: Google refused devices.update (403 forbidden: No.\\u001b[2J)",
    "Apply incomplete: 2 done, 1 failed, 0 skipped.",
  ]);
  f.intercept(undefined);
  expect(await f.applyAndExpectEmptyPlan("--refresh changed")).toEqual({ writes: ["devices.update a1"] });
});

test("when a replacement cannot be created, the old account stays and keeps its name", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ana: {}, ben: {} } });
  const old = await f.userId("ana");
  f.declare({ accounts: { ana: { generation: 2 }, ben: {} } });
  f.intercept((call) => (call.name === "users.insert" ? "serverError" : undefined));
  await f.expectFailure("apply --auto-approve");
  expect(f.count("users.delete")).toBe(0);
  expect(await f.userId("ana")).toBe(old);
});

test("a delete of something already gone is a success", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: manyAccounts(4) });
  f.declare({ accounts: manyAccounts(3) });
  await f.tamper("u4", { do: "deleteAccount" });
  await f.applyAndExpectEmptyPlan();
});

test("a delete while the enterprise is missing is no success", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: manyAccounts(3) });
  f.declare({ accounts: manyAccounts(2) });
  f.intercept((call) => {
    if (call.name === "users.delete") f.act({ do: "setEnterprise", state: "deleted" });
  });
  expect((await f.expectFailure("apply --auto-approve")).stopped.code).toBe("enterprise-gone");
  expect(await f.accounts()).toHaveLength(3);
});

test.each([
  ["an HTML page", "html200"],
  ["a proxy's 404", { status: 404 }],
  ["a 500", "serverError"],
  ["a 403", googleError(403)],
  ["JSON of another form", { status: 200, body: { device: "none", id: 7 } }],
])("%s in answer to a read is an error, never unchanged or gone", async (_, answer) => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ana: { productSet: "base" }, ben: {} } }, { ana: "a1" });
  for (const method of ["users.get", "devices.list"]) {
    f.intercept((call) => (call.name === method ? answer : undefined));
    for (const command of ["apply --auto-approve", "drift"]) expect(await f.expectRefusal(command)).toContain(method);
  }
});

test("an HTML page in answer to a delete does not drop the account from the store", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ana: {}, ben: {} } });
  f.declare({ accounts: { ana: {} } });
  f.intercept((call) => (call.name === "users.delete" ? "html200" : undefined));
  await f.expectFailure("apply --auto-approve");
  expect(await idsInStore(f)).toEqual(idsInPlay(f));
});

test("an account that Play does not show yet is neither created twice nor lost", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ben: {} } });
  f.act({ do: "setSwitch", name: "reads", setting: "lagging" });
  f.declare({ accounts: { ana: {}, ben: {} } });
  await f.expectSuccess("apply --auto-approve");
  expect(await f.plan()).toEqual([]);
  f.declare({ accounts: { ben: {} } });
  f.intercept((call) =>
    call.name === "users.get" && call.params[1] === f.users()[1]?.id ? googleError(404) : undefined,
  );
  await f.expectSuccess("apply --auto-approve");
  expect(f.users()).toHaveLength(1);
});

test.each([
  ["drops every connection", "reset", "is not answering"],
  ["answers 503", "serverError", "is not answering"],
  ["answers 429 for ever", "rateLimit", "The quota is used up"],
  ["stops accepting the token", googleError(401), "does not accept the credentials"],
  ["withdraws our rights", googleError(403), "credentials are those of the EMM"],
])("when Google %s halfway, the run ends with one message, and the next finishes", async (_, fault, message) => {
  const f = await fleet();
  f.declare({ accounts: manyAccounts(100) });
  f.intercept(() => (f.users().length >= 10 ? fault : undefined));
  const { code, stdout } = await f.run("apply --auto-approve");
  expect(code).toBe(EXIT.failure);
  expect(stdout.split(message).length - 1).toBe(1);
  expect(stdout.split("\n").length).toBeLessThan(20);
  f.intercept(undefined);
  await f.applyAndExpectEmptyPlan();
  expect(f.users()).toHaveLength(100);
  expect(await idsInStore(f)).toEqual(idsInPlay(f));
});

test("Retry-After is honoured", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ana: {} } });
  const times = [];
  f.intercept(() => {
    times.push(performance.now());
    return times.length === 1 ? googleError(503, "backendError", "", { "retry-after": "1" }) : undefined;
  });
  await f.plan();
  expect(times[1] - times[0]).toBeGreaterThan(990);
});

test("a Retry-After that is too long ends the run", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ana: {} } });
  f.intercept(() => googleError(429, "rateLimitExceeded", "", { "retry-after": "3600" }));
  expect(await f.expectRefusal("plan")).toContain("The quota is used up");
  expect(f.calls).toHaveLength(1);
});

test("under a quota below its rate, a run slows down and finishes", async () => {
  const f = await fleet();
  f.declare({ accounts: manyAccounts(150) });
  f.sandbox.conditions.quota = new Quota(100, 50);
  expect((await f.launch("apply --auto-approve", { EMMCTL_TIME_SCALE: "0.2" }, 100).ended).code).toBe(EXIT.success);
  expect(f.users()).toHaveLength(150);
});
