// `explain` as text. It answers one of three questions: what one account gets (or why it has one app), who gets an
// app, or what the whole fleet gets. An answer is a list of blocks, each a heading with its lines.

import type { LayerName } from "../../model/declared.js";
import { type Grant, hasApp, type Resolved } from "../../policy/grants.js";
import { indented, nameLines, ownNameOf } from "../../report/names.js";
import { paint, type Style, wrap } from "../../report/terminal.js";
import { cached, groupBy } from "../../util/collections.js";
import { aFew, compareText, count, printable, quote } from "../../util/text.js";
import { ABOUT_LAYERS, layerViews, wouldRepeat } from "./by-layer.js";
import {
  describeLayers,
  describeRule,
  missingLines,
  originLines,
  policyLines,
  settingLines,
  valuesOf,
} from "./policy-lines.js";
import { type ExplainOptions, type Selected, select } from "./select.js";
import { ignoredNote, whyLines } from "./why.js";

type Block = readonly [heading: string, ...lines: string[]];

const MOST_NAMES = { overview: 3, app: 20 };
const LEFT_ALONE = "It has no product set, so emmctl leaves its policy alone.";

export function* explainAsText(manifest: Resolved, options: ExplainOptions, style: Style): Generator<string> {
  for (const [index, [heading, ...lines]] of blocksOf(manifest, options).entries()) {
    yield `${index === 0 ? "" : "\n"}${paint(wrap(printable(heading), style), "bold", style)}\n`;
    for (const line of indented(lines)) yield `${wrap(printable(line), style)}\n`;
  }
}

function blocksOf(manifest: Resolved, options: ExplainOptions): Block[] {
  const { app } = options;
  const entries = [...select(manifest, options)];
  const namesAll = Object.keys(options.where ?? {}).length > 0;
  if (entries.length === 0) return [["No account matches."]];
  if (options.account !== undefined) return entries.flatMap((entry) => accountBlocks(manifest, entry, app));
  const grants = entries.flatMap((entry) => entry.grants);
  if (app !== undefined) return whoGets(manifest, grants, app, namesAll ? undefined : MOST_NAMES.app);
  const most = namesAll ? undefined : MOST_NAMES.overview;
  const empty = entries.filter((entry) => entry.grants.length === 0).map(({ account }) => account.name);
  const emptyBlock: Block = [`${count(empty.length, "account")} with no device declared`, ...nameLines(empty, most)];
  const { ignoreApps } = manifest.declaredState.enterprise;
  const ignored = ignoreApps.length > 0 ? ` Another system owns ${aFew(ignoreApps, 10)}.` : "";
  return [
    ...overview(manifest, grants, most),
    ...(empty.length > 0 ? [emptyBlock] : []),
    [`${count(entries.length, "account")}.${ignored} \`emmctl explain ACCOUNT\` fills in the values of one.`],
  ];
}

function accountBlocks(manifest: Resolved, { account, grants }: Selected, app: string | undefined): Block[] {
  if (grants.length === 0) return [[`${account.name} declares no device, so any that enrols is locked out.`]];
  return grants.map((grant) => {
    const { stack, recipient } = grant;
    const vars = Object.entries({ ...recipient.accountVars, ...recipient.deviceVars })
      .sort(([a], [b]) => compareText(a, b))
      .map(([name, value]) => `${name} = ${quote(value)}`);
    const head = [
      ...(stack ? [`product sets: ${describeLayers(stack.layers)}`] : []),
      ...(stack && app === undefined ? ruleLines(manifest, stack.layers) : []),
      ...(vars.length > 0 ? [`variables: ${vars.join(", ")}`] : []),
    ];
    if (app !== undefined) return [headingOf(grant), ...head, ...whyLines(manifest, grant, app)];
    return [headingOf(grant), ...head, ...(stack ? policyLines(stack, [grant]) : [LEFT_ALONE])];
  });
}

function headingOf({ recipient: { account, device } }: Grant): string {
  if (!device) return `Any device of ${account.name}`;
  if (device.name === undefined) return `Device ${device.androidId}, if it enrols under ${account.name}`;
  if (!ownNameOf(device.name, device.androidId)) return `Device ${account.name}/${device.name}`;
  return `Device ${account.name}/${device.name} (${device.androidId})`;
}

function ruleLines({ declaredState }: Resolved, layers: readonly LayerName[]): string[] {
  return declaredState.assignments
    .filter(({ name }) => layers.some((layer) => layer.assignment === name))
    .map((assignment) => `assignment ${assignment.name}: ${describeRule(assignment)}`);
}

