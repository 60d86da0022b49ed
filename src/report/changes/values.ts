// Lists of fields have one *shape* if they do the same thing to the same paths, and differ at most in their values.

import type { FieldChange } from "../../model/report.js";
import { cached, Ids, isSameData } from "../../util/collections.js";
import { Sharing } from "../../util/sharing.js";
import { inNaturalOrder, WHOLE_LIST } from "../../util/text.js";
import { type Line, remark } from "../lines.js";
import { labelOf, type Subject } from "../names.js";
import { showsOwnValue } from "./combinations.js";
import { appsIn, fieldLines } from "./fields.js";

type Fields = readonly FieldChange[];

/** Up to this many groups of one shape are shown apart. */
export const MOST_APART = 5;
const MOST_EXAMPLES = 3;
const SIDES = ["before", "after"] as const;

/** Tells lists of fields apart without turning them into text, which for a fleet would take gigabytes. */
export class FieldLists {
  readonly #sharing = new Sharing();
  readonly #shared = new Map<Fields, Fields>();
  readonly #ids = new Ids();

  /** The one object for all lists that are equal to this one. Its fields are likewise. */
  shared(fields: Fields): Fields {
    return cached(this.#shared, fields, () => this.#sharing.share(fields));
  }

  idOf(fields: Fields): number {
    return this.#ids.of(this.shared(fields));
  }

  shapeOf(fields: Fields): number {
    const shared = this.shared(fields);
    return this.#ids.of(this.#sharing.share([shared.map(({ path }) => path), shared.map(({ op }) => op)]));
  }
}

/** What lists of one shape have in common, and what each has of its own. */
export class Variants {
  /** A word stands in for each side that differs. */
  readonly common: Fields;
  readonly #varying: readonly FieldChange[];
  readonly #varies: readonly boolean[];

  constructor(private readonly lists: readonly Fields[]) {
    const [first = []] = lists;
    this.common = first.map((field, index) =>
      commonPartOf(
        field,
        lists.map((list) => list[index]),
      ),
    );
    this.#varies = first.map((field, index) => this.common[index] !== field);
    this.#varying = first.filter((_, index) => this.#varies[index]);
  }

  /** For text, which has no room for them all. A few dozen values that layers give are each an edit to review. */
  areTooManyFor(devices: number): boolean {
    const areOwnValues = devices > WHOLE_LIST && this.#varying.length > 0 && this.#varying.every(showsOwnValue);
    return this.lists.length > (areOwnValues ? MOST_APART : WHOLE_LIST);
  }

  /** One line a field. The common lines name the app, so these do so only if several apps vary. */
  ownLines(fields: Fields): Line[] {
    const start = appsIn(this.#varying).length > 1 ? 1 : 2;
    const own = fields.filter((_, index) => this.#varies[index]);
    return fieldLines(
      own.map((field) => (field.path[0] === "apps" ? { ...field, path: field.path.slice(start) } : field)),
    );
  }

  /** `owners` has one for each list. */
  exampleLines(owners: readonly { readonly subject: Subject; readonly fields: Fields }[]): Line[] {
    const examples = inNaturalOrder(owners, ({ subject }) => labelOf(subject))
      .slice(0, MOST_EXAMPLES)
      .flatMap(({ subject, fields }) => [
        remark(`for ${labelOf(subject)}:`),
        ...this.ownLines(fields).map((line) => ({ ...line, depth: line.depth + 1 })),
      ]);
    return [...examples, remark("and so on: --format html or json has every value")];
  }
}

function commonPartOf(field: FieldChange, all: readonly (FieldChange | undefined)[]): FieldChange {
  const sides = SIDES.filter((side) => all.some((other) => !isSameData(other?.[side], field[side])));
  if (sides.length === 0) return field;
  const standIns = Object.fromEntries(sides.map((side) => [side, "(varies)"]));
  return { ...field, ...standIns, described: [...(field.described ?? []), ...sides] };
}
