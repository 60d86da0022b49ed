// A report speaks only of what was read.
import { expect, test } from "vitest";
import { fleet, manyAccounts } from "../support/fleet.js";

const till = (number) => ({ productSet: "base", devices: { till: { androidId: `a${number}` } } });
const accounts = manyAccounts(3, till);

async function appliedFleet() {
  const f = await fleet();
  await f.givenApplied({ accounts }, { u1: "a1" });
  return f;
}

test.each(["changed", "none"])("--refresh %s does not claim that an unread device has not enrolled", async (mode) => {
  const f = await appliedFleet();
  await f.enroll("u2", "a2");
  expect((await f.run(`plan --refresh ${mode}`)).stdout).toBe(
    "Waiting: 2 devices that no apply has seen, and this run did not look for: u2/a2, u3/a3\n\n" +
      "No changes found. 3 accounts were not read from Google (see --refresh).\n",
  );
  for (const format of ["markdown", "html"]) {
    expect((await f.run(`plan --refresh ${mode} --format ${format}`)).stdout).toContain("3 accounts were not read");
  }
});

test("an edited account is read, and a new one has nothing to read", async () => {
  const f = await appliedFleet();
  f.declare({ accounts: { ...accounts, u2: { ...till(2), displayName: "Two" }, u4: till(4) } });
  const { unread, waiting } = await f.json(`plan --refresh changed --out ${f.path("p.plan")}`);
  expect(unread).toEqual({ accounts: 2, untargeted: 0 });
  expect(waiting.filter((item) => item.unread)).toEqual([{ account: "u3", androidId: "a3", unread: true }]);
  expect(waiting).toHaveLength(3);
  expect((await f.run(`show --plan ${f.path("p.plan")}`)).stdout).toContain("2 accounts were not read");
  expect((await f.run(`apply ${f.path("p.plan")}`)).stdout).toMatch(/2 changes done. 2 accounts were not read.*\n$/);
});

test("--target says how many it left out, and a full run says nothing of the kind", async () => {
  const f = await appliedFleet();
  expect((await f.run("plan --target u1")).stdout).toBe("No changes found. 2 accounts were left out by --target.\n");
  expect((await f.run("drift --target u1")).stdout).toBe(
    "No drift in what was read. 2 accounts were left out by --target.\n",
  );
  for (const command of ["plan", "drift"]) expect(JSON.stringify(await f.json(command))).not.toContain("unread");
});
