// What a server meets that keeps one enterprise open.
import { Writable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { run } from "../../cmd/run.js";
import { loadManifest, openEnterprise } from "../../src/index.js";
import { fleet, manyAccounts } from "../support/fleet.js";

async function open(f, rate) {
  const enterprise = openEnterprise(await loadManifest(f.file), { env: f.env, rate });
  onTestFinished(() => enterprise.close());
  return enterprise;
}

async function applied(amount, rate) {
  const f = await fleet();
  await f.givenApplied({ accounts: manyAccounts(amount) });
  return { f, enterprise: await open(f, rate) };
}

/** Returns once the run has made a call. */
async function begun(start) {
  let ended;
  await new Promise((called) => {
    ended = start({ onEvent: ({ type }) => type === "call" && called() }).catch((error) => error);
  });
  return { ended };
}

test.each([
  ["enroll", (enterprise) => enterprise.enroll({ account: "u1" })],
  ["revoke", (enterprise) => enterprise.revoke({ account: "u1" })],
])("%s goes ahead of a running plan's calls", async (_, call) => {
  const { f, enterprise } = await applied(200, 10);
  const { ended } = await begun((options) => enterprise.plan(options));
  const times = [];
  const count = () => f.count("users.get");
  f.intercept(({ name }) => {
    if (name !== "users.get") times.push(count());
  });
  await call(enterprise);
  // First come, first served would put the twenty that are waiting between each two of its calls.
  expect(times.length).toBeGreaterThan(1);
  expect(times.at(-1) - times[0]).toBeLessThan(10);
  await enterprise.close();
  expect(await ended).toMatchObject({ code: "interrupted" });
});

describe("close", () => {
  test("lets enrolments finish, and refuses later calls", async () => {
    const { enterprise } = await applied(50, 10_000);
    const tokens = Object.keys(manyAccounts(50)).map((account) => enterprise.enroll({ account }));
    await Promise.all([enterprise.close(), enterprise.close()]);
    expect(new Set((await Promise.all(tokens)).map(({ token }) => token)).size).toBe(50);
    await expect(enterprise.accounts()).rejects.toThrow("has been closed");
  });

  test("stops an apply, whose writes are recorded", async () => {
    const f = await fleet();
    f.declare({ accounts: manyAccounts(100) });
    const enterprise = await open(f, 20);
    const onEvent = ({ type, phase, done }) =>
      type === "progress" && phase === "apply" && done === 2 && enterprise.close();
    expect((await enterprise.apply({ onEvent })).stopped).toMatchObject({ code: "interrupted" });
    expect((await f.accounts()).filter(({ userId }) => userId)).toHaveLength(f.users().length);
    await f.applyAndExpectEmptyPlan();
  });

  test("does not wait for an answer that waits for it", async () => {
    const f = await fleet();
    f.declare({ accounts: manyAccounts(1) });
    const enterprise = await open(f, 10_000);
    await expect(enterprise.apply({ confirm: () => enterprise.close() })).rejects.toMatchObject({
      code: "interrupted",
    });
    expect(f.users()).toEqual([]);
  });
});

test("--auto-approve reads once, however long the plan takes to print", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: { ana: { productSet: "base" } } }, { ana: "a1" });
  f.declare({ accounts: { ana: { productSet: "lean" } } });
  f.calls = [];
  const stdout = new Writable({
    highWaterMark: 1,
    write: (_chunk, _encoding, done) => sleep(f.writes().length > 0 ? 0 : 1200).then(() => done()),
  });
  const io = { env: f.env, stdout, stderr: { write() {} }, signal: new AbortController().signal };
  expect(await run(["apply", "--auto-approve", "-f", f.file], io)).toBe(0);
  expect([f.count("devices.list"), f.writes()]).toEqual([1, ["devices.update a1"]]);
});
