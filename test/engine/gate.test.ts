import { expect, test } from "vitest";
import { judgeWidening } from "../../src/engine/plan/gate.js";
import { AppTexts } from "../../src/policy/app-texts.js";
import { secretsWith } from "../support/states.js";

const HOUR = 3_600_000;
const at = (hour) => new Date(hour * HOUR).toISOString();
const state = (severity, hour, more = {}) => ({ package: "pos", key: "k", severity, at: at(hour), ...more });
const report = (hour, ...states) => ({ reportedAt: at(hour), states });

// Every device got its policy at hour 10, and it is now hour 20.
const SILENT = undefined;
const OK = report(11, state("info", 11));
const FAILING = report(11, state("error", 11));

function verdictOn(reports, gate = {}) {
  const members = reports.map((each) => ({ report: each, row: { policyChangedAt: at(10) } }));
  const widening = {
    assignment: { name: "pilot", apps: ["pos"] },
    gate: { maxFailingPercent: 25, minReportingPercent: 50, soakMs: 0, ...gate },
    members,
    drifted: new Map(),
    joining: 9,
    rewritten: 0,
  };
  const texts = new AppTexts(secretsWith(), []);
  return judgeWidening(widening, { liveOf: ({ report }) => ({ report }), texts, nowMs: 20 * HOUR });
}

test.each([
  ["all are healthy", [OK, OK], "passed"],
  ["exactly the allowed share fails", [OK, OK, OK, FAILING], "passed"],
  ["more fail", [OK, OK, FAILING], "rollout-failing"],
  ["silence is no failure", [OK, SILENT], "passed"],
  ["silence is no health", [OK, SILENT, SILENT], "rollout-inconclusive"],
  ["silence does not thin out the failures", [FAILING, OK, SILENT, SILENT, SILENT], "rollout-failing"],
  ["all are silent", [SILENT], "rollout-inconclusive"],
  ["health from before the change is silence", [report(9, state("info", 9))], "rollout-inconclusive"],
  ["an error from before the change is silence", [report(9, state("error", 9))], "rollout-inconclusive"],
  ["an old error stands in a new report", [report(11, state("error", 9))], "passed"],
  ["a report with no state is a report", [report(11)], "passed"],
  [
    "an error with no time is as old as its report",
    [report(11, state("error", 0, { at: undefined }))],
    "rollout-failing",
  ],
  ["the error is another app's", [report(11, state("error", 11, { package: "chat" }))], "passed"],
  [
    "the error is the Play Store's",
    [report(11, state("error", 11, { package: "com.android.vending" }))],
    "rollout-failing",
  ],
  [
    "two errors are on one device",
    [OK, OK, OK, report(11, state("error", 11), state("error", 11, { key: "l" }))],
    "passed",
  ],
])("%s", (_, reports, result) => {
  expect(verdictOn(reports).result).toBe(result);
});

test.each([
  ["has ended", 10, [OK], "passed"],
  ["has not", 11, [OK], "rollout-inconclusive"],
  ["has not, but errors count at once", 11, [FAILING], "rollout-failing"],
])("the soak %s", (_, hours, reports, result) => {
  expect(verdictOn(reports, { soakMs: hours * HOUR }).result).toBe(result);
});

test("a refusal gives the figures, the commonest errors first, and the ways on", () => {
  const saying = (message) => report(11, state("error", 11, { message }));
  const verdict = verdictOn([...["d", "c", "b", "a\n\u001b[2J", "d"].map(saying), OK, SILENT]);
  expect(verdict).toMatchObject({ devices: 7, reported: 6, failing: 5, reporting: 6, joining: 9 });
  expect(verdict.message.split("\n")).toEqual([
    'The rollout "pilot" is failing, so it is not widened to 9 more devices.',
    "  Failing: 5 of 6 devices (83.3%) that have reported. The gate allows 25%.",
    "  Reporting: 6 of 7 devices (85.7%) have reported since their last change. The gate needs 50%.",
    '  On 2 devices: pos, "k": "d"',
    '  On 1 device: pos, "k": "a\\n\\u001b[2J"',
    '  On 1 device: pos, "k": "b"',
    "  `emmctl status` shows 1 more error.",
    expect.stringMatching(/Apply a fix.*narrow.*--skip-gate pilot /),
  ]);
});
