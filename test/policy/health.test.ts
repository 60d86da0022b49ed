import { expect, test } from "vitest";
import { APP_DEFAULTS, EMPTY_POLICY } from "../../src/policy/fields.js";
import { healthAtGate, healthOfApp, healthOfDevice, PLAY_STORE } from "../../src/policy/health.js";

const POS = "com.example.pos";
const OTHER = "com.example.other";
const [BEFORE, CHANGE, AFTER] = ["01", "02", "03"].map((day) => `2026-01-${day}T00:00:00.000Z`);
const POLICY = { ...EMPTY_POLICY, reports: true, apps: [{ ...APP_DEFAULTS, package: POS }] };

const error = (at, name = POS) => ({ package: name, key: "login", severity: "error", at });
const info = (at, name = POS) => ({ package: name, key: "sync", severity: "info", at });
const sent = (reportedAt, ...states) => ({ report: { reportedAt, states } });

test.each([
  ["silence", {}, "unknown unknown unknown"],
  ["a report with no state", sent(AFTER), "ok unknown ok"],
  ["a good state", sent(AFTER, info(AFTER)), "ok ok ok"],
  ["a good state from before the change", sent(BEFORE, info(BEFORE)), "ok ok unknown"],
  ["an error", sent(AFTER, error(AFTER), info(AFTER)), "failing failing failing"],
  ["an error with no time", sent(AFTER, error(undefined)), "failing failing failing"],
  ["an old error, and then silence", sent(BEFORE, error(BEFORE)), "failing failing unknown"],
  ["an old error, and then a report", sent(AFTER, error(BEFORE)), "ok unknown ok"],
  ["an old error, and then a good state", sent(AFTER, error(BEFORE), info(AFTER)), "ok ok ok"],
  ["an old error, with no known change", { ...sent(AFTER, error(BEFORE)), changedAt: null }, "failing failing failing"],
  ["an error of an app that has left", sent(AFTER, error(AFTER, OTHER)), "ok unknown ok"],
  ["an error of the Play Store", sent(AFTER, error(AFTER, PLAY_STORE)), "failing unknown failing"],
  ["an error of an ignored app", { ...sent(AFTER, error(AFTER, OTHER)), ignored: [OTHER] }, "failing unknown ok"],
  [
    "an error of any app in an open store",
    { ...sent(AFTER, error(AFTER, OTHER)), policy: { ...POLICY, availability: "all" } },
    "failing unknown ok",
  ],
  [
    "a report that outlives reports: false",
    { ...sent(BEFORE, error(BEFORE), info(BEFORE)), policy: { ...POLICY, reports: false } },
    "unknown unknown unknown",
  ],
])("%s, for the device, its app and a gate", (_, facts, expected) => {
  const reporter = { policy: POLICY, ignored: [], changedAt: CHANGE, ...facts };
  const atGate = healthAtGate([POS], reporter.report, reporter.changedAt);
  expect([healthOfDevice(reporter), healthOfApp(reporter, POS), atGate].join(" ")).toBe(expected);
});
