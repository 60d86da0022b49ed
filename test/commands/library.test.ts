import { createServer } from "node:http";
import * as library from "emmctl";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { enrollmentHandler } from "../../examples/server/enrollment-handler.mjs";
import { fleet, manyAccounts } from "../support/fleet.js";

async function open(f, rate = 10_000) {
  const enterprise = library.openEnterprise(await library.loadManifest(f.file), { env: f.env, rate });
  onTestFinished(() => enterprise.close());
  return enterprise;
}

test("the package exports only what it means to keep", () => {
  expect(Object.keys(library).sort().join(" ")).toBe(
    "EmmctlError InvalidFileError doctor explain explainAsText initManifest loadManifest loadPlan openEnterprise pullRosters renderReport renderReportInPieces renderStatus renderStatusInPieces",
  );
});

describe("an opened enterprise", () => {
  function watchOutput() {
    onTestFinished(() => {
      vi.restoreAllMocks();
    });
    return [vi.spyOn(process.stdout, "write"), vi.spyOn(process.stderr, "write")];
  }

  async function openedWithThreeToCreate() {
    const f = await fleet();
    f.declare({ accounts: manyAccounts(3) });
    return { f, enterprise: await open(f) };
  }

  test("plans, applies, checks and looks up without printing", async () => {
    const printers = watchOutput();
    const { f, enterprise } = await openedWithThreeToCreate();
    expect((await enterprise.plan()).changes).toHaveLength(3);
    await expect(enterprise.apply({ confirm: () => false })).rejects.toMatchObject({ code: "declined" });
    await enterprise.apply();
    expect((await enterprise.drift()).changes).toEqual([]);
    expect(await enterprise.accounts({ userId: await f.userId("u2") })).toMatchObject([
      { name: "u2", status: "active" },
    ]);
    for (const printer of printers) expect(printer).not.toHaveBeenCalled();
  });

  test("reports an apply's progress as events alone", async () => {
    const printers = watchOutput();
    const { enterprise } = await openedWithThreeToCreate();
    const events = [];
    await enterprise.apply({ onEvent: (event) => events.push(event) });
    expect(
      events.filter((event) => event.type === "progress").map(({ phase, done, total }) => `${phase} ${done}/${total}`),
    ).toEqual(["apply 0/3", "apply 1/3", "apply 2/3", "apply 3/3"]);
    for (const printer of printers) expect(printer).not.toHaveBeenCalled();
  });
});

test("an AbortSignal stops an apply, which returns what it did", async () => {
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
});

test("an AbortSignal rejects a plan", async () => {
  const f = await fleet();
  await f.givenApplied({ accounts: manyAccounts(3) });
  const enterprise = await open(f);
  await expect(enterprise.plan({ signal: AbortSignal.abort() })).rejects.toMatchObject({ code: "interrupted" });
});

test("a bad manifest throws every problem", async () => {
  const f = await fleet();
  f.declare({ accounts: { a: { type: "usr" }, b: { productSet: "none" } } });
  const error = await library.loadManifest(f.file).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(library.InvalidFileError);
  expect(error.problems).toHaveLength(2);
});

describe("the example server", () => {
  async function serving() {
    const f = await fleet();
    f.declare({ accounts: { ana: { productSet: "base", devices: { phone: { androidId: "a1" } } } } });
    const server = createServer(enrollmentHandler(await open(f), async (request) => request.headers["x-user"]));
    await new Promise((done) => server.listen(0, "127.0.0.1", done));
    onTestFinished(() => {
      server.close();
    });
    const ask = async (user, query) => {
      const response = await fetch(`http://127.0.0.1:${server.address().port}/token?${query}`, {
        method: "POST",
        headers: user ? { "x-user": user } : {},
      });
      const { token, error } = await response.json();
      return `${response.status} ${error ?? token.slice(0, 13)}`;
    };
    return { f, ask };
  }

  test.each([
    ["no sign-in", undefined, "androidId=a1", "401 sign-in"],
    ["an undeclared account", "zoe", "androidId=a1", "403 undeclared-account"],
    ["an undeclared device", "ana", "androidId=a2", "403 undeclared-device"],
    ["no device", "ana", "x", "400 usage"],
  ])("refuses a request with %s", async (_, user, query, reply) => {
    const { ask } = await serving();
    expect(await ask(user, query)).toBe(reply);
  });

  test("hands a DPC its token", async () => {
    const { ask } = await serving();
    expect(await ask("ana", "androidId=a1")).toBe("200 sandbox-token");
  });

  test("renews a deleted account only when asked to", async () => {
    const { f, ask } = await serving();
    await ask("ana", "androidId=a1");
    await f.tamper("ana", { do: "deleteAccount" });
    expect(await ask("ana", "androidId=a1")).toBe("409 account-refused");
    expect(await ask("ana", "androidId=a1&renew")).toBe("200 sandbox-token");
  });

  test("says so when the enterprise is gone", async () => {
    const { f, ask } = await serving();
    await ask("ana", "androidId=a1");
    f.act({ do: "setEnterprise", state: "deleted" });
    expect(await ask("ana", "androidId=a1&renew")).toBe("410 enterprise-gone");
  });
});
