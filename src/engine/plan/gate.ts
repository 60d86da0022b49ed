// Judges a widening by the reports of the devices that have the assignment already, each since its last policy change.
// Silence is neither health nor failure: a silent device is left out of the failing share, and lowers the reporting one.

import type { LiveDevice } from "../../model/live.js";
import type { GateVerdict } from "../../model/report.js";
import type { AppTexts, SafeState } from "../../policy/app-texts.js";
import { errorsAgainst, hasReportedSince } from "../../policy/health.js";
import { flag } from "../../util/advice.js";
import { groupBy } from "../../util/collections.js";
import { describeDuration } from "../../util/duration.js";
import { compareText, count, digits, printable, quote, shortened } from "../../util/text.js";
import type { Member, Widening } from "./rollouts.js";

export interface Evidence {
  readonly liveOf: (member: Member) => LiveDevice | undefined;
  readonly texts: AppTexts;
  readonly nowMs: number;
}

type Figures = Omit<GateVerdict, "result" | "message">;

const MOST_ERRORS_SHOWN = 3;
const LONGEST_ERROR = 200;

export function judgeWidening(widening: Widening, { liveOf, texts, nowMs }: Evidence): GateVerdict {
  const { assignment, gate, members, drifted, joining } = widening;
  const reported = members.flatMap((member) => {
    const { row } = member;
    const { report, policy } = liveOf(member) ?? {};
    if (!hasReportedSince(report, row.policyChangedAt)) return [];
    const device = { report, row, policy: policy?.policy };
    const errors = errorsAgainst(assignment.apps, report, row.policyChangedAt).map((state) =>
      texts.safe(state, device),
    );
    // Its report may be on the policy before. So it cannot vouch for this one, though an error may be this one's.
    if (drifted.has(row) && errors.length === 0) return [];
    const hasSoaked = gate.soakMs === 0 || nowMs - Date.parse(row.policyChangedAt ?? "") >= gate.soakMs;
    return { errors: errors.map(describeError), hasSoaked };
  });
  const figures: Figures = {
    assignment: assignment.name,
    devices: members.length,
    reported: reported.length,
    failing: reported.filter(({ errors }) => errors.length > 0).length,
    reporting: reported.filter(({ hasSoaked }) => hasSoaked).length,
    joining,
  };
  const result = resultOf(figures, widening);
  const lines = [
    headline(result, figures, widening),
    ...commonest(reported.flatMap(({ errors }) => errors)),
    ...adviceOn(result, figures, widening),
  ];
  return { ...figures, result, message: lines.join("\n") };
}

function resultOf({ devices, reported, failing, reporting }: Figures, { gate }: Widening): GateVerdict["result"] {
  if (failing * 100 > gate.maxFailingPercent * reported) return "rollout-failing";
  return reporting * 100 < gate.minReportingPercent * devices ? "rollout-inconclusive" : "passed";
}

const OUTCOMES = {
  passed: "passes its gate, and widens to",
  "rollout-failing": "is failing, so it is not widened to",
  "rollout-inconclusive": "has too few reports to be widened to",
};

function headline(result: GateVerdict["result"], figures: Figures, { gate }: Widening): string {
  const { assignment, devices, reported, failing, reporting, joining } = figures;
  const soak = gate.soakMs > 0 ? `, and have had it for ${describeDuration(gate.soakMs)}` : "";
  return [
    `The rollout ${quote(assignment)} ${OUTCOMES[result]} ${count(joining, "more device")}.`,
    `  Failing: ${reported === 0 ? "not known, since none has reported" : `${share(failing, reported)} that have reported`}. The gate allows ${gate.maxFailingPercent}%.`,
    `  Reporting: ${share(reporting, devices)} have reported since their last change${soak}. The gate needs ${gate.minReportingPercent}%.`,
  ].join("\n");
}

function share(part: number, whole: number): string {
  const percent = whole === 0 ? "" : ` (${Math.round((part * 1000) / whole) / 10}%)`;
  return `${digits(part)} of ${count(whole, "device")}${percent}`;
}

function describeError({ package: app, key, message, isHidden }: SafeState): string {
  const short = (text: string): string => quote(shortened(text, LONGEST_ERROR));
  if (isHidden) return `${printable(app)}: (hidden, since it may hold a secret)`;
  return `${printable(app)}, ${short(key)}: ${message === undefined ? "(no message)" : short(message)}`;
}

function commonest(errors: readonly string[]): string[] {
  const groups = [...groupBy(errors, (error) => error)].sort(
    ([a, ofA], [b, ofB]) => ofB.length - ofA.length || compareText(a, b),
  );
  const rest = groups.length - MOST_ERRORS_SHOWN;
  return [
    ...groups.slice(0, MOST_ERRORS_SHOWN).map(([error, all]) => `  On ${count(all.length, "device")}: ${error}`),
    ...(rest > 0 ? [`  \`emmctl status\` shows ${count(rest, "more error")}.`] : []),
  ];
}

function adviceOn(
  result: GateVerdict["result"],
  { assignment, reported, reporting }: Figures,
  { rewritten }: Widening,
): string[] {
  const skip = `Add ${flag("--skip-gate", assignment)} to go on regardless.`;
  if (result === "rollout-failing") {
    return [
      `  Apply a fix without the widening, and widen once the devices have reported again. Or narrow the rollout. ${skip}`,
    ];
  }
  if (result === "rollout-inconclusive") {
    const soaking = reported > reporting ? `, or for the soak to end on ${count(reported - reporting, "device")}` : "";
    return [`  Wait for more reports${soaking}; \`emmctl status\` shows who is silent. ${skip}`];
  }
  if (rewritten === 0) return [];
  return [
    `  This plan also changes the policy of ${count(rewritten, "device")} that have it. The figures do not cover that change.`,
  ];
}
