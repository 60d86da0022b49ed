import type { DeviceName, DeviceStatus, HealthCounts, Status } from "../../model/status.js";
import { flag } from "../../util/advice.js";
import { groupBy } from "../../util/collections.js";
import type { Pieces } from "../../util/pieces.js";
import { capitalised, count, printable, quote } from "../../util/text.js";
import { barOf } from "../html/bar.js";
import { type Card, cardOf, type Row } from "../html/cards.js";
import { html, type Markup } from "../html/markup.js";
import { renderPage, type Section, type Tone } from "../html/page.js";
import { remark } from "../lines.js";
import { commonestFirst, describeAge, messageOf, type Sighting } from "./states.js";
import { hiddenNotes, outcomeOf, quietLists, stateLists, TABLES } from "./wording.js";

const MOST_MESSAGES = 5;

export function renderStatusHtml(status: Status): Pieces {
  const { counts, filter } = status;
  const nowMs = Date.parse(status.checkedAt);
  return renderPage({
    command: "status",
    enterprise: status.enterprise,
    scope: printable([status.checkedAt.replace(/T(\d\d:\d\d).*Z/, " $1 UTC"), ...flagsOf(filter)].join(", ")),
    outcome: outcomeOf(status),
    tone: counts.failing > 0 ? "bad" : "plain",
    counts: [
      { amount: counts.ok, label: "ok", tone: "good" },
      { amount: counts.failing, label: "failing", tone: "bad" },
      { amount: counts.unknown, label: "unknown", tone: "plain" },
    ],
    notes: hiddenNotes(status),
    searchable: "account, device, id, app or assignment",
    sections: [
      { ...TABLES.assignments, items: bars(status.assignments.map((row) => [row.assignment, row])) },
      { ...TABLES.apps, items: bars(status.apps.map((row) => [row.package, row])) },
      ...stateLists(status).map(({ title, note, isAlarming, sightings }): Section => {
        const byKey = commonestFirst(sightings, ({ state }) => JSON.stringify([state.package, state.key]));
        return {
          title,
          note,
          items: byKey.flatMap((own) => stateCard(own, isAlarming ? "bad" : "plain", nowMs)).map(cardOf),
        };
      }),
      {
        title: "Devices",
        items: deviceCards(status)
          .filter(({ rows }) => rows.length > 0)
          .map(cardOf),
      },
    ],
  });
}

function flagsOf({ app, where = {}, targets = [] }: Status["filter"] = {}): string[] {
  return [
    ...(app === undefined ? [] : [flag("--app", app)]),
    ...Object.entries(where).flatMap(([name, values]) =>
      [values].flat().map((value) => flag("--where", `${name}=${value}`)),
    ),
    ...targets.map((target) => flag("--target", target)),
  ];
}

function bars(rows: readonly (readonly [name: string, counts: HealthCounts])[]): Markup[] {
  return rows.length === 0 ? [] : [html`<article>${rows.map(([name, counts]) => barOf(name, counts))}</article>\n`];
}

/** One app's states under one key. A few messages head a list each. With many, each row has its own. */
function stateCard(sightings: readonly Sighting[], tone: Tone, nowMs: number): Card[] {
  const [first] = sightings;
  if (!first) return [];
  const app = printable(first.state.package);
  const byMessage = commonestFirst(sightings, ({ state }) => messageOf(state));
  const commonest = byMessage
    .slice(0, MOST_MESSAGES)
    .flatMap((own) =>
      own[0] ? remark(`${messageOf(own[0].state)} on ${count(own.length, "device")}, ${describeAge(own, nowMs)}`) : [],
    );
  const rest = byMessage.length - MOST_MESSAGES;
  const rows = sightings.map(({ device, state }): Row => {
    const lines = [
      ...(rest > 0 ? [remark(messageOf(state))] : []),
      ...(state.data === undefined ? [] : [remark(`data: ${quote(state.data)}`)]),
    ];
    const heading = [byMessage.length > 1 && rest <= 0 && messageOf(state), assignmentsOf(device)]
      .filter(Boolean)
      .join(", ");
    return { subject: device, heading, lines: lines.length > 0 ? lines : undefined };
  });
  const details = [...commonest, ...(rest > 0 ? [remark(`and ${count(rest, "more message")}`)] : [])];
  return [
    { tone, title: `${app}, ${quote(first.state.key)}: ${count(rows.length, "device")}`, apps: [app], details, rows },
  ];
}

function deviceCards(status: Status): Card[] {
  const keyOf = ({ account, androidId }: DeviceName): string => `${androidId} ${account}`;
  const statuses = new Map(status.devices.map((device) => [keyOf(device), device]));
  const card = (tone: Tone, title: string, note: string | undefined, devices: readonly DeviceName[]): Card => ({
    tone,
    title: `${title}: ${count(devices.length, "device")}`,
    details: note === undefined ? [] : [remark(`${capitalised(note)}.`)],
    rows: devices.map((subject) => ({ subject, heading: headingOf(statuses.get(keyOf(subject))) })),
  });
  const quiet = quietLists(status);
  const explained = new Set(quiet.flatMap(({ devices }) => devices.map(keyOf)));
  const byHealth = groupBy(status.devices, ({ health }) => health);
  const unknown = (byHealth.get("unknown") ?? []).filter((device) => !explained.has(keyOf(device)));
  return [
    ...quiet.map(({ title, note, devices }) => card("plain", title, note, devices)),
    card("plain", "Otherwise unknown", "they report, but not on this app", unknown),
    card("good", "OK", undefined, byHealth.get("ok") ?? []),
  ];
}

function assignmentsOf({ assignments }: DeviceStatus): string | undefined {
  return assignments.length > 0
    ? printable(`assignment${assignments.length > 1 ? "s" : ""} ${assignments.join(", ")}`)
    : undefined;
}

function headingOf(device: DeviceStatus | undefined): string | undefined {
  if (!device) return undefined;
  const apps = [...new Set(device.states.map((state) => state.package))].sort();
  const parts = [assignmentsOf(device), apps.length > 0 && printable(`with states from ${apps.join(", ")}`)];
  return parts.filter(Boolean).join(", ") || undefined;
}
