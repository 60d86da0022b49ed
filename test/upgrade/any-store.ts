// What holds for both kinds of store. Each has a test file of its own, so that the two run side by side.

import { describe, expect, test } from "vitest";
import { Unpacker } from "../../src/util/parts.js";
import { summaryOf } from "../support/fleet.js";
import { codesOf } from "../support/notices.js";
import { today, writesInFull } from "./commands.js";
import { describeKindsOfRow } from "./kinds-of-row.js";
import { describeLayeredFleet } from "./layered-fleet.js";
import { GAME } from "./manifests.js";
import { copyWithEmptyStore } from "./snapshots.js";
import { EXPORT, LOOKUPS, open, SAVED_PLAN, withPasswords } from "./stages.js";

const planOf = (f, flags = "") => today(f).expectJson(withPasswords(f, `plan ${flags}`.trim()));
const stateOf = async (f) => rowsOf(JSON.parse(await today(f).expectSuccess("state export")));

/** An export's rows, each with its parts put back in, as the releases that had no parts wrote it. */
function rowsOf({ format: _, parts = [], policies, changes, ...rows }) {
  const unpacker = new Unpacker(new Map(parts.map(({ name, body }) => [name, body])), expect.fail);
  const whole = (json) => JSON.stringify(unpacker.unpack(JSON.parse(json)));
  return {
    ...rows,
    policies: policies.map((row) => ({ ...row, body: whole(row.body) })),
    changes: changes.map((row) => ({ ...row, detail: whole(row.detail) })),
  };
}

/** A later release may reword notes and messages. Release 0.1.0 did not warn of what was revoked. */
function withoutWording({ changes, waiting, blockers, warnings }) {
  const bare = changes.map(({ note: _, ...change }) => change);
  const codes = codesOf(warnings).filter((code) => code !== "revoked");
  return { changes: bare, waiting, blockers: codesOf(blockers), warnings: codes };
}

export function describeAnyStore(stages) {
  describeKindsOfRow(stages);
  describeApplied(stages);
  describeUnfinished(stages);
  describeExport(stages);
  describeSavedPlan(stages);
  if (stages.release.schema >= 3) describeLayeredFleet(stages);
}

function describeApplied({ applied }) {
  describe("opened today", () => {
    test.each(["all", "changed", "none"])("plans nothing with --refresh %s", async (refresh) => {
      const f = await open(applied);
      expect(await planOf(f, `--refresh ${refresh}`)).toMatchObject({ changes: [], blockers: [] });
    });

    test("has no drift", async () => {
      const f = await open(applied);
      expect((await f.expectNoDrift()).changes).toEqual([]);
    });

    test("is applied without a write to Google", async () => {
      const f = await open(applied);
      await today(f).expectSuccess(withPasswords(f, "apply --auto-approve"));
      expect(f.writes()).toEqual([]);
    });

    // A changed hash can leave the plan empty, and show only in the rows that an apply then rewrites.
    test("keeps its policies and devices through an apply", async () => {
      const { policies, devices } = rowsOf((await applied()).state);
      const f = await open(applied);
      await today(f).expectSuccess(withPasswords(f, "apply --auto-approve"));
      expect(await stateOf(f)).toMatchObject({ policies, devices });
    });

    test.each(LOOKUPS)("answers `%s` as the release did", async (line) => {
      const f = await open(applied);
      expect(await today(f).expectJson(line)).toMatchObject((await applied()).lookups[line]);
    });

    test("exports every row that the release exported", async () => {
      const f = await open(applied);
      expect(await stateOf(f)).toMatchObject(rowsOf((await applied()).state));
    });
  });
}

function describeUnfinished({ unfinished }) {
  describe("with unfinished work", () => {
    test("plans what the release planned", async () => {
      const f = await open(unfinished);
      expect(withoutWording(await planOf(f))).toMatchObject(withoutWording((await unfinished()).plan));
    });

    test("exports every row that the release exported", async () => {
      const f = await open(unfinished);
      expect(await stateOf(f)).toMatchObject(rowsOf((await unfinished()).state));
    });

    test("is finished by one apply", async () => {
      const f = await open(unfinished);
      await today(f).expectSuccess(withPasswords(f, "apply --auto-approve"));
      expect((await planOf(f)).changes).toEqual([]);
    });
  });
}

function describeExport({ store, applied, unfinished }) {
  describe("the release's export, imported into an empty store", () => {
    async function imported(stage) {
      const f = await copyWithEmptyStore((await stage()).snapshot, store);
      await today(f).expectSuccess(`state import ${f.path(EXPORT)}`);
      return f;
    }

    test("plans nothing", async () => {
      expect(await planOf(await imported(applied))).toMatchObject({ changes: [], blockers: [] });
    });

    test("keeps every row, unfinished work included", async () => {
      expect(await stateOf(await imported(unfinished))).toMatchObject(rowsOf((await unfinished()).state));
    });
  });
}

function describeSavedPlan({ saved }) {
  describe("the release's saved plan", () => {
    test("holds changes to accounts, devices and a directory user", async () => {
      expect((await saved()).plan.changes.map(summaryOf).sort()).toEqual([
        "account create hired manifest",
        "account delete imported manifest",
        "account record third-name manifest",
        "account replace spare manifest",
        "account update kiosk manifest",
        "device lockOut closed a1 manifest",
        "device update closed a2 manifest",
        "directoryUser update chen manifest",
      ]);
    });

    test("shows as the release printed it", async () => {
      const f = await open(saved);
      const shown = JSON.stringify(await today(f).expectJson(`show --plan ${f.path(SAVED_PLAN)}`));
      // Each advised command has the -f that was given.
      expect(JSON.parse(shown.replaceAll(` -f ${f.file}`, ""))).toMatchObject((await saved()).plan);
    });

    test("applies with exactly the writes that the release makes", async () => {
      const f = await open(saved);
      await today(f).expectSuccess(withPasswords(f, `apply ${f.path(SAVED_PLAN)}`));
      expect(f.writes()).toEqual([
        "devices.update a1",
        "devices.update a2",
        "directory.users.update",
        `installs.delete a2 app:${GAME}`,
        "users.delete",
        "users.delete",
        "users.insert",
        "users.insert",
        "users.update",
      ]);
      expect(writesInFull(f)).toEqual((await saved()).writes);
    });
  });
}
