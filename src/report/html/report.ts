import { SET_SEPARATOR } from "../../model/layers.js";
import type { GateVerdict, Report } from "../../model/report.js";
import type { Advise } from "../../util/advice.js";
import type { Pieces } from "../../util/pieces.js";
import { capitalised, count, printable, quote } from "../../util/text.js";
import { verbOf } from "../changes/as-planned.js";
import { appsIn, fieldLines } from "../changes/fields.js";
import { type AwaitedEdit, awaitedEdits } from "../changes/on-enrolment.js";
import { remark } from "../lines.js";
import {
  actionCounts,
  countsOf,
  driftAdvice,
  failuresOf,
  type ReportKind,
  splitWarnings,
  tellingOf,
  unreadNotes,
  waitingLists,
  wasApplied,
} from "../summary.js";
import { barOf } from "./bar.js";
import { type Card, cardOf, messageOf, noticesOf } from "./cards.js";
import { type ChangeCard, changeCards, setsHeading } from "./change-cards.js";
import { html, type Markup } from "./markup.js";
import { type Count, renderPage, type Tone } from "./page.js";

const ACTION_TONES = {
  create: "good",
  update: "notable",
  replace: "bad",
  delete: "bad",
  lockOut: "bad",
  suspend: "bad",
  record: "plain",
} as const;

export function renderHtml(report: Report, kind: ReportKind, advise: Advise): Pieces {
  const { leading, others } = splitWarnings(report);
  const cards = changeCards(report.changes, tellingOf(kind));
  const removals = cards.filter(({ weight }) => weight === "removal");
  const changes = cards.filter(({ weight }) => weight !== "removal");
  const isDrift = kind === "drift";
  return renderPage({
    command: kind,
    enterprise: report.enterprise,
    outcome: countsOf(report, kind),
    tone: toneOfOutcome(report),
    counts: isDrift ? driftCounts(removals, changes) : planCounts(report),
    notes: [...unreadNotes(report), ...(isDrift ? driftAdvice(report, advise) : [])],
    searchable: "account, device, id, app or set",
    sections: [
      { title: "Blocked", items: noticesOf("bad", report.blockers) },
      { title: "Read this first", items: noticesOf("notable", leading) },
      { title: "Not done", items: shortfallOf(report) },
      { title: isDrift ? "Deleted at Google" : "Removals", items: removals.map(cardOf) },
      { title: "Gates", items: (report.gates ?? []).map(gateOf) },
      { title: isDrift ? "Other differences" : "Changes", items: changes.map(cardOf) },
      {
        title: "On enrolment",
        note: "These reach a device only once it has enrolled.",
        items: awaitedEdits(report).map(awaitedCard).map(cardOf),
      },
      { title: "Warnings", items: noticesOf("notable", others) },
      { title: "Waiting", items: waitingLists(report).map(({ title, items }) => listCard("plain", title, items)) },
    ],
  });
}

function toneOfOutcome({ blockers, stopped, changes }: Report): Tone {
  const fellShort = stopped || changes.some(({ status }) => status === "failed" || status === "skipped");
  return blockers.length > 0 || fellShort ? "bad" : "plain";
}

function planCounts(report: Report): Count[] {
  const { changes, blockers } = report;
  if (wasApplied(report)) {
    const withStatus = (status: string, tone: Tone): Count => ({
      amount: changes.filter((change) => change.status === status).length,
      label: status,
      tone,
    });
    return [withStatus("done", "good"), withStatus("failed", "bad"), withStatus("skipped", "notable")];
  }
  if (changes.length + blockers.length === 0) return [];
  const losing = changes.filter(({ losesApps }) => losesApps).length;
  const cutOff = changes.reduce((sum, { devices = [] }) => sum + devices.length, 0);
  const harms: Count[] = [
    { amount: cutOff, label: cutOff === 1 ? "device cut off" : "devices cut off", tone: "bad" },
    { amount: losing, label: losing === 1 ? "device loses apps" : "devices lose apps", tone: "bad" },
  ];
  return [
    ...actionCounts(changes).map(({ action, amount }) => ({
      amount,
      label: `to ${verbOf(action)}`,
      tone: ACTION_TONES[action],
    })),
    ...harms.filter(({ amount }) => amount > 0),
  ];
}

function driftCounts(deletions: readonly ChangeCard[], others: readonly ChangeCard[]): Count[] {
  if (deletions.length + others.length === 0) return [];
  const changesIn = (cards: readonly ChangeCard[]): number => cards.reduce((sum, { counted }) => sum + counted, 0);
  return [
    { amount: changesIn(deletions), label: "deleted at Google", tone: "bad" },
    { amount: changesIn(others), label: "otherwise different", tone: "notable" },
  ];
}

function shortfallOf(report: Report): Markup[] {
  const skipped = report.changes.filter(({ status }) => status === "skipped");
  return [
    ...noticesOf("bad", report.stopped ? [report.stopped] : []),
    ...[...failuresOf(report)].map(([error, failed]) =>
      listCard("bad", `${count(failed.length, "change")} failed: ${error}`, failed),
    ),
    ...(skipped.length > 0 ? [listCard("notable", `${count(skipped.length, "change")} skipped`, skipped)] : []),
  ];
}

function listCard(tone: Tone, title: string, subjects: Report["waiting"]): Markup {
  return cardOf({ tone, title, rows: subjects.map((subject) => ({ subject })) });
}

/** The message of a gate that blocks stands among the blockers. */
function gateOf({ assignment, result, devices, reported, failing, message }: GateVerdict): Markup {
  const hasPassed = result === "passed";
  const reason = result === "rollout-failing" ? "too many devices are failing" : "too few devices are reporting";
  const bar = barOf(assignment, { ok: reported - failing, failing, unknown: devices - reported });
  return html`<article class="${hasPassed ? "good" : "bad"}">${bar}${messageOf(hasPassed ? message : `It blocks the plan: ${reason}.`)}</article>\n`;
}

function awaitedCard({ title, fields, remarks, previews, variants }: AwaitedEdit): Card {
  const rows = previews.flatMap(({ productSets, devices, fields: own }) =>
    devices.map((device) => {
      const values = Object.entries(device.values ?? {}).map(([name, value]) =>
        remark(`${printable(name)} is ${quote(value)}`),
      );
      const lines = [...(variants?.ownLines(own) ?? []), ...values];
      return {
        subject: device,
        heading: setsHeading(productSets.join(SET_SEPARATOR)),
        lines: lines.length > 0 ? lines : undefined,
      };
    }),
  );
  return {
    tone: "plain",
    title: capitalised(title),
    apps: appsIn(fields),
    details: [...remarks, ...fieldLines(fields)],
    rows,
  };
}
