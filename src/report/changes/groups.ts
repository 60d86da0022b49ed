import type { Change, LayerBehind } from "../../model/report.js";
import { groupBy } from "../../util/collections.js";
import { count, digits, printable } from "../../util/text.js";
import { type Line, remark } from "../lines.js";
import { labelOf, type Named, named, nameLines, phraseOf, whoLines } from "../names.js";
import { type Alike, arrange, type ShownChange } from "./arrange.js";
import { overlapLines } from "./combinations.js";
import { appsIn } from "./fields.js";
import { MOST_APART, Variants } from "./values.js";
import type { Telling, Weight, Wording } from "./wording.js";

/** Changes that are told as one. Its texts are safe to print. */
export interface Group extends Omit<Wording, "headline"> {
  readonly changes: readonly Change[];
  /** How many changes it stands for. One that is in several groups counts in its first. */
  readonly counted: number;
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

/** For text and Markdown. Removals come first, and what changes only the store last. */
export function groupChanges(changes: readonly Change[], telling: Telling): Group[] {
  const { groups, byShape } = arrange(changes, telling);
  const folded = new Map<Alike, Group[]>();
  for (const similar of byShape) {
    const group = similar.length > MOST_APART ? withSomeValues(similar, telling) : undefined;
    if (group) for (const alike of similar) folded.set(alike, alike === similar[0] ? [group] : []);
  }
  return inReadingOrder(groups.flatMap((alike) => folded.get(alike) ?? groupOf(alike, telling) ?? []));
}

/** Undefined if each is to be shown by itself. A removal always is, since each has its own cost. */
function withSomeValues(similar: readonly Alike[], telling: Telling): Group | undefined {
  const changes = similar.flat();
  const models = similar.map(([first]) => first);
  const variants = new Variants(models.map(({ fields }) => fields));
  const [first] = models;
  const group = first && groupOf(changes, telling, { ...first, fields: variants.common });
  if (!group || group.weight === "removal" || !variants.areTooManyFor(changes.length)) return undefined;
  const examples = variants.exampleLines(models.map((subject) => ({ subject, fields: subject.fields })));
  return { ...group, details: [...group.details, ...examples] };
}

export function inReadingOrder<Item extends Pick<Group, "weight">>(groups: readonly Item[]): Item[] {
  return groups.toSorted((a, b) => RANKS[a.weight] - RANKS[b.weight]);
}

/** `model` stands for all of them. */
export function groupOf(changes: readonly ShownChange[], telling: Telling, model = changes[0]): Group | undefined {
  if (!model) return undefined;
  const { headline, details, ...wording } = telling.word(model, changes.length);
  const noun = NOUNS[model.kind];
  const summary = headline(count(changes.length, noun));
  const elsewhere = changes.filter(({ portion }) => portion && portion.of > 1).length;
  return {
    ...wording,
    changes,
    counted: changes.filter(({ portion }) => !portion?.index).length,
    summary,
    title: changes.length > 1 ? summary : headline(`${noun} ${labelOf(model)}`),
    sources: sourcesOf(changes),
    apps: appsIn(model.fields),
    details: [
      ...overlapLines(elsewhere, changes.length),
      ...assignmentMoves(changes).map((text) => remark(text)),
      ...details,
    ],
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
