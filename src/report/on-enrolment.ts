import { SET_SEPARATOR } from "../model/layers.js";
import type { OnEnrolment, Report } from "../model/report.js";
import { cached, groupBy } from "../util/collections.js";
import { aFew, count, printable, quote } from "../util/text.js";
import { fieldLines } from "./fields.js";
import { labelOf, named } from "./groups.js";
import type { Line } from "./lines.js";

type Device = OnEnrolment["devices"][number];

/** Above this many values of one variable, a few stand for all. */
const MOST_VALUES = 12;

/** One block for each edit, whichever stacks of layers it reaches. */
export function onEnrolmentBlocks({ onEnrolment = [] }: Report): Line[][] {
  const alike = groupBy(onEnrolment, ({ fields, productSets }) =>
    JSON.stringify(fields.length > 0 ? fields : productSets),
  );
  return [...alike.values()].map((previews) => {
    const devices = previews.flatMap((preview) => preview.devices);
    const sets = named(
      "product set",
      previews.map(({ productSets }) => productSets.join(SET_SEPARATOR)),
    );
    const remark = (text: string): Line => ({ sign: " ", depth: 1, text });
    return [
      { sign: ">", depth: 0, text: `on enrolment, ${whoIs(devices)}, ${sets}` },
      ...(devices.length > 1 ? [remark(aFew(devices.map(labelOf)))] : []),
      ...fieldLines(previews[0]?.fields ?? []),
      ...valueLines(devices).map(remark),
    ];
  });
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
    return [...byValue].map(([value, own]) => {
      const whose = own.length === devices.length ? "" : ` for ${aFew(own.map(labelOf), 2)}`;
      return `${printable(name)} is ${quote(value)}${whose}`;
    });
  });
}
