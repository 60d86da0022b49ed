import { describe, expect, test } from "vitest";
import { CHAT, CHROME, fleet, SETS } from "../support/fleet.js";
import { playOf } from "../support/play-reader.js";

const AT = "2026-01-05T09:00:00.000Z";
const LATER = "2026-01-05T10:00:00.000Z";
const MILLIS = String(Date.parse(AT));
const STORE = "com.android.vending";

const manifest = (till = {}) => ({
  productSets: {
    till: { ...SETS.base, reports: true, ...till },
    quiet: SETS.base,
    lean: { ...SETS.lean, reports: true },
  },
  accounts: {
    "till-1": { productSet: "till" },
    "till-2": { productSet: "quiet" },
    "till-3": { productSet: "lean" },
    office: { productSet: "till" },
  },
});

async function shop({ switches, till } = {}) {
  const f = await fleet({ switches });
  await f.givenApplied(manifest(till), { "till-1": ["a1", "a2"], "till-2": "b1", "till-3": "c1", office: "d1" });
  const play = playOf(f);
  const userId = await f.userId("till-1");
  return {
    f,
    play,
    userId,
    reportOf: async (androidId) => (await play.getDevice({ userId, androidId })).report,
    send: (state) => f.tamper("till-1", { do: "report", androidId: "a1", package: CHAT, severity: "error", ...state }),
  };
}

describe("a device's report", () => {
  test("reads back whole, beside the policy, and only on the device that sent it", async () => {
    const { play, userId, send, reportOf } = await shop();
    await send({ key: "login", message: "<b>No</b>", data: "{}", at: AT });
    const device = await play.getDevice({ userId, androidId: "a1" });
    expect(device).toMatchObject({ androidId: "a1", policy: { policy: { reports: true } } });
    expect(device.report).toEqual({
      reportedAt: AT,
      states: [{ package: CHAT, key: "login", severity: "error", message: "<b>No</b>", data: "{}", at: AT }],
    });
    expect(await reportOf("a2")).toBeUndefined();
    expect(await play.getDevice({ userId, androidId: "ff" })).toBeNull();
  });

  test("replaces only the same app's same key", async () => {
    const { send, reportOf } = await shop();
    await send({ key: "login", message: "Old", at: AT });
    await send({ key: "sync", at: AT });
    await send({ key: "login", package: CHROME, at: AT });
    await send({ key: "login", severity: "info", at: LATER });
    expect((await reportOf("a1")).states).toEqual([
      { package: CHROME, key: "login", severity: "error", at: AT },
      { package: CHAT, key: "login", severity: "info", at: LATER },
      { package: CHAT, key: "sync", severity: "error", at: AT },
    ]);
  });

  test("has the latest time sent, unless it is given one", async () => {
    const { send, reportOf } = await shop();
    await send({ at: LATER });
    await send({ key: "other", at: AT });
    expect((await reportOf("a1")).reportedAt).toBe(LATER);
    await send({ at: LATER, reportedAt: AT });
    expect((await reportOf("a1")).reportedAt).toBe(AT);
    await expect(send({ at: "5" })).rejects.toThrow('"5" is not a time');
  });

  test("outlasts a change of policy, but not reports being turned off", async () => {
    const { f, send, reportOf } = await shop();
    const apply = (till) => f.givenApplied(manifest(till));
    await send({ at: AT });
    await apply({ availability: "all" });
    expect((await reportOf("a1")).reportedAt).toBe(AT);
    await apply({ reports: false });
    await send({ at: LATER });
    await apply({});
    expect(await reportOf("a1")).toBeUndefined();
  });

  test("goes with a purged device", async () => {
    const { f, send, reportOf } = await shop();
    await send({});
    await f.tamper("till-1", { do: "removeDevice", androidId: "a1" });
    await f.enroll("till-1", "a1");
    expect(await reportOf("a1")).toBeUndefined();
  });

  test.each([
    ["yes", AT],
    ["no", undefined],
  ])("is kept from the list only on request, with listCarriesReport=%s", async (listCarriesReport, listedAt) => {
    const { play, userId, send, reportOf } = await shop({ switches: { listCarriesReport } });
    await send({ at: AT });
    expect(Object.keys((await play.listDevices({ userId }))[0])).toEqual(["androidId", "policy"]);
    const [listed] = await play.listDevices({ userId }, { withReports: true });
    expect(listed.report?.reportedAt).toBe(listedAt);
    expect((await reportOf("a1")).reportedAt).toBe(AT);
  });

  test("is no drift", async () => {
    const { f, send } = await shop();
    await send({});
    await f.expectNoDrift();
  });
});

const withState = (state) => ({ appState: [{ packageName: CHAT, keyedAppState: [{ key: "k", ...state }] }] });
const readAs = (state) => ({ states: [{ package: CHAT, key: "k", severity: "info", ...state }] });

