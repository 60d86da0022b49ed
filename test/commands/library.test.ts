import { createServer } from "node:http";
import * as library from "emmctl";
import { expect, onTestFinished, test, vi } from "vitest";
import { enrollmentHandler } from "../../examples/server/enrollment-handler.mjs";
import { fleet, manyAccounts } from "../support/fleet.js";

async function open(f, rate = 10_000) {
  const enterprise = library.openEnterprise(await library.loadManifest(f.file), { env: f.env, rate });
  onTestFinished(() => enterprise.close());
  return enterprise;
}

test("the package exports only what it means to keep", () => {
  expect(Object.keys(library).sort().join(" ")).toBe(
    "EmmctlError InvalidFileError doctor initManifest loadManifest loadPlan openEnterprise pullRosters renderReport",
  );
});

test("it plans, applies, checks and looks up, with progress events, and prints nothing", async () => {
  const f = await fleet();
  f.declare({ accounts: manyAccounts(3) });
  const writes = [vi.spyOn(process.stdout, "write"), vi.spyOn(process.stderr, "write")];
  onTestFinished(() => void vi.restoreAllMocks());
  const enterprise = await open(f);
  const events = [];
  expect((await enterprise.plan()).changes).toHaveLength(3);
  await expect(enterprise.apply({ confirm: () => false })).rejects.toMatchObject({ code: "declined" });
  await enterprise.apply({ onEvent: (event) => events.push(event) });
  expect(
    events.filter((event) => event.type === "progress").map(({ phase, done, total }) => `${phase} ${done}/${total}`),
  ).toEqual(["apply 0/3", "apply 1/3", "apply 2/3", "apply 3/3"]);
  expect((await enterprise.drift()).changes).toEqual([]);
  expect(await enterprise.accounts({ userId: await f.userId("u2") })).toMatchObject([{ name: "u2", status: "active" }]);
  for (const write of writes) expect(write).not.toHaveBeenCalled();
});

test("an AbortSignal stops an apply, which returns what it did, and rejects a plan", async () => {
  const f = await fleet();
  f.declare({ accounts: manyAccounts(60) });
  const enterprise = await open(f, 30);
  const stop = new AbortController();
  const onEvent = (event) => {
    if (event.done === 3) stop.abort();
  };
  const report = await enterprise.apply({ signal: stop.signal, onEvent });
  const done = report.changes.filter((change) => change.status === "done").length;
  expect(report.stopped.code).toBe("interrupted");
  expect(done).toBe(f.users().length);
  expect(done).toBeLessThan(60);
  await expect(enterprise.plan({ signal: stop.signal })).rejects.toMatchObject({ code: "interrupted" });
});

test("a bad manifest throws every problem", async () => {
  const f = await fleet();
  f.declare({ accounts: { a: { type: "usr" }, b: { productSet: "none" } } });
  const error = await library.loadManifest(f.file).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(library.InvalidFileError);
  expect(error.problems).toHaveLength(2);
});

test("the example server hands a DPC its token, renews, and refuses", async () => {
  const f = await fleet();
  f.declare({ accounts: { ana: { productSet: "base", devices: { phone: { androidId: "a1" } } } } });
  const server = createServer(enrollmentHandler(await open(f), async (request) => request.headers["x-user"]));
  await new Promise((done) => server.listen(0, "127.0.0.1", done));
  onTestFinished(() => void server.close());
  const ask = async (user, query) => {
    const response = await fetch(`http://127.0.0.1:${server.address().port}/token?${query}`, {
      method: "POST",
      headers: user ? { "x-user": user } : {},
    });
    const { token, error } = await response.json();
    return `${response.status} ${error ?? token.slice(0, 13)}`;
  };
  expect(await ask(undefined, "androidId=a1")).toBe("401 sign-in");
  expect(await ask("zoe", "androidId=a1")).toBe("403 undeclared-account");
  expect(await ask("ana", "androidId=a2")).toBe("403 undeclared-device");
  expect(await ask("ana", "x")).toBe("400 usage");
  expect(await ask("ana", "androidId=a1")).toBe("200 sandbox-token");
  await f.tamper("ana", { do: "deleteAccount" });
  expect(await ask("ana", "androidId=a1")).toBe("409 account-refused");
  expect(await ask("ana", "androidId=a1&renew")).toBe("200 sandbox-token");
  f.act({ do: "setEnterprise", state: "deleted" });
  expect(await ask("ana", "androidId=a1&renew")).toBe("410 enterprise-gone");
});
