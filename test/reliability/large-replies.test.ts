import { once } from "node:events";
import { createServer } from "node:http";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { launch } from "../support/cli.js";
import { EXIT } from "../support/exit-codes.js";
import { CHAT, fleet, manyAccounts } from "../support/fleet.js";

const MEBIBYTE = Buffer.alloc(2 ** 20, " ");

/** Stands in for Google, and answers every call in one way. */
async function answering(answer) {
  const server = createServer((request, response) => answer(response, request.resume()));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/`;
}

function endless(response) {
  const send = () => response.write(MEBIBYTE);
  response.on("drain", send);
  send();
}

function bomb(response) {
  const gigabyte = Buffer.concat(Array(1024).fill(gzipSync(MEBIBYTE)));
  response.writeHead(200, { "content-encoding": "gzip" }).end(gigabyte);
}

const inSmallHeap = (f, line, EMMCTL_API_URL) =>
  launch(`${line} -f ${f.file} --rate 100000`, {
    env: { ...f.env, EMMCTL_API_URL },
    nodeFlags: ["--max-old-space-size=512"],
  }).ended;

test.each([
  ["never end", endless],
  ["unzip to a gigabyte", bomb],
])("replies that %s end the run with one message", async (_, answer) => {
  const f = await fleet();
  await f.givenApplied({ accounts: manyAccounts(100) });
  const { code, stderr } = await inSmallHeap(f, "plan", await answering(answer));
  expect(code).toBe(EXIT.failure);
  expect(stderr).toMatch(
    /^Error: The account "u\d+" could not be read\. The reply to users\.get is over the limit of 64 MiB[^\n]*\n$/,
  );
});

test("an account whose insert got such a reply stays in the store, since Google may have made it", async () => {
  const f = await fleet();
  f.declare({ accounts: { ana: {} } });
  const url = await answering((response, { method }) =>
    method === "GET" ? response.end(`{"id":"${f.id}"}`) : bomb(response),
  );
  expect((await inSmallHeap(f, "apply --auto-approve", url)).code).toBe(EXIT.failure);
  expect(await f.accounts()).toMatchObject([{ name: "ana", status: "pending" }]);
});

test("many large replies at once are all read", async () => {
  const f = await fleet();
  const productSets = { large: { apps: { [CHAT]: { config: { text: "x".repeat(700_000) } } } } };
  await f.givenApplied(
    { productSets, accounts: manyAccounts(6, () => ({ productSet: "large" })) },
    manyAccounts(6, (n) => `a${n}`),
  );
  expect((await f.expectNoDrift()).changes).toEqual([]);
});

test("a report with too many states fails status by its device and app, and no plan", async () => {
  const f = await fleet();
  const productSets = { s: { reports: true, apps: { [CHAT]: {} } } };
  await f.givenApplied({ productSets, accounts: { ana: { productSet: "s" } } }, { ana: "a1" });
  function reportStates(amount) {
    const keyedAppState = Array.from({ length: amount }, (_, n) => ({ key: `k${n}`, severity: "severityError" }));
    const device = {
      androidId: "a1",
      policy: f.policy("a1"),
      report: { appState: [{ packageName: CHAT, keyedAppState }] },
    };
    f.intercept(({ name }) => (name === "devices.list" ? { status: 200, body: { device: [device] } } : undefined));
  }
  reportStates(10_000);
  expect((await f.run("status")).code).toBe(EXIT.changes);
  reportStates(10_001);
  expect(await f.expectRefusal("status")).toContain(
    `"ana" could not be read. The report of the device a1 has 10,001 states, and the limit is 10,000. The app "${CHAT}"`,
  );
  expect(await f.plan()).toEqual([]);
});
