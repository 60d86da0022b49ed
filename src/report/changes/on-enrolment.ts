import { SET_SEPARATOR } from "../../model/layers.js";
import type { OnEnrolment, Report } from "../../model/report.js";
import type { Advise } from "../../util/advice.js";
import { groupBy } from "../../util/collections.js";
import { count, digits, printable, quote, WHOLE_LIST } from "../../util/text.js";
import { groupByText, type NonEmpty } from "../../util/text-map.js";
import { type Line, remark } from "../lines.js";
import { labelOf, named, phraseOf, titledLines, whoLines } from "../names.js";
import { cutIntoPortions, overlapLines } from "./combinations.js";
import { fieldLines } from "./fields.js";
import { FieldLists, Variants } from "./values.js";

type Device = OnEnrolment["devices"][number];

/** One edit that waits for devices to enrol, whichever layers each of them has. */
export interface AwaitedEdit {
  readonly title: string;
  readonly fields: OnEnrolment["fields"];
  readonly remarks: readonly Line[];
  readonly previews: readonly OnEnrolment[];
  /** Where the previews differ in their values. `fields` is then what they have in common. */
  readonly variants?: Variants;
}

/** With `isPortion`, its devices have other previews too. */
type Preview = OnEnrolment & { readonly isPortion?: boolean };

/** Above this many values of one variable, a few stand for all. */
const MOST_VALUES = 12;
const MOST_NAMES_INLINE = 3;

export function awaitedEdits({ onEnrolment = [] }: Report): AwaitedEdit[] {
  const lists = new FieldLists();
  const previews = withoutRepeats(onEnrolment.map((preview) => ({ ...preview, fields: lists.shared(preview.fields) })));
  // Those with no fields are told apart by their product sets.
  const groups = groupByText(previews, ({ fields, productSets }) =>
    JSON.stringify(fields.length > 0 ? lists.idOf(fields) : productSets),
  );
  const folded = new Map<Preview[], AwaitedEdit[]>();
  for (const similar of groupBy(groups, ([{ fields }]) => lists.shapeOf(fields)).values()) {
    const edit = asOneEdit(similar);
    if (edit) for (const alike of similar) folded.set(alike, alike === similar[0] ? [edit] : []);
  }
  return groups.flatMap((alike) => folded.get(alike) ?? editOf(alike, alike[0].fields));
}

function withoutRepeats(previews: readonly OnEnrolment[]): readonly Preview[] {
  const withFields = previews.filter(({ fields }) => fields.length > 0);
  const portions = cutIntoPortions(withFields, ({ productSets }) => productSets.map((productSet) => ({ productSet })));
  if (!portions) return previews;
  const cut = portions.map(({ item, fields, layers, index, of }) => ({
    productSets: layers.map(({ productSet }) => productSet),
    // A device's values are told once.
    devices: index === 0 ? item.devices : item.devices.map((device) => ({ ...device, values: undefined })),
    fields,
    isPortion: of > 1,
  }));
  return [...cut, ...previews.filter(({ fields }) => fields.length === 0)];
}

/** Undefined if they are few enough to be shown apart. */
function asOneEdit(similar: readonly NonEmpty<Preview>[]): AwaitedEdit | undefined {
  const previews = similar.flat();
  const variants = new Variants(similar.map(([{ fields }]) => fields));
  const devices = previews.reduce((sum, preview) => sum + preview.devices.length, 0);
  return variants.areTooManyFor(devices) ? { ...editOf(previews, variants.common), variants } : undefined;
}

function editOf(previews: readonly Preview[], fields: OnEnrolment["fields"]): AwaitedEdit {
  const devices = previews.flatMap((preview) => preview.devices);
  const sets = named(
    "product set",
    previews.map(({ productSets }) => productSets.join(SET_SEPARATOR)),
  );
  const elsewhere = previews.filter(({ isPortion }) => isPortion).flatMap((preview) => preview.devices).length;
  const remarks = overlapLines(elsewhere, devices.length);
  return { title: `on enrolment, ${whoIs(devices)}, ${sets.map(phraseOf)}`, fields, remarks, previews };
}

export function awaitedEditLines({ title, fields, remarks, previews, variants }: AwaitedEdit, advise: Advise): Line[] {
  const devices = previews.flatMap((preview) => preview.devices);
  const owners = previews.flatMap((preview) => preview.devices.slice(0, 1).map((subject) => ({ ...preview, subject })));
  const explain = advise("`emmctl explain`");
  const details = [
    ...remarks,
    ...fieldLines(fields),
    ...(variants && fields.length > 0 ? variants.exampleLines(owners) : []),
    ...valueLines(devices, explain).map((text) => remark(text)),
  ];
  return [
    { sign: ">", depth: 0, text: title },
    ...(devices.length > 1 ? whoLines(devices).map((text) => remark(text)) : []),
    ...(details.length > 0 ? details : [remark(`${explain} shows the apps.`)]),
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

function valueLines(devices: readonly Device[], explain: string): string[] {
  const facts = devices.flatMap((device) =>
    Object.entries(device.values ?? {}).map(([name, value]) => ({ name, value, device })),
  );
  return [...groupBy(facts, ({ name }) => name)].flatMap(([name, ofVariable]) => {
    const byValue = groupByText(ofVariable, ({ value }) => value);
    if (byValue.length > MOST_VALUES) {
      const some = byValue.slice(0, 3).map(([{ value }]) => quote(value));
      return `${printable(name)} has ${count(byValue.length, "value")}, such as ${some.join(", ")}; ${explain} shows each`;
    }
    return byValue.flatMap((same) => {
      const own = same.map(({ device }) => device);
      const fact = `${printable(name)} is ${quote(same[0].value)}`;
      if (own.length === devices.length) return fact;
      if (own.length <= MOST_NAMES_INLINE) return `${fact} for ${own.map(labelOf).join(", ")}`;
      const counted = `${fact} for ${digits(own.length)} of them`;
      return devices.length <= WHOLE_LIST ? titledLines(counted, whoLines(own)) : counted;
    });
  });
}
