import { setTimeout } from "node:timers/promises";
import { expect, inject, test } from "vitest";
import { EXIT } from "../support/exit-codes.js";
import { fleet, manyAccounts } from "../support/fleet.js";
import { until } from "../support/programs.js";

const NAMES = String.raw`(\s+u\d+,?)+`;

/** Launches an apply of 40 accounts. Its tenth insert calls `interrupt`, and meets the fault which that returns. */
async function interruptedApply(f, interrupt, env = {}) {
  f.declare({ accounts: manyAccounts(40) });
  const running = f.launch("apply --auto-approve", env, 20);
  let inserts = 0;
  f.intercept((call) => {
    if (call.name !== "users.insert") return undefined;
    inserts += 1;
    return inserts === 10 ? interrupt(running) : undefined;
  });
  const result = await running.ended;
  f.intercept(undefined);
  return result;
}

test.each([
  ["a server", inject("databaseUrl")],
  ["the embedded store", "embedded"],
])("after kill -9 on %s there is no lock to clear, and a revert loses nothing", async (_, database) => {
  const f = await fleet({ database });
  const { signal } = await interruptedApply(f, ({ child }) => {
    child.kill("SIGKILL");
    return "lostReply";
  });
  expect(signal).toBe("SIGKILL");
  expect(f.users().length).toBeGreaterThanOrEqual(10);
  f.declare({ accounts: manyAccounts(3) });
  await f.applyAndExpectEmptyPlan("--allow-removals 99 --lock-timeout 5");
  expect((await f.accounts()).map((account) => account.userId).sort()).toEqual(f.users().map((user) => user.id));
  expect(f.users()).toHaveLength(3);
});

test.each(["SIGINT", "SIGTERM"])(
  "%s lets calls in flight finish, records them, and says what was and was not done",
  async (signal) => {
    const f = await fleet();
    f.sandbox.conditions.latencyMs = 200;
    const { code, stdout } = await interruptedApply(f, ({ child }) => {
      child.kill(signal);
    });
    const done = f.users().length;
    expect(code).toBe(EXIT.failure);
    expect(done).toBeGreaterThanOrEqual(10);
    expect(done).toBeLessThan(40);
    expect(stdout).toMatch(
      new RegExp(
        `Stopped: Interrupted.\nSkipped:${NAMES}\nDone:${NAMES}\nApply incomplete: ${done} done, 0 failed, ${40 - done} skipped.\n$`,
      ),
    );
    expect((await f.accounts()).map((account) => account.userId).sort()).toEqual(f.users().map((user) => user.id));
  },
);

test("a second signal exits without waiting for a call that hangs", async () => {
  const f = await fleet();
  const interrupt = ({ child, output }) => {
    child.kill("SIGINT");
    until(() => output.stderr.includes("Interrupt again"))
      .then(() => setTimeout(600))
      .then(() => child.kill("SIGINT"));
    return "hang";
  };
  const { code, stdout } = await interruptedApply(f, interrupt, { EMMCTL_CALL_TIMEOUT: "3600" });
  expect(code).toBe(EXIT.failure);
  expect(stdout).not.toContain("Apply incomplete");
  await f.applyAndExpectEmptyPlan("--lock-timeout 5");
  expect(f.users()).toHaveLength(40);
});

test("one Ctrl-C that arrives twice, as under npx, still ends with the summary", async () => {
  const f = await fleet();
  const interrupt = ({ child }) => {
    child.stderr.once("data", () => child.kill("SIGINT"));
    child.kill("SIGINT");
    return "hang";
  };
  const { code, stdout } = await interruptedApply(f, interrupt, { EMMCTL_CALL_TIMEOUT: "1" });
  expect(code).toBe(EXIT.failure);
  expect(stdout).toContain("Apply incomplete");
});

test("a closed pipe is no crash, and does not stop an apply", async () => {
  const f = await fleet();
  f.declare({ accounts: manyAccounts(5) });
  const { child, ended } = f.launch("apply --auto-approve");
  child.stdout.destroy();
  expect(await ended).toMatchObject({ code: EXIT.success, stderr: "" });
  expect(f.users()).toHaveLength(5);
});
