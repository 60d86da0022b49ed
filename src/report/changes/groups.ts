import type { Change, FieldChange, LayerBehind } from "../../model/report.js";
import { cached, groupBy } from "../../util/collections.js";
import { count, digits, printable } from "../../util/text.js";
import { type Line, remark } from "../lines.js";
import { labelOf, type Named, named, nameLines, phraseOf, whoLines } from "../names.js";
import { appsIn } from "./fields.js";
import type { Telling, Weight, Wording } from "./wording.js";

/** Changes that differ only in whom they reach. Its texts are safe to print. */
export interface Group extends Omit<Wording, "headline"> {
  readonly changes: readonly Change[];
  /** Such as "update 3 devices". It holds none of the user's text. */
  readonly summary: string;
  /** The same, but with its name for a group of one. */
  readonly title: string;
  /** Such as "product set till" and "assignment pilot". */
  readonly sources: readonly Named[];
  readonly apps: readonly string[];
}

const NOUNS = { account: "account", device: "device", directoryUser: "directory user" };
const RANKS: Record<Weight, number> = { removal: 0, losesApps: 1, change: 1, record: 2 };

/** Removals come first, and what changes only the store last. */
export function groupChanges(changes: readonly Change[], telling: Telling): Group[] {
  return inReadingOrder(splitAlike(changes.map(telling.reduce)).flatMap((alike) => groupOf(alike, telling) ?? []));
}

export function inReadingOrder<Item extends Pick<Group, "weight">>(groups: readonly Item[]): Item[] {
  return groups.toSorted((a, b) => RANKS[a.weight] - RANKS[b.weight]);
}

export function splitAlike(changes: readonly Change[]): Change[][] {
  // Many changes share one list of fields, which is then serialised only once.
  const serialised = new Map<readonly FieldChange[], string>();
  const groups = groupBy(changes, (change) => {
    const fields = cached(serialised, change.fields, () => JSON.stringify(change.fields));
    const removedAccount = change.removal && change.kind !== "device" ? [change.account, change.userId] : [];
    return JSON.stringify([change.kind, change.action, change.cause, change.note, removedAccount]) + fields;
  });
  return [...groups.values()];
}

/** `model` stands for all of them. */
export function groupOf(changes: readonly Change[], telling: Telling, model = changes[0]): Group | undefined {
  if (!model) return undefined;
  const { headline, details, ...wording } = telling.word(model, changes.length);
  const noun = NOUNS[model.kind];
  const summary = headline(count(changes.length, noun));
  return {
    ...wording,
    changes,
    summary,
    title: changes.length > 1 ? summary : headline(`${noun} ${labelOf(model)}`),
    sources: sourcesOf(changes),
    apps: appsIn(model.fields),
    details: [...assignmentMoves(changes).map((text) => remark(text)), ...details],
  };
}

/** A group as text and Markdown show it. Every removal is named, however many there are. */
export function groupLines({ sign, title, sources, changes, weight, details }: Group): Line[] {
  const names = weight === "removal" ? nameLines(changes.map(labelOf)) : whoLines(changes);
  return [
    { sign, depth: 0, text: [title, ...sources.map(phraseOf)].join(", ") },
    ...(changes.length > 1 ? names.map((text) => remark(text)) : []),
    ...details,
  ];
}

function sourcesOf(changes: readonly Change[]): Named[] {
  const layers = changes.flatMap(
    ({ behind, productSet }): readonly Partial<LayerBehind>[] => behind ?? [{ productSet }],
  );
  const assigned = layers.filter(({ move }) => move === undefined).map(({ assignment }) => assignment);
  return [
    ...named(
      "product set",
      layers.map(({ productSet }) => productSet),
    ),
    ...named("assignment", assigned),
  ];
}

function assignmentMoves(changes: readonly Change[]): string[] {
  const moves = changes.flatMap(({ behind = [] }) => behind).filter(({ move, assignment }) => move && assignment);
  return [...groupBy(moves, ({ move, assignment }) => `${move} the assignment ${printable(assignment ?? "")}`)].map(
    ([text, all]) => (all.length === changes.length ? text : `${text}: ${digits(all.length)} of them`),
  );
}
