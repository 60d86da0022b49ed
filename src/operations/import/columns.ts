// Chooses which slots become a roster's columns, and which share one.

import type { Values } from "../../model/policy.js";
import type { Place } from "../../policy/places.js";
import { cached } from "../../util/collections.js";
import type { VariableNames } from "./names.js";
import type { Slot } from "./slots.js";

/** One device of a product set. All of a set's have the same slots, in the same order. */
export interface Member {
  readonly account: string;
  readonly slots: readonly Slot[];
}

/** What the devices have in one slot, in those sets where it is a variable. */
interface Series {
  readonly id: string;
  readonly place: Place;
  readonly cells: Map<Member, string>;
}

export class Columns {
  /** By name, the fullest first. */
  readonly #cells = new Map<string, ReadonlyMap<Member, string>>();
  readonly #bySlot = new Map<string, Series>();
  readonly #nameBySlot = new Map<string, string>();

  /** `sets` holds the members of each product set. */
  constructor(sets: readonly (readonly Member[])[], names: VariableNames) {
    const differing = new Map(sets.map((members) => [members, differingSlotsOf(members)]));
    const differingAnywhere = new Set([...differing.values()].flatMap((ids) => [...ids]));
    for (const [members, ids] of differing) {
      // One account's set shows no differences, but its personal values belong in the roster like everyone's.
      const isOfOneAccount = members.every(({ account }) => account === members[0]?.account);
      for (const member of members) this.#collect(member, isOfOneAccount ? differingAnywhere : ids);
    }
    for (const { id, place, cells } of [...this.#bySlot.values()].sort((a, b) => b.cells.size - a.cells.size)) {
      const name = this.#columnHolding(cells) ?? names.take(place);
      if (!this.#cells.has(name)) this.#cells.set(name, cells);
      this.#nameBySlot.set(id, name);
    }
  }

  get names(): string[] {
    return [...this.#cells.keys()];
  }

  /** Undefined where the value stays in the member's set. */
  variableAt(slot: Slot, member: Member): string | undefined {
    return this.#bySlot.get(slot.id)?.cells.has(member) ? this.#nameBySlot.get(slot.id) : undefined;
  }

  valuesOf(member: Member): Values {
    const entries = [...this.#cells].flatMap(([name, cells]) => {
      const cell = cells.get(member);
      return cell === undefined ? [] : [[name, cell] as const];
    });
    return Object.fromEntries(entries);
  }

  #collect(member: Member, ids: ReadonlySet<string>): void {
    for (const { id, place, cell } of member.slots.filter((slot) => ids.has(slot.id))) {
      cached(this.#bySlot, id, () => ({ id, place, cells: new Map() })).cells.set(member, cell);
    }
  }

  #columnHolding(cells: ReadonlyMap<Member, string>): string | undefined {
    const wanted = [...cells];
    return [...this.#cells].find(([, column]) => wanted.every(([member, cell]) => column.get(member) === cell))?.[0];
  }
}

function differingSlotsOf(members: readonly Member[]): Set<string> {
  const slots = members[0]?.slots ?? [];
  const differing = slots.filter(({ cell }, index) => members.some((member) => member.slots[index]?.cell !== cell));
  return new Set(differing.map(({ id }) => id));
}
