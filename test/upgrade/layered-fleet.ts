// What releases store from 0.2.0 on: variables, assignments, a rollout halfway and a hot fix, on tills of real size.
import { describe, expect, test } from "vitest";
import { codesOf } from "../support/notices.js";
import { CERTIFICATE, realTill, TILL_APP } from "../support/real-till.mjs";
import { released, today, writesInFull } from "./commands.js";
import { copyOf, copyWithEmptyStore, emptyFleet, lazily, snapshotOf } from "./snapshots.js";
import { EXPORT, exportState, open, SAVED_PLAN } from "./stages.js";

const NUMBERS = [1, 2, 3, 4, 5, 6];
const LOOKUPS = ["show", "history --limit 1000", "history --runs", "explain"];
const CONFIG = { server: "https://pos.example.com", store: { $var: "store" } };
const OLD_KEY = "the-key-that-was-withdrawn";

const till = (number) => ({
  type: "device",
  productSet: "till",
  vars: { store: `0${Math.ceil(number / 2)}`, lane: String(number) },
  devices: { till: { androidId: `a${number}` } },
});

function declare(f, { config = CONFIG, stores = ["01"], edition = 1 } = {}) {
  f.declare({
    productSets: {
      till: realTill({ config, edition }),
      next: { apps: { [TILL_APP]: { merge: true, minimumVersion: 510 } } },
      signage: { apps: { "com.example.signage": { install: "forced" } } },
    },
    assignments: {
      pilot: { productSet: "next", where: { store: stores }, gate: { maxFailingPercent: 0 } },
      screens: { productSet: "signage", percent: 50 },
    },
    accounts: Object.fromEntries(NUMBERS.map((number) => [`t${number}`, till(number)])),
  });
}

/** The manifest is a folder, so that the hot fix can lie in it. */
async function openFolder(stage) {
  const f = await open(stage);
  f.file = f.folder;
  return f;
}

function redeclare(f, form) {
  f.file = f.path("emmctl.yaml");
  declare(f, form);
  f.file = f.folder;
}

const setText = (f, user, key, value) => f.act({ do: "editConfig", user, package: TILL_APP, set: { [key]: value } });

async function writeHalfway(release, store) {
  const f = await emptyFleet(store);
  const old = released(release, f);
  f.env.POS_KEY = OLD_KEY;
  f.path("ca.pem", `\ufeff${CERTIFICATE}`);
  redeclare(f, { config: { ...CONFIG, key: { $env: "POS_KEY" } } });
  await old.expectSuccess("apply --auto-approve");
  const userIds = (await old.expectJson("show")).accounts.map(({ userId }) => userId);
  for (const number of NUMBERS) f.act({ do: "enroll", user: userIds[number - 1], androidId: `a${number}` });
  await old.expectSuccess("apply --auto-approve");

  // From here on, only a policy that no device has any more says that `key` was a secret.
  delete f.env.POS_KEY;
  redeclare(f);
  await old.expectSuccess("apply --auto-approve");

  setText(f, userIds[5], "server", "https://spare.example.com");
  f.path("hotfix.yaml", await old.expectDrift("drift --as-yaml --reveal"));
  await old.expectSuccess("apply --auto-approve");

  const lookups = {};
  for (const line of LOOKUPS) lookups[line] = await old.expectJson(line);
  return { userIds, lookups, state: await exportState(f, old), snapshot: snapshotOf(f) };
}

function reportFromPilot(f, { userIds }, severity) {
  for (const user of userIds.slice(0, 2)) f.act({ do: "report", user, package: TILL_APP, severity, message: "x" });
}

async function writeWidening(release, halfway) {
  const f = await copyOf(halfway.snapshot);
  redeclare(f, { stores: ["01", "02"], edition: 2 });
  reportFromPilot(f, halfway, "info");
  const plan = await released(release, f).expectJson(`plan --out ${SAVED_PLAN}`);
  const snapshot = snapshotOf(f);

  const trial = await copyOf(snapshot);
  await released(release, trial).expectSuccess(`apply ${SAVED_PLAN}`);
  return { plan, writes: writesInFull(trial), snapshot };
}

export function describeLayeredFleet({ release, store }) {
  const halfway = lazily(() => writeHalfway(release, store));
  const widening = lazily(async () => writeWidening(release, await halfway()));

  const openings = {
    "as it was left": () => openFolder(halfway),
    migrated: async () => {
      const f = await openFolder(halfway);
      await today(f).expectSuccess("state migrate");
      return f;
    },
    "imported from the release's export": async () => {
      const f = await copyWithEmptyStore((await halfway()).snapshot, store);
      f.file = f.folder;
      await today(f).expectSuccess(`state import ${f.path(EXPORT)}`);
      return f;
    },
  };

  describe("a fleet with variables, a rollout halfway and a hot fix", () => {
    test("holds each of those, as the release wrote it", async () => {
      const { devices, settings } = (await halfway()).state;
      const withSet = (name) =>
        devices.filter(({ layers }) => layers?.some(({ productSet }) => productSet.startsWith(name)));
      expect(devices).toContainEqual(expect.objectContaining({ policyValues: { lane: "3", store: "02" } }));
      expect(settings.assignments).toContainEqual(expect.objectContaining({ name: "pilot", gate: expect.anything() }));
      expect(
        withSet("next")
          .map(({ androidId }) => androidId)
          .sort(),
      ).toEqual(["a1", "a2"]);
      expect(withSet("hotfix").map(({ androidId }) => androidId)).toEqual(["a6"]);
    });

    test.each(Object.keys(openings))("%s, it answers as the release did, and keeps its secrets", async (opening) => {
      const f = await openings[opening]();
      const { lookups, userIds } = await halfway();
      for (const line of LOOKUPS) expect(await today(f).expectJson(line), line).toEqual(lookups[line]);
      expect(await today(f).expectJson("plan")).toMatchObject({ changes: [], blockers: [] });
      await f.expectNoDrift();

      setText(f, userIds[2], "key", OLD_KEY);
      setText(f, userIds[2], "banner", "plain to see");
      const revealed = await today(f).expectDrift("drift --reveal");
      expect(revealed).toContain("plain to see");
      expect(revealed).not.toContain(OLD_KEY);
    });

    test("is applied without a write to Google", async () => {
      const f = await openFolder(halfway);
      await today(f).expectSuccess("apply --auto-approve");
      expect(f.writes()).toEqual([]);
    });

    test("has its pilot judged before the rollout widens", async () => {
      const f = await openFolder(halfway);
      redeclare(f, { stores: ["01", "02"] });
      reportFromPilot(f, await halfway(), "error");
      expect(codesOf((await f.expectBlocked("apply --auto-approve")).blockers)).toEqual(["rollout-failing"]);
    });

    test("plans a widening as the release did, and applies the release's saved plan of it", async () => {
      const { plan, writes } = await widening();
      const f = await openFolder(widening);
      expect(await today(f).expectJson("plan")).toEqual(plan);
      expect(await today(f).expectJson(`show --plan ${f.path(SAVED_PLAN)}`)).toEqual(plan);
      await today(f).expectSuccess(`apply ${f.path(SAVED_PLAN)}`);
      expect(writes).toHaveLength(NUMBERS.length);
      expect(writesInFull(f)).toEqual(writes);
    });
  });
}