function overview(manifest: Resolved, grants: readonly Grant[], most: number | undefined): Block[] {
  const byStack = groupBy(grants, ({ stack }) => stack);
  const blockOf = ([stack, own]: [Grant["stack"], Grant[]]): Block => {
    const names = nameLines(namesOf(own), most);
    if (!stack) return [`No product set, so the policy is left alone: ${whoIs(own)}`, ...names];
    const heading = `${describeLayers(stack.layers)}: ${whoIs(own)}`;
    return [heading, ...names, ...ruleLines(manifest, stack.layers), ...policyLines(stack, own)];
  };
  if (!wouldRepeat(byStack.keys())) return largestFirst(byStack).map(blockOf);
  return [...layerBlocks(manifest, grants, most), ...[...byStack].filter(([stack]) => !stack).map(blockOf)];
}

function layerBlocks(manifest: Resolved, grants: readonly Grant[], most: number | undefined, app?: string): Block[] {
  const blocks = layerViews(manifest, grants, app).map(
    ({ layer, grants: own, lines }): Block => [
      `${describeLayers([layer])}: ${whoIs(own)}`,
      ...nameLines(namesOf(own), most),
      ...ruleLines(manifest, [layer]),
      ...lines,
    ],
  );
  return [[ABOUT_LAYERS, ...missingLines(grants)], ...blocks];
}

/** Grouped by the entries behind the app, whatever other layers a device has. */
function whoGets(manifest: Resolved, grants: readonly Grant[], app: string, most: number | undefined): Block[] {
  if (manifest.declaredState.enterprise.ignoreApps.includes(app)) return [[ignoredNote(app)]];
  const reasons = new Map<Grant["stack"], string>();
  const reasonOf = ({ stack }: Grant): string =>
    cached(reasons, stack, () => originLines(stack?.origins.get(app) ?? []).join("\n"));
  // Where entries only merge, there is no app to give or to take away.
  const concerned = grants.filter(({ stack }) => (stack?.origins.get(app)?.[0]?.entry.mode ?? "merge") !== "merge");
  const getting = concerned.filter((grant) => hasApp(grant, app));
  const denied = concerned.filter((grant) => !hasApp(grant, app));
  const blocks = (verb: string, some: readonly Grant[]): Block[] =>
    largestFirst(groupBy(some, reasonOf)).map(([, own]) => {
      const origins = own[0]?.stack?.origins.get(app) ?? [];
      const layers = origins.map(({ layer }) => layer);
      return [
        `${verb} ${whoIs(own)}`,
        ...originLines(origins),
        ...ruleLines(manifest, layers),
        ...settingLines(app, origins, valuesOf(own)),
        ...nameLines(namesOf(own), most),
      ];
    });
  const openStore = grants.filter((grant) => grant.stack?.policy.availability === "all" && !hasApp(grant, app));
  const outcome = [
    getting.length > 0 ? `${app} is given to ${whoIs(getting)}.` : `Nobody gets ${app}.`,
    openStore.length > 0 && `Besides, availability: all opens the whole public store to ${whoIs(openStore)}.`,
    most !== undefined && concerned.length > most + 1 && "With --where, or in the JSON, all who get it are named.",
  ];
  const oneOfEach = [...groupBy(concerned, reasonOf).values()].map(([first]) => first?.stack);
  const body = wouldRepeat(oneOfEach, app)
    ? layerBlocks(manifest, concerned, most, app)
    : [...blocks("Given to", getting), ...blocks("Kept from", denied)];
  return [...body, [outcome.filter(Boolean).join(" ")]];
}

function largestFirst<Key>(groups: ReadonlyMap<Key, Grant[]>): [Key, Grant[]][] {
  return [...groups].sort(([, a], [, b]) => b.length - a.length);
}

/** An exception stands under every open account that it could enrol under, but is one device. */
function namesOf(grants: readonly Grant[]): string[] {
  const names = grants.map(({ recipient: { account, device } }) => {
    if (!device) return account.name;
    return device.name === undefined ? device.androidId : `${account.name}/${device.name}`;
  });
  return [...new Set(names)];
}

function whoIs(grants: readonly Grant[]): string {
  const amountOf = (kind: Grant["kind"]): number => namesOf(grants.filter((grant) => grant.kind === kind)).length;
  const [devices, open, byId] = [amountOf("device"), amountOf("open"), amountOf("exception")];
  const parts = [
    devices > 0 && count(devices, "device"),
    open > 0 && `any device of ${count(open, "open account")}`,
    byId > 0 && `${count(byId, "device")} named by id`,
  ];
  return parts.filter(Boolean).join(" and ");
}
