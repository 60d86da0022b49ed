import { SET_SEPARATOR } from "../../model/layers.js";
import type { OnEnrolment, Report } from "../../model/report.js";
import { cached, groupBy } from "../../util/collections.js";
import { count, digits, printable, quote, WHOLE_LIST } from "../../util/text.js";
import { type Line, remark } from "../lines.js";
import { labelOf, named, phraseOf, titledLines, whoLines } from "../names.js";
import { fieldLines } from "./fields.js";

type Device = OnEnrolment["devices"][number];

/** One edit that waits for devices to enrol, whichever layers each of them has. */
export interface AwaitedEdit {
  readonly title: string;
  readonly fields: OnEnrolment["fields"];
  readonly previews: readonly OnEnrolment[];
}

/** Above this many values of one variable, a few stand for all. */
const MOST_VALUES = 12;
const MOST_NAMES_INLINE = 3;

export function awaitedEdits({ onEnrolment = [] }: Report): AwaitedEdit[] {
  const alike = groupBy(onEnrolment, ({ fields, productSets }) =>
    JSON.stringify(fields.length > 0 ? fields : productSets),
  );
  return [...alike.values()].map((previews) => {
    const who = whoIs(previews.flatMap((preview) => preview.devices));
    const sets = named(
      "product set",
      previews.map(({ productSets }) => productSets.join(SET_SEPARATOR)),
    );
    return { title: `on enrolment, ${who}, ${sets.map(phraseOf)}`, fields: previews[0]?.fields ?? [], previews };
  });
}

export function awaitedEditLines({ title, fields, previews }: AwaitedEdit): Line[] {
  const devices = previews.flatMap((preview) => preview.devices);
  const details = [...fieldLines(fields), ...valueLines(devices).map((text) => remark(text))];
  return [
    { sign: ">", depth: 0, text: title },
    ...(devices.length > 1 ? whoLines(devices).map((text) => remark(text)) : []),
    ...(details.length > 0 ? details : [remark("`emmctl explain` shows the apps.")]),
  ];
}

function whoIs(devices: readonly Device[]): string {
  const [only, another] = devices;
  if (only && !another) return `${only.androidId === undefined ? "any device of" : "device"} ${labelOf(only)}`;
  const open = devices.filter(({ androidId }) => androidId === undefined).length;
  return [
    ...(open < devices.length ? [count(devices.length - open, "device")] : []),
    ...(open > 0 ? [`any device of ${count(open, "account")}`] : []),
  ].join(" and ");
}

function valueLines(devices: readonly Device[]): string[] {
  const byVariable = new Map<string, Map<string, Device[]>>();
  for (const device of devices) {
    for (const [name, value] of Object.entries(device.values ?? {})) {
      const byValue = cached(byVariable, name, () => new Map());
      cached(byValue, value, () => []).push(device);
    }
  }
  return [...byVariable].flatMap(([name, byValue]) => {
    if (byValue.size > MOST_VALUES) {
      const some = [...byValue.keys()].slice(0, 3).map(quote).join(", ");
      return `${printable(name)} has ${count(byValue.size, "value")}, such as ${some}; \`emmctl explain\` shows each`;
    }
    return [...byValue].flatMap(([value, own]) => {
      const fact = `${printable(name)} is ${quote(value)}`;
      if (own.length === devices.length) return fact;
      if (own.length <= MOST_NAMES_INLINE) return `${fact} for ${own.map(labelOf).join(", ")}`;
      const counted = `${fact} for ${digits(own.length)} of them`;
      return devices.length <= WHOLE_LIST ? titledLines(counted, whoLines(own)) : counted;
    });
  });
}