test.each([
  ["null", null, undefined],
  ["a text", "none", undefined],
  ["an empty one", {}, undefined],
  ["one with no state and the time 0", { lastUpdatedTimestampMillis: "0", appState: [{}] }, undefined],
  ["a time alone", { lastUpdatedTimestampMillis: MILLIS }, { reportedAt: AT, states: [] }],
  ["a time as a number", withState({ stateTimestampMillis: Number(MILLIS) }), readAs({ at: AT })],
  ...["soon", "", "-5", "1e3", "9223372036854775807", `${MILLIS}000`, true, {}].map((time) => [
    `the time ${JSON.stringify(time)}`,
    { ...withState({ stateTimestampMillis: time }), lastUpdatedTimestampMillis: time },
    readAs({}),
  ]),
  ["severityUnknown", withState({ severity: "severityUnknown" }), readAs({})],
  ["a new severity", withState({ severity: "severityFatal" }), readAs({})],
  ["the other spelling", withState({ severity: "SEVERITY_ERROR" }), readAs({ severity: "error" })],
  [
    "an error among garbage",
    { appState: [7, { keyedAppState: "x" }, { keyedAppState: [null, { severity: "severityError", message: 5 }] }] },
    { states: [{ package: "", key: "", severity: "error" }] },
  ],
])("the reader copes with an odd report: %s", async (_, report, expected) => {
  const f = await fleet();
  const device = { androidId: "a1", report };
  f.intercept(({ name }) => ({ status: 200, body: name === "devices.list" ? { device: [device] } : device }));
  const play = playOf(f);
  expect(await play.listDevices({ userId: "1" }, { withReports: true })).toEqual([
    { androidId: "a1", report: expected },
  ]);
  expect((await play.getDevice({ userId: "1", androidId: "a1" })).report).toEqual(expected);
});

describe("sandbox report", () => {
  test("reaches many accounts, and says whom it skipped and why", async () => {
    const { f, reportOf } = await shop();
    const { stdout } = await f.run(`sandbox report --target till-* --app ${CHAT} --error Crash --data 7`);
    expect(stdout.split("\n")).toEqual([
      `2 devices reported an error from ${CHAT}: a1, a2.`,
      "Skipped 1 device with reports off (apply `reports: true` first): b1.",
      `Skipped 1 device whose policy does not have ${CHAT}: c1.`,
      "",
    ]);
    expect((await reportOf("a2")).states).toMatchObject([
      { key: "status", severity: "error", message: "Crash", data: "7" },
    ]);
  });

  test.each([
    [`till-1 --app ${CHAT}`, ["a1", "a2"]],
    [`till-1 --android-id a2 --app ${CHAT}`, ["a2"]],
    [`--android-id 0x00D1 --app ${CHAT}`, ["d1"]],
    [`--target till-3 --target off* --app ${STORE}`, ["c1", "d1"]],
    [`till-2 --app ${STORE}`, []],
  ])("%s is sent by %j", async (words, reported) => {
    const { f } = await shop();
    expect(await f.json(`sandbox report ${words} --ok`)).toMatchObject({ reported });
  });

  test("takes any app under availability all", async () => {
    const { f } = await shop({ till: { availability: "all" } });
    expect(await f.json("sandbox report --target * --app com.example.game --ok")).toMatchObject({
      reported: ["a1", "a2", "d1"],
      skipped: { reportsOff: ["b1"], appNotInPolicy: ["c1"] },
    });
  });

  test("says when health leaves an error of another key", async () => {
    const { f, send } = await shop();
    await send({ key: "login" });
    const line = `sandbox report till-1 --app ${CHAT} --ok`;
    expect((await f.run(line)).stdout).toContain("An error of another key or app is still on 1 device: a1.");
    expect(await f.json(`${line} --key login`)).toMatchObject({ failing: [] });
  });

  test("dates a state in the past", async () => {
    const { f, reportOf } = await shop();
    const twoHoursAgo = () => new Date(Date.now() - 7_200_000).toISOString();
    const earliest = twoHoursAgo();
    await f.expectSuccess(`sandbox report till-1 --app ${CHAT} --ok --message Fine --age 2h`);
    const { reportedAt, states } = await reportOf("a1");
    expect([earliest <= reportedAt, reportedAt <= twoHoursAgo()]).toEqual([true, true]);
    expect(states).toMatchObject([{ severity: "info", message: "Fine", at: reportedAt }]);
  });

  test("says that nothing is enrolled before the first apply", async () => {
    const f = await fleet();
    f.declare(manifest());
    expect(await f.expectRefusal(`sandbox report --target * --app ${CHAT} --ok`)).toContain("No enrolled device");
  });

  test("refuses bad input, and sends nothing", async () => {
    const { f } = await shop();
    for (const [words, message] of [
      [`--app ${CHAT} --ok`, "Say which devices"],
      [`till-1 --target * --app ${CHAT} --ok`, "either an account's name or --target"],
      ["till-1 --ok", "--app"],
      [`till-1 --app ${CHAT}`, "--error MESSAGE, or --ok"],
      [`till-1 --app ${CHAT} --ok --error No`, "cannot be used with"],
      [`till-1 --app ${CHAT} --message Hi --error No`, "cannot be used with"],
      ["till-1 --app chat --ok", '"chat" is not a package name'],
      [`till-1 --app ${CHAT} --ok --key=`, "The key is empty"],
      [`till-1 --app ${CHAT} --ok --age soon`, "30m, 12h or 2d"],
      [`till-1 --app ${CHAT} --ok --age 99999d`, "before 1970"],
      [`ofice --app ${CHAT} --ok`, 'did you mean "office"'],
      [`--target * --target shop-* --app ${CHAT} --ok`, '"shop-*" matches no account'],
      [`--android-id xyz --app ${CHAT} --ok`, "not an Android id"],
      [`till-1 --android-id d1 --app ${CHAT} --ok`, "No enrolled device matches"],
    ]) {
      expect(await f.expectRefusal(`sandbox report ${words}`), words).toContain(message);
    }
    expect([...f.world.reports.entries()]).toEqual([]);
  });
});
