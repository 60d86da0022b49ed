// Thirty overlapping assignments give a thousand devices nearly a thousand different changes, each of which repeats the
// whole base policy. Such changes are cut into *portions*: the fields that always come together form one, which is then
// shown once, with all who get it. Where layers do not overrule each other, each layer's change is one portion.

import type { FieldChange, LayerBehind } from "../../model/report.js";
import { cached, groupBy } from "../../util/collections.js";
import { digits } from "../../util/text.js";
import { type Line, MOST_REPEATED_LINES, remark } from "../lines.js";

type Fields = readonly FieldChange[];

/** One item's share of some fields that always come together. */
export interface Portion<Item> {
  readonly item: Item;
  readonly fields: Fields;
  /** Those of its layers that bring these fields. */
  readonly layers: readonly LayerBehind[];
  /** Its place among the item's portions, from 0, and how many those are. */
  readonly index: number;
  readonly of: number;
}

/** A group's title, its names and the gap after it. */
const LINES_OF_A_HEADING = 3;

/**
 * Undefined where that would save few lines. Those that most items have come first. Equal fields must be one object,
 * and every item must have some.
 */
export function cutIntoPortions<Item extends { readonly fields: Fields }>(
  items: readonly Item[],
  layersOf: (item: Item) => readonly LayerBehind[],
): Portion<Item>[] | undefined {
  const lists = [...new Set(items.map(({ fields }) => fields))];
  const kinds = kindsOfFields(lists);
  const linesWhole = lists.reduce((sum, list) => sum + LINES_OF_A_HEADING + list.length, 0);
  const linesCut = new Set(kinds.values()).size * LINES_OF_A_HEADING + kinds.size;
  if (linesWhole - linesCut <= MOST_REPEATED_LINES) return undefined;

  const shares = sharesOf(lists, kinds);
  const pairs = items.flatMap((item) => (shares.get(item.fields) ?? []).map((share) => ({ item, ...share })));
  const reach = countLayers(items.map(layersOf));
  const placed = new Map<Item, number>();
  return [...groupBy(pairs, ({ kind }) => kind).values()]
    .sort((a, b) => b.length - a.length)
    .flatMap((alike) => {
      const authors = authorsAmong(
        alike.map(({ item }) => layersOf(item)),
        reach,
      );
      return alike.map(({ item, fields }) => {
        const index = placed.get(item) ?? 0;
        placed.set(item, index + 1);
        const layers = layersOf(item).filter((layer) => authors.has(keyOf(layer)));
        return { item, fields, layers, index, of: shares.get(item.fields)?.length ?? 1 };
      });
    });
}

/** For a group of `all` devices, of which some are in other groups too. */
export function overlapLines(elsewhere: number, all: number): Line[] {
  if (elsewhere === 0) return [];
  return [remark(`also in other groups${elsewhere < all ? `: ${digits(elsewhere)} of them` : ""}`)];
}

/** A field that shows a device's own value is the same field on every device, whatever the value. */
function identityOf(field: FieldChange): object {
  return showsOwnValue(field) ? field.path : field;
}

export function showsOwnValue({ variables, described }: FieldChange): boolean {
  return variables !== undefined && !described?.includes("after");
}

/** Two fields are of one *kind* if they are in the very same lists. Each list parts those that it has from the rest. */
function kindsOfFields(lists: readonly Fields[]): Map<object, symbol> {
  const [shared, own] = [Symbol("the same for all"), Symbol("a device's own")];
  const kinds = new Map<object, symbol>();
  for (const list of lists) {
    const parted = new Map<symbol, symbol>();
    for (const field of list) {
      const before = kinds.get(identityOf(field)) ?? (showsOwnValue(field) ? own : shared);
      kinds.set(identityOf(field), cached(parted, before, Symbol));
    }
  }
  return kinds;
}

function sharesOf(
  lists: readonly Fields[],
  kinds: ReadonlyMap<object, symbol>,
): Map<Fields, { kind?: symbol; fields: Fields }[]> {
  const firstOfKind = new Map<symbol | undefined, Fields>();
  return new Map(
    lists.map((list) => {
      const shares = [...groupBy(list, (field) => kinds.get(identityOf(field)))].map(([kind, fields]) => ({
        kind,
        fields: fields.some(showsOwnValue) ? fields : cached(firstOfKind, kind, () => fields),
      }));
      return [list, shares];
    }),
  );
}

function keyOf({ productSet, assignment = "", move }: LayerBehind): string {
  return `${productSet}\n${assignment}\n${move}`;
}

function countLayers(stacks: readonly (readonly LayerBehind[])[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const stack of stacks) for (const key of new Set(stack.map(keyOf))) counts.set(key, (counts.get(key) ?? 0) + 1);
  return counts;
}

/**
 * Which layers bring a portion, told from who gets it. `stacks` are theirs, and `reach` says how many of all the items
 * have each layer. The first that applies:
 * 1. a layer that just these have;
 * 2. layers that only these have, if between them they explain all, as when two assignments add the same app;
 * 3. the narrowest layer that all of these have, as when another assignment overrules it for some;
 * 4. all their layers.
 */
function authorsAmong(stacks: readonly (readonly LayerBehind[])[], reach: ReadonlyMap<string, number>): Set<string> {
  const counts = [...countLayers(stacks)].map(([key, here]) => ({ key, here, everywhere: reach.get(key) ?? 0 }));
  const keysOf = (some: typeof counts): Set<string> => new Set(some.map(({ key }) => key));
  const ofAll = counts.filter(({ here }) => here === stacks.length);
  const exact = ofAll.filter(({ here, everywhere }) => here === everywhere);
  if (exact.length > 0) return keysOf(exact);
  const onlyHere = keysOf(counts.filter(({ here, everywhere }) => here === everywhere));
  if (stacks.every((stack) => stack.some((layer) => onlyHere.has(keyOf(layer))))) return onlyHere;
  const narrowest = Math.min(...ofAll.map(({ everywhere }) => everywhere));
  return keysOf(ofAll.length > 0 ? ofAll.filter(({ everywhere }) => everywhere === narrowest) : counts);
}
